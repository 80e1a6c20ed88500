// Package ingest is the job that brings records into the database, from files
// and from the feeds of the USGS and of other nations.
//
// A source is read to its end before anything of it is stored. Then what it says
// of each site is kept as a statement, and the site is settled, in one
// transaction, so that a fault or a kill leaves only whole sites. The records are
// a function of the statements in force, and an amendment changes which those are.
package ingest

import (
	"cmp"
	"context"
	"errors"
	"log/slog"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/source"
	"github.com/freshet-hydro/freshet/internal/source/australia"
	"github.com/freshet-hydro/freshet/internal/source/canada"
	"github.com/freshet-hydro/freshet/internal/source/france"
	"github.com/freshet-hydro/freshet/internal/source/uk"
	"github.com/freshet-hydro/freshet/internal/store"
	"github.com/freshet-hydro/freshet/internal/usgs/feed"
)

// Settings are the sections of the configuration that say what to load.
type Settings struct {
	Files     FileSettings       `toml:"files"`
	USGS      feed.Settings      `toml:"usgs"`
	Canada    canada.Settings    `toml:"canada"`
	UK        uk.Settings        `toml:"uk"`
	France    france.Settings    `toml:"france"`
	Australia australia.Settings `toml:"australia"`
}

// DefaultSettings returns the settings used where nothing is configured.
func DefaultSettings() Settings {
	return Settings{
		USGS: feed.DefaultSettings(), Canada: canada.DefaultSettings(), UK: uk.DefaultSettings(),
		France: france.DefaultSettings(), Australia: australia.DefaultSettings(),
	}
}

// Validate names the first setting that is out of range.
func (s Settings) Validate() error {
	if err := s.Files.validate(); err != nil {
		return setting.InSection("files", err)
	}
	err := setting.InSection("usgs", s.USGS.Validate())
	for _, section := range s.Nations() {
		err = cmp.Or(err, setting.InSection(section.Name, section.Validate()))
	}
	return err
}

// Request is what one run is asked to do. With neither Paths nor Sites it
// loads all that the Settings name or, if they name no network, pulls the
// sites that were pulled before.
type Request struct {
	Paths []string
	Hints source.Hints
	// Unattended is set if no person has just named the Paths.
	Unattended bool
	// Exclude is files and folders not to look into.
	Exclude []string
	// Sites are pulled from the feed, if there are no Paths.
	Sites []gauge.SiteID
	// Full reads unchanged files again, and pulls whole records.
	Full bool
	// Prune is Full, and withdraws the values that came from a source and that
	// it no longer has.
	Prune bool
	// Calendar tells which peaks are of one year. Zero means October.
	Calendar gauge.Calendar
	// Describe asks for the Extents of each file, and for a list of the
	// feed's sites in place of their records.
	Describe bool

	force *force
	// configured is set if the Settings name a network, of any nation.
	configured bool
}

// Run loads files or pulls the feed. A file or a site that fails is counted in
// the summary and does not stop the others.
func Run(ctx context.Context, env job.Env, settings Settings, request Request) (summary Summary, err error) {
	request.Full = request.Full || request.Prune
	if request.Calendar == 0 {
		request.Calendar = gauge.October
	}
	if !request.Describe {
		summary.Run = env.Run
	}
	if err = inherit(ctx, env); err != nil {
		return summary, err
	}
	if request.force, err = loadForce(ctx, env.Store.Reader); err != nil {
		return summary, err
	}
	if len(request.Paths) == 0 {
		if err = pullAll(ctx, env, settings, request, &summary); err != nil {
			return summary, err
		}
	}
	paths := request.Paths
	if len(paths) == 0 && len(request.Sites) == 0 {
		paths = settings.Files.All()
	}
	if len(paths) > 0 {
		if summary.Files, err = loadFiles(ctx, env, settings.Files, paths, request); err != nil &&
			(summary.Feed == nil || !errors.Is(err, ErrNoInput)) {
			return summary, err
		}
		for _, file := range summary.Files {
			summary.Rows.add(file.Rows)
		}
	}
	return summary, closeVanished(ctx, env, summary.Files)
}

// logProblems logs the errors and the first few warnings. The problems view has them all.
func logProblems(log *slog.Logger, problems []store.Problem) {
	const mostWarnings = 5
	warnings := 0
	for _, problem := range problems {
		level := slog.LevelDebug
		switch problem.Severity {
		case store.Error:
			level = slog.LevelError
		case store.Warning:
			if warnings++; warnings <= mostWarnings {
				level = slog.LevelWarn
			}
		}
		var site []any
		if problem.Site != "" {
			site = []any{"site", problem.Site}
		}
		log.Log(context.Background(), level, problem.Message, site...)
	}
	if warnings > mostWarnings {
		log.Warn(gauge.Count(warnings-mostWarnings, "more warning") + "; `freshet status` lists them")
	}
}
