package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/freshet-hydro/freshet/internal/ingest"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/source/remote"
	"github.com/freshet-hydro/freshet/internal/store"
	"github.com/freshet-hydro/freshet/internal/usgs/feed"
)

func init() { commands = append(commands, ingestCommand) }

func ingestCommand(a *app) *cobra.Command {
	j := &ingestJob{alone: true}
	command := a.jobCommand(&cobra.Command{
		Use:   "ingest [PATH...]",
		Short: "Load records from files or from the agencies' feeds",
		Long: `Loads files and folders, telling each format by its content. With no path it
loads the configured files and pulls the configured gauges: from the USGS, or from
Canada, Britain, France or Australia if an id starts with ca:, uk:, fr: or au:.

A file is stored whole or not at all, loading it twice changes nothing, and a
value that is replaced is kept in the revisions view.

A USGS API key is optional. It is read from the variable API_USGS_PAT.`,
		Example: `  freshet ingest records/daily records/peaks
  freshet ingest --dry-run --site ouse-york --unit m3/s flows.xlsx
  freshet ingest --forget records/wrong-unit.csv
  freshet ingest --site 04208000 --site ca:05AA008
  freshet ingest Hydat.sqlite3 --where province=AB,BC`,
	}, j)
	command.Flags().BoolVar(&j.dryRun, "dry-run", false, "show what is understood, and leave the database as it is")
	forget := command.Flags().Bool("forget", false,
		"withdraw all that the paths ever gave, whether or not they still exist")
	for _, other := range []string{"site", "full", "prune"} {
		command.MarkFlagsMutuallyExclusive("forget", other)
	}
	load := command.RunE
	command.RunE = func(command *cobra.Command, paths []string) error {
		if *forget {
			return a.forget(command.Context(), paths, j.dryRun)
		}
		if j.dryRun {
			return j.rehearse(command.Context(), a, func() error { return load(command, paths) })
		}
		return load(command, paths)
	}
	return command
}

type ingestJob struct {
	request ingest.Request
	url     string
	service string
	// nationURLs are the addresses given for other nations' feeds, by section.
	nationURLs map[string]*string
	dryRun     bool
	// alone is set if no other job follows, so that having nothing to load is a mistake.
	alone bool
}

func (*ingestJob) name() string { return "ingest" }

func (j *ingestJob) bind(flags *pflag.FlagSet) {
	flags.BoolVar(&j.request.Full, "full", false, "read unchanged files again, and pull whole records")
	flags.BoolVar(&j.request.Prune, "prune", false,
		"withdraw values that the named files or sites once gave and no longer have")
	bindHints(flags, &j.request.Hints)
	flags.StringVar(&j.url, "usgs-url", "", "`address` of the USGS service, or of a mirror")
	flags.StringVar(&j.service, "usgs-service", "", "`name` of the USGS service: ogc or legacy (default ogc)")
	j.nationURLs = map[string]*string{}
	for _, section := range new(ingest.Settings).Nations() {
		j.nationURLs[section.Name] = flags.String(section.Name+"-url", "",
			"`address` of "+section.Service.Title+", or of a mirror")
	}
}

// settings applies the flags and the API key to the configuration.
func (j *ingestJob) settings(a *app) ingest.Settings {
	settings := ingest.Settings(a.config.IngestSections)
	usgs := &settings.USGS
	usgs.URL, usgs.Service = cmp.Or(j.url, usgs.URL), cmp.Or(feed.Service(j.service), usgs.Service)
	usgs.Key = remote.Secret(strings.TrimSpace(cmp.Or(os.Getenv("FRESHET_USGS_API_KEY"), os.Getenv("API_USGS_PAT"))))
	for _, section := range settings.Nations() {
		if given := j.nationURLs[section.Name]; given != nil {
			section.URL = cmp.Or(*given, section.URL)
		}
	}
	return settings
}

var errNothingToLoad = errors.New(
	"nothing to load: give a file or folder, --site ID, or a network in freshet.toml (see `freshet init`)")

func (j *ingestJob) check(a *app, s scope) error {
	settings := j.settings(a)
	if err := settings.Validate(); err != nil {
		return err
	}
	if len(s.paths) > 0 {
		return checkPaths(s.paths)
	}
	if j.request.Prune && len(s.sites) == 0 {
		return errors.New("--prune needs the files or the --site to prune")
	}
	for _, site := range s.sites {
		if err := settings.CheckSite(site); err != nil {
			return fmt.Errorf("--site: %w", err)
		}
	}
	_, err := os.Stat(a.config.Database)
	if errors.Is(err, os.ErrNotExist) && !store.OnServer(a.config.Database) &&
		len(s.sites)+len(settings.Files.All()) == 0 && !settings.HasNetwork() {
		return errNothingToLoad
	}
	return nil
}

// checkPaths lets a missing path pass beside others, as one failed file among them.
func checkPaths(paths []string) error {
	var missing []error
	for _, path := range paths {
		if _, err := os.Stat(path); !errors.Is(err, os.ErrNotExist) {
			return nil
		}
		if matches, _ := filepath.Glob(path); len(matches) > 0 {
			return nil
		}
		missing = append(missing, fmt.Errorf("%s: no such file or folder", path))
	}
	return errors.Join(missing...)
}

func (j *ingestJob) run(ctx context.Context, a *app, env job.Env, s scope) (job.Summary, error) {
	request := j.request
	request.Paths, request.Sites, request.Calendar = s.paths, s.sites, a.config.Series.Calendar
	request.Unattended = s.unattended
	request.Exclude = append([]string{a.config.Report.Out}, request.Exclude...)
	if request.Hints.Sites = s.sites; len(s.sites) == 1 {
		request.Hints.Site = s.sites[0]
	}
	summary, err := ingest.Run(ctx, env, j.settings(a), request)
	if alarm := summary.Alarm(); alarm != "" && (a.quiet || a.json) { // or else the summary says it
		a.log.Error(alarm)
	}
	switch {
	case err != nil:
		return summary, err
	case j.alone && summary.Feed == nil && len(s.paths) == 0 && (len(s.sites) > 0 || len(a.config.Files.All()) == 0):
		return summary, usageError{errNothingToLoad}
	case j.dryRun:
		return a.showRehearsal(ctx, env.Store, summary)
	}
	return summary, nil
}
