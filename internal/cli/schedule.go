package cli

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/signal"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/freshet-hydro/freshet/internal/ops/monitor"
	"github.com/freshet-hydro/freshet/internal/ops/schedule"
	"github.com/freshet-hydro/freshet/internal/ops/server"
	"github.com/freshet-hydro/freshet/internal/store"
)

func init() { commands = append(commands, scheduleCommand) }

func scheduleCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "schedule [PATH...]",
		Short: "Run the jobs on their cron expressions",
		Long: `Stays running and starts ingest, analyze, report and backup at the times under
[schedule], one at a time. A job that was missed runs once at the start. SIGHUP
reloads the configuration; SIGTERM stops cleanly. With paths, ingest loads those,
not the feeds.`,
		Example: `  freshet schedule --next
  freshet schedule --listen 127.0.0.1:9464`,
	}
	onlyPrint := command.Flags().Bool("next", false, "print the next run times and exit")
	listen := command.Flags().String("listen", "", "serve /metrics and /healthz at this `address`")
	command.RunE = func(command *cobra.Command, paths []string) error {
		ctx := command.Context()
		table, err := a.config.Schedule.Timetable()
		if err != nil {
			return usageError{err}
		}
		past, err := a.pastRuns(ctx)
		if err != nil {
			return err
		}
		if *onlyPrint {
			return a.printNextRuns(table, past)
		}
		s := &scheduler{scope: scope{paths: paths, unattended: true}, command: command}
		if err := s.adopt(a, table); err != nil {
			return err
		}
		if *listen != "" {
			if err := s.serveMetrics(ctx, *listen); err != nil {
				return err
			}
		}
		hangups := make(chan os.Signal, 1)
		signal.Notify(hangups, syscall.SIGHUP)
		defer signal.Stop(hangups)
		schedule.Daemon{
			Log: a.log, Do: s.do, Announce: a.announce, Reload: s.reload, Reloads: hangups,
		}.Run(ctx, table, past)
		a.log.Info("stopped")
		return nil
	}
	return command
}

// scheduler is the running schedule command.
type scheduler struct {
	// current is replaced whole on a reload, since the metrics read it meanwhile.
	current atomic.Pointer[app]
	scope   scope
	command *cobra.Command
}

func stageNamed(job string) stage {
	return map[string]stage{"ingest": new(ingestJob), "analyze": new(analyzeJob), "report": new(reportJob)}[job]
}

// adopt takes on a configuration, unless a job could never run under it.
func (s *scheduler) adopt(a *app, table schedule.Timetable) error {
	if len(table.Entries) == 0 {
		return usagef("[schedule] gives no job a time")
	}
	for _, entry := range table.Entries {
		if entry.Job != "backup" {
			if err := stageNamed(entry.Job).check(a, s.scope); err != nil {
				return usageError{err}
			}
		} else if store.OnServer(a.config.Database) {
			return usagef("[schedule] backup is for SQLite files; on PostgreSQL schedule pg_dump")
		}
	}
	s.current.Store(a)
	return nil
}

func (s *scheduler) reload() (schedule.Timetable, error) {
	next := *s.current.Load()
	if err := next.loadConfig(s.command.Flags()); err != nil {
		return schedule.Timetable{}, err
	}
	table, err := next.config.Schedule.Timetable()
	if err != nil {
		return table, err
	}
	return table, s.adopt(&next, table)
}

func (s *scheduler) do(ctx context.Context, job string) error {
	a := s.current.Load()
	if job == "backup" {
		err := a.backUp(ctx, a.config.Backup, "", false)
		if err != nil && !errors.Is(err, store.ErrNoDatabase) && !errors.Is(ctx.Err(), context.Canceled) {
			a.couldNotStart(ctx, job, err)
		}
		return err
	}
	err := a.runJobs(ctx, s.scope, stageNamed(job))
	if errors.Is(err, store.ErrBusy) {
		return fmt.Errorf("%w: %w", schedule.ErrNotStarted, err)
	}
	return err
}

func (s *scheduler) serveMetrics(ctx context.Context, address string) error {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil {
		return err
	}
	mux := http.NewServeMux()
	monitor.Routes(mux, func(ctx context.Context) (monitor.Status, error) {
		status, err := s.current.Load().status(ctx)
		if errors.Is(err, store.ErrNoDatabase) { // before the first night
			return monitor.Status{Health: monitor.Healthy}, nil
		}
		return status, err
	})
	log := s.current.Load().log
	log.Info("serving /metrics and /healthz", "address", listener.Addr())
	go func() {
		if err := server.Serve(ctx, listener, mux); err != nil {
			log.Error("no longer serving metrics", "cause", err)
		}
	}()
	return nil
}

func (a *app) pastRuns(ctx context.Context) (map[string]schedule.Past, error) {
	past := map[string]schedule.Past{}
	for _, at := range a.config.Backup.Of(a.config.Database).Times() {
		past["backup"] = schedule.Past{Started: at}
	}
	err := a.read(ctx, func(db *store.Store) error {
		runs, err := db.LastRuns(ctx)
		for _, run := range runs {
			past[run.Job] = schedule.Past{Started: run.Started(), Unfinished: run.Status == store.Died ||
				run.Status == store.Interrupted}
		}
		return err
	})
	if errors.Is(err, store.ErrNoDatabase) {
		return past, nil
	}
	return past, err
}

type nextRun struct {
	Job  string    `json:"job"`
	Next time.Time `json:"next"`
}

func (n nextRun) String() string {
	return fmt.Sprintf("next %-7s  %s", n.Job, n.Next.Format("Mon 2006-01-02 15:04 MST"))
}

func (a *app) printNextRuns(table schedule.Timetable, past map[string]schedule.Past) error {
	runs, lines := []nextRun{}, []string{}
	for _, entry := range table.Entries {
		run := nextRun{entry.Job, entry.Due(past[entry.Job], a.clock()).Truncate(time.Second)}
		runs, lines = append(runs, run), append(lines, run.String())
	}
	return a.done(struct {
		Jobs []nextRun `json:"jobs"`
	}{runs}, strings.Join(lines, "\n"))
}

func (a *app) announce(job string, due time.Time) {
	run := nextRun{job, due.Truncate(time.Second)}
	if err := a.done(run, run.String()); err != nil {
		a.log.Error("printing the next run time", "cause", err)
	}
}
