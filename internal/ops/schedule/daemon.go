package schedule

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"time"
)

// ErrNotStarted is how a job says that it could not begin, and is still due.
var ErrNotStarted = errors.New("the job could not start")

// Daemon runs jobs when they are due.
type Daemon struct {
	Log *slog.Logger
	// Do runs a job to its end.
	Do func(ctx context.Context, job string) error
	// Announce is told each time that a job is next due.
	Announce func(job string, due time.Time)
	// Reload is called on each signal from Reloads.
	Reload  func() (Timetable, error)
	Reloads <-chan os.Signal
}

// Past is how a job last ran. The zero value is a job that never has.
type Past struct {
	Started time.Time
	// Unfinished marks a run that died or was stopped.
	Unfinished bool
}

// Due returns when a job is next due. However many of its times were missed,
// it is due once, now.
func (e Entry) Due(past Past, now time.Time) time.Time {
	if past.Unfinished || !past.Started.IsZero() && e.Next(past.Started).Before(now) {
		return now.In(e.zone)
	}
	return e.Next(now)
}

// Run keeps to the timetable until ctx ends, which also stops a running job.
func (d Daemon) Run(ctx context.Context, table Timetable, past map[string]Past) {
	due, now := map[string]time.Time{}, time.Now()
	for _, entry := range table.Entries {
		d.plan(due, entry.Job, entry.Due(past[entry.Job], now))
	}
	for {
		// Waking each minute notices a suspended machine or a corrected clock.
		wait := time.Minute
		if d.runDue(ctx, table, due) {
			for _, entry := range table.Entries {
				wait = min(wait, time.Until(due[entry.Job]))
			}
		}
		select {
		case <-ctx.Done():
			return
		case <-d.Reloads:
			table = d.reload(table, due)
		case <-time.After(wait):
		}
	}
}

func (d Daemon) plan(due map[string]time.Time, job string, at time.Time) {
	due[job] = at.Round(0) // by the wall clock
	d.Announce(job, at)
}

// runDue runs the jobs that are due, in order. It reports false if one could
// not start, in which case those after it wait too.
func (d Daemon) runDue(ctx context.Context, table Timetable, due map[string]time.Time) bool {
	for _, entry := range table.Entries {
		if ctx.Err() != nil || time.Now().Before(due[entry.Job]) {
			continue
		}
		limited, cancel := context.WithTimeoutCause(ctx, table.Limit,
			fmt.Errorf("stopped at its time limit of %v", table.Limit))
		err := d.Do(limited, entry.Job)
		cancel()
		switch {
		case ctx.Err() != nil:
			return false
		case errors.Is(err, ErrNotStarted):
			d.Log.Warn("trying again in a minute", "job", entry.Job, "cause", err)
			return false
		case err != nil:
			d.Log.Error("job failed", "job", entry.Job, "cause", err)
		}
		d.plan(due, entry.Job, entry.Next(time.Now()))
	}
	return true
}

func (d Daemon) reload(current Timetable, due map[string]time.Time) Timetable {
	table, err := d.Reload()
	if err != nil {
		d.Log.Error("keeping the old configuration", "cause", err)
		return current
	}
	d.Log.Info("configuration reloaded")
	overdue, now := map[string]bool{}, time.Now()
	for _, entry := range current.Entries {
		overdue[entry.Job] = !now.Before(due[entry.Job])
	}
	for _, entry := range table.Entries {
		d.plan(due, entry.Job, entry.Due(Past{Unfinished: overdue[entry.Job]}, now))
	}
	return table
}
