// Package cli is freshet's command line: flags and configuration in; tables,
// JSON and progress out.
package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"runtime"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/freshet-hydro/freshet/internal/config"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ingest"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/source/textio"
	"github.com/freshet-hydro/freshet/internal/store"
)

// The exit codes.
const (
	exitDone    = 0
	exitFailed  = 1
	exitUsage   = 2
	exitPartial = 3
)

// usageError is a wrong flag, argument or setting.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// partialError is work that finished without some of its files or sites.
type partialError struct{ error }

// commands is filled by each command's own file.
var commands []func(*app) *cobra.Command

// app is what every command has at hand.
type app struct {
	out     io.Writer
	console *console
	log     *slog.Logger
	clock   func() time.Time
	// config has the global flags and their variables applied.
	config config.Config

	database, configPath string
	json, quiet, verbose bool
	logFormat            string
	// configFault is why config holds only what could be salvaged.
	configFault error
	// started is set once the command line has been accepted.
	started bool
}

// Main runs freshet and returns its exit code.
func Main(args []string) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal kills at once
	// Jobs make much garbage and keep little. Memory that is never touched costs nothing, but spaces out the
	// collections.
	defer runtime.KeepAlive(make([]byte, 64<<20))
	return Run(ctx, args, os.Stdout, os.Stderr)
}

// Run is Main with the caller's context and output.
func Run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	return (&app{out: stdout, console: &console{out: stderr}, clock: time.Now}).execute(ctx, args)
}

func (a *app) execute(ctx context.Context, args []string) int {
	root, stderr := a.rootCommand(), a.console.out
	root.SetArgs(append([]string{}, args...)) // nil would mean os.Args
	root.SetOut(a.out)
	root.SetErr(stderr)
	command, err := root.ExecuteContextC(ctx)
	if err == nil {
		return exitDone
	}
	if store.IsDamaged(err) && command.Name() != "restore" {
		err = fmt.Errorf("%w; the database is damaged: put a backup in its place with `freshet restore FILE`", err)
	}
	if a.logFormat == "json" && a.started {
		a.log.Error(err.Error(), "exit_code", exitCode(err))
		return exitCode(err)
	}
	fmt.Fprintf(stderr, "freshet: %v\n", err)
	if _, wrongSetting := errors.AsType[usageError](err); !a.started && !wrongSetting {
		fmt.Fprintf(stderr, "See `%s --help`.\n", command.CommandPath())
		return exitUsage
	}
	return exitCode(err)
}

func exitCode(err error) int {
	switch {
	case errors.As(err, new(usageError)), errors.As(err, new(*job.UnknownError)),
		errors.As(err, new(ingest.RefusalError)),
		errors.Is(err, store.ErrOtherUnits), errors.Is(err, store.ErrNoBackup), errors.Is(err, textio.ErrNoFile):
		return exitUsage
	case errors.As(err, new(partialError)):
		return exitPartial
	}
	return exitFailed
}

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "freshet",
		Short: "Keep the flood-frequency estimates of a gauge network current",
		Long: `freshet loads a gauge network's records into SQLite, estimates floods at each
site and by region, and writes HTML and PDF reports.

Every flag can also be set as a variable: --usgs-url is FRESHET_USGS_URL. Flags
beat variables, which beat the configuration file.

Exit codes: 0 done; 1 failed; 2 wrong usage or configuration; 3 done, but some
files or sites failed.`,
		Example: `  freshet demo                  see it work, offline
  freshet run --site 04208000   from nothing to a report for one USGS gauge
  freshet run records/          the same for a folder of files
  freshet fit peaks.csv         one series, no database`,
		Version:           job.Version(),
		SilenceErrors:     true,
		SilenceUsage:      true,
		PersistentPreRunE: a.prepare,
	}
	flags := root.PersistentFlags()
	flags.StringVar(&a.database, "db", "freshet.db", "the `database`: a SQLite file, or a postgres:// URL")
	flags.StringVar(&a.configPath, "config", "freshet.toml",
		"the configuration `file`, which need not exist unless named")
	flags.BoolVar(&a.json, "json", false, "print results as JSON")
	flags.BoolVarP(&a.quiet, "quiet", "q", false, "show no progress, and nothing at all from a job that goes well")
	flags.BoolVarP(&a.verbose, "verbose", "v", false, "log every detail")
	flags.Func("log-format", "`form` of the log: text, or json for one object a line (default text)",
		choiceFlag(&a.logFormat, "text", "json"))
	for _, command := range commands {
		root.AddCommand(command(a))
	}
	groupByTask(root)
	plainHelp(root)
	return root
}

// withoutConfig is the annotation of commands that read no configuration.
const withoutConfig = "without-config"

// prepare settles flags, variables and configuration before any work.
func (a *app) prepare(command *cobra.Command, _ []string) error {
	if err := errors.Join(applyVariables(command),
		command.ValidateRequiredFlags(), command.ValidateFlagGroups()); err != nil {
		return err
	}
	level := slog.LevelInfo
	switch {
	case a.verbose:
		level = slog.LevelDebug
	case a.quiet:
		level = slog.LevelError
	}
	a.log, a.started = slog.New(plainLog{out: a.console, level: level, timed: !a.console.isTerminal()}), true
	if a.logFormat == "json" {
		a.log = slog.New(slog.NewJSONHandler(a.console, &slog.HandlerOptions{Level: level}))
	}
	if _, skip := command.Annotations[withoutConfig]; skip {
		a.config = config.Default()
		return nil
	}
	if a.configFault = a.loadConfig(command.Flags()); a.configFault == nil {
		return nil
	}
	salvaged, ok := config.Salvage(a.configPath)
	if !ok || a.adoptConfig(salvaged, command.Flags()) != nil {
		return a.configFault
	}
	switch command.Name() {
	case "backup", "restore", "status":
		a.log.Error("going on with the database "+store.Name(a.config.Database), "cause", a.configFault)
		return nil
	case "run", "ingest", "analyze", "report", "schedule":
		a.couldNotStart(command.Context(), command.Name(), a.configFault)
	}
	return a.configFault
}

// loadConfig leaves the configuration as it was if the file is faulty.
func (a *app) loadConfig(flags *pflag.FlagSet) error {
	loaded, err := config.Load(a.configPath, readSourceFlags)
	switch {
	case errors.Is(err, os.ErrNotExist) && !flags.Changed("config"):
		loaded = config.Default()
	case err != nil:
		return usageError{err}
	}
	return a.adoptConfig(loaded, flags)
}

// adoptConfig lays the global flags and their variables over a configuration.
func (a *app) adoptConfig(loaded config.Config, flags *pflag.FlagSet) error {
	if flags.Changed("db") {
		if err := store.CheckAddress(a.database); err != nil {
			return usagef("--db %w", err)
		}
		loaded.Database = a.database
	}
	if units := gauge.System(strings.ToLower(os.Getenv("FRESHET_UNITS"))); units != "" {
		if err := units.Validate(); err != nil {
			return usagef("FRESHET_UNITS %w", err)
		}
		loaded.Units = units
	}
	if address := os.Getenv("FRESHET_WEBHOOK_URL"); address != "" {
		loaded.Monitor.WebhookURL = address
		if err := loaded.Monitor.Validate(); err != nil {
			return usagef("FRESHET_WEBHOOK_URL: %w", err)
		}
	}
	a.config = loaded
	return nil
}

func (a *app) printJSON(value any) error {
	encoder := json.NewEncoder(a.out)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// done says what a command did: as JSON, as a line, or under --quiet not at all.
func (a *app) done(result any, text string) (err error) {
	if a.json {
		return a.printJSON(result)
	}
	if !a.quiet {
		_, err = fmt.Fprintln(a.out, text)
	}
	return err
}

// read runs work on the existing database, beside any job that is writing.
func (a *app) read(ctx context.Context, work func(*store.Store) error) error {
	db, err := store.OpenReadOnly(ctx, a.config.Database)
	if err != nil {
		return err
	}
	return errors.Join(work(db), db.Close())
}
