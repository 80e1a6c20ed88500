package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/freshet-hydro/freshet/internal/analysis/study"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/ops/dossier"
	"github.com/freshet-hydro/freshet/internal/report/wholefile"
	"github.com/freshet-hydro/freshet/internal/source"
	"github.com/freshet-hydro/freshet/internal/source/peakfq"
	"github.com/freshet-hydro/freshet/internal/store"
)

// newStudy is the command line of `freshet study new`.
type newStudy struct {
	dir, file, psf string
	hints          source.Hints
	network        bool
}

func newStudyCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "new DIR",
		Short: "Start a study of a gauge, or of the network",
		Long: `Writes DIR/study.toml, filled in with what the database, the configuration and any
PeakFQ file say of the gauge. With --file it needs no database, and copies the
peaks to DIR/peaks.csv. With --network it starts a state-wide update of all the
gauges: regional skew, and regression equations.`,
		Example: `  freshet study new bridge --site 04208000
  freshet study new bridge --file peaks.txt --psf peaks.psf
  freshet study new michigan --network`,
		Args: cobra.ExactArgs(1),
	}
	n, flags := new(newStudy), command.Flags()
	flags.Func("site", "the gauge's `id`", textFlag(&n.hints.Site))
	flags.StringVar(&n.file, "file", "", "a `file` of annual peaks or of intervals, in place of the database")
	flags.StringVar(&n.psf, "psf", "", "a PeakFQ specification `file` to take the settings from")
	bindHints(flags, &n.hints)
	flags.BoolVar(&n.network, "network", false, "study every gauge of the database")
	command.MarkFlagsOneRequired("site", "file", "network")
	for _, other := range []string{"site", "file", "psf"} {
		command.MarkFlagsMutuallyExclusive("network", other)
	}
	command.RunE = func(command *cobra.Command, args []string) error {
		n.dir = args[0]
		text, err := n.start(command.Context(), a)
		path := filepath.Join(n.dir, dossier.SettingsFile)
		if err == nil {
			err = wholefile.WriteBytes(path, text)
		}
		if err != nil {
			return err
		}
		return a.done(struct {
			Path string `json:"path"`
		}{path}, fmt.Sprintf("Wrote %s. Edit it, then run `freshet study run %s`.", path, n.dir))
	}
	return command
}

const copiedPeaks = "peaks.csv"

// start returns the text of the study, and writes the peaks if they come from a file.
func (n *newStudy) start(ctx context.Context, a *app) (text []byte, err error) {
	for _, name := range []string{dossier.SettingsFile, copiedPeaks} {
		if _, err := os.Lstat(filepath.Join(n.dir, name)); err == nil && (name != copiedPeaks || n.file != "") {
			return nil, usagef("%s exists already; name another folder", filepath.Join(n.dir, name))
		}
	}
	if n.network {
		err = a.read(ctx, func(db *store.Store) (err error) {
			text, err = n.ofNetwork(ctx, a, db)
			return err
		})
		return text, err
	}
	s := study.Starter{Calendar: a.config.Series.Calendar}
	var stated method.Specification
	if n.file != "" {
		stated, err = n.fromFile(a, &s)
	} else {
		err = a.read(ctx, func(db *store.Store) (err error) {
			stated, err = n.fromDatabase(ctx, a, db, &s)
			return err
		})
	}
	if err == nil && n.psf != "" {
		stated, err = n.fromSpecification(a, s)
	}
	if err != nil {
		return nil, err
	}
	s.Calendar = cmp.Or(s.Peaks.Calendar, s.Calendar)
	record := gauge.Record{Site: s.Site.ID, Variable: gauge.Discharge, Basis: gauge.Instantaneous}
	resolved := a.config.SiteOptions().For(record, stated)
	s.Stated, s.Origin = resolved.Stated.Statements, "the configuration"
	if stated.File != "" && (resolved.Stated.SkewInFile || s.Stated.RegionalSkew == nil) {
		s.Origin = filepath.Base(stated.File)
	}
	if resolved.Series.KeepRegulated {
		s.Stated.KeepRegulated = new(true)
	}
	if regression := &s.Stated.Regression; regression.File != "" {
		*regression = regression.Resolved(s.Site)
		if !filepath.IsAbs(regression.File) {
			regression.File = n.fromFolder(filepath.Join(filepath.Dir(a.configPath), regression.File))
		}
	}
	if text, err = s.Text(); err == nil && n.file != "" {
		err = wholefile.WriteBytes(filepath.Join(n.dir, copiedPeaks), s.Peaks.Text())
	}
	return text, err
}

func (n *newStudy) ofNetwork(ctx context.Context, a *app, db *store.Store) ([]byte, error) {
	s := study.NetworkStarter{Units: db.Units(), Calendar: a.config.Series.Calendar, Stated: method.Sites{}}
	if !store.OnServer(a.config.Database) {
		s.Database = n.fromFolder(a.config.Database)
	}
	files, err := db.Specifications(ctx, "")
	if err == nil {
		s.Members, err = study.MembersOf(ctx, db.Reader, nil, s.Calendar, a.clock())
	}
	if err != nil {
		return nil, err
	}
	own := method.SiteOptions{Sites: a.config.Sites} // what holds for all is the study's to say
	for _, m := range s.Members {
		record := gauge.Record{Site: m.ID, Variable: gauge.Discharge, Basis: gauge.Instantaneous}
		s.Stated[m.ID] = own.For(record, files[m.ID]).Stated.Statements
	}
	return s.Text()
}

// fromFolder gives a path as the study's file must name it.
func (n *newStudy) fromFolder(path string) string {
	path, _ = filepath.Abs(path)
	dir, _ := filepath.Abs(n.dir)
	if relative, err := filepath.Rel(dir, path); err == nil {
		path = relative
	}
	return filepath.ToSlash(path)
}

func (n *newStudy) fromFile(a *app, s *study.Starter) (stated method.Specification, err error) {
	file, err := study.ReadFile(n.file, n.hints, s.Calendar, a.clock())
	if err != nil {
		return stated, err
	}
	for _, note := range file.Notes {
		a.log.Warn(note, "file", n.file)
	}
	if file.Peaks.Unit == "" {
		return stated, usagef("%s states no unit; give one with --unit", n.file)
	}
	s.Site, s.File, s.Units = file.Site, copiedPeaks, gauge.SI
	if s.Site.ID = cmp.Or(s.Site.ID, n.hints.Site, "unnamed"); file.Peaks.Unit == gauge.CubicFeetPerSecond {
		s.Units = gauge.US
	}
	s.Units = cmp.Or(a.config.Units, s.Units)
	s.Peaks, err = file.Peaks.In(s.Units)
	if factor, _ := file.Peaks.Unit.FactorTo(s.Peaks.Unit); len(file.Known.Thresholds) > 0 {
		stated = method.Specification{Knowledge: file.Known.Scaled(factor), File: n.file}
	}
	return stated, err
}

func (n *newStudy) fromDatabase(
	ctx context.Context, a *app, db *store.Store, s *study.Starter,
) (stated method.Specification, err error) {
	id := n.hints.Site
	if s.Peaks, err = study.PeaksOf(ctx, db.Reader, id, s.Calendar, a.clock()); err != nil {
		return stated, err
	}
	if s.Units = db.Units(); !store.OnServer(a.config.Database) {
		s.Database = n.fromFolder(a.config.Database)
	}
	site, _, siteErr := db.DescribedSite(ctx, id)
	files, err := db.Specifications(ctx, id)
	s.Site = site
	return files[id], errors.Join(siteErr, err)
}

func (n *newStudy) fromSpecification(a *app, s study.Starter) (method.Specification, error) {
	file, err := os.Open(n.psf)
	if err != nil {
		return method.Specification{}, usageError{err}
	}
	defer file.Close()
	stations, err := peakfq.Read(file)
	if err != nil {
		return method.Specification{}, fmt.Errorf("%s: %w", n.psf, err)
	}
	i := slices.IndexFunc(stations, func(station peakfq.Station) bool { return station.Site == s.Site.ID })
	if i < 0 {
		return method.Specification{}, usagef("%s has no station %s; its first is %s", n.psf, s.Site.ID,
			stations[0].Site)
	}
	for _, note := range stations[i].Notes {
		a.log.Warn(note, "file", n.psf)
	}
	toUnit, _ := gauge.CubicFeetPerSecond.FactorTo(s.Peaks.Unit)
	return method.Specification{Knowledge: stations[i].Knowledge.Scaled(toUnit), File: n.psf}, nil
}
