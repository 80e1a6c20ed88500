package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/freshet-hydro/freshet/internal/analysis/study"
	"github.com/freshet-hydro/freshet/internal/config"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
	"github.com/freshet-hydro/freshet/internal/ops/dossier"
	"github.com/freshet-hydro/freshet/internal/ops/export"
	"github.com/freshet-hydro/freshet/internal/source"
	"github.com/freshet-hydro/freshet/internal/store"
)

func init() { commands = append(commands, studyCommand) }

func studyCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "study",
		Short: "Take one gauge to a report that an engineer signs",
		Long: `A study is a folder with a study.toml: the gauge, the place, what is known of the
floods, and named scenarios of which one is adopted. It changes nothing in the database.`,
		Example: "  freshet study new bridge --site 04208000\n  freshet study run bridge",
		Args:    cobra.NoArgs,
		RunE:    func(command *cobra.Command, _ []string) error { return command.Help() },
	}
	command.AddCommand(newStudyCommand(a), &cobra.Command{
		Use:   "run DIR",
		Short: "Compute a study's scenarios, and write its report",
		Long: `Prints every scenario's floods and what each difference is due to, and writes
DIR/report: HTML, PDF, a workbook, the plots, and files for PeakFQ. The exit code
is 3 if a scenario that is not adopted gives no curve.`,
		Example: "  freshet study run bridge",
		Args:    cobra.ExactArgs(1),
		RunE:    func(command *cobra.Command, args []string) error { return a.runStudy(command, studyFolder(args[0])) },
	}, &cobra.Command{
		Use:   "freeze DIR NAME",
		Short: "Keep a study for good, with its data",
		Long: `Computes the study, and writes its peaks, settings, results, report and checksums
to DIR/frozen/NAME, which is never replaced. It prints a seal, to be kept elsewhere.`,
		Example: "  freshet study freeze bridge rev-a",
		Args:    cobra.ExactArgs(2),
		RunE: func(command *cobra.Command, args []string) error {
			return a.freezeStudy(command, studyFolder(args[0]), args[1])
		},
	}, verifyStudyCommand(a))
	return command
}

// studyFolder also takes the path of the study's file.
func studyFolder(path string) string {
	if filepath.Base(path) == dossier.SettingsFile {
		return filepath.Dir(path)
	}
	return path
}

// computeStudy reads the database that the study names, unless --db names another.
func (a *app) computeStudy(command *cobra.Command, dir string) (*dossier.Study, []study.Peaks, *study.Result, error) {
	s, err := config.LoadStudy(dir)
	if errors.Is(err, os.ErrNotExist) && s == nil {
		err = fmt.Errorf("%w; `freshet study new` starts a study", err)
	}
	if err != nil {
		return nil, nil, nil, usageError{err}
	}
	if s.Analysis.Database != "" && !command.Flags().Changed("db") {
		a.config.Database = s.Analysis.Database
	}
	peaks := make([]study.Peaks, len(s.Gauges()))
	for i, g := range s.Gauges() {
		if peaks[i], err = a.studyPeaks(command.Context(), *g, s.Analysis); err != nil {
			return nil, nil, nil, usageError{s.Explain(setting.InSection(study.GaugeSections[i], err))}
		}
	}
	result, err := s.Compute(peaks)
	if err != nil {
		err = usageError{err}
	}
	return s, peaks, result, err
}

func (a *app) studyPeaks(ctx context.Context, g study.Gauge, analysis study.Analysis) (peaks study.Peaks, err error) {
	if g.File == "" {
		if err = a.read(ctx, func(db *store.Store) error {
			return db.Snapshot(ctx, func(r store.Reader) (err error) {
				peaks, err = study.PeaksOf(ctx, r, g.Site, analysis.Calendar, a.clock())
				return err
			})
		}); err != nil {
			err = fmt.Errorf("site %s: %w", g.Site, err)
		}
		return peaks, err
	}
	hints := source.Hints{Site: g.Site, Unit: analysis.Units.Unit(gauge.Discharge)}
	file, err := study.ReadFile(g.File, hints, analysis.Calendar, a.clock())
	if err == nil && len(file.Known.Thresholds) > 0 {
		err = errors.New("a table of intervals holds settings too; start from it with `freshet study new --file`")
	}
	if err != nil {
		return peaks, fmt.Errorf("file %w", err)
	}
	for _, note := range file.Notes {
		a.log.Warn(note, "file", g.File)
	}
	return file.Peaks, nil
}

func (a *app) runStudy(command *cobra.Command, dir string) error {
	_, _, result, err := a.computeStudy(command, dir)
	if err == nil {
		err = dossier.Write(dir, result, a.config.Report)
	}
	switch {
	case err != nil:
		return err
	case a.json:
		err = a.printJSON(result)
	case !a.quiet:
		err = a.printStudy(result)
		fmt.Fprintf(a.out, "\nOpen %s, or study.pdf beside it.\n",
			filepath.Join(dir, dossier.ReportFolder, "study.html"))
	}
	if refusal := refusedScenario(result); err == nil && refusal != nil {
		return partialError{refusal}
	}
	return err
}

func refusedScenario(result *study.Result) error {
	for _, o := range result.Scenarios {
		if o.Refusal != "" {
			return fmt.Errorf("in the scenario %q, %s", o.Name, o.Refusal)
		}
	}
	return nil
}

func (a *app) printStudy(r *study.Result) error {
	fmt.Fprintf(a.out, "Floods at gauge %s in %s, by return period; * is adopted\n\n", r.Gauge.Site, r.Unit)
	table, header := export.NewTable(a.out), []string{"scenario", "method"}
	for _, aep := range r.Analysis.AEPs {
		header = append(header, fiveFigures(aep.ReturnPeriod()))
	}
	err := table.Header(header)
	row := func(name, method string, floods []study.Flood) {
		cells := []any{name, method}
		for _, aep := range r.Analysis.AEPs {
			cells = append(cells, "-")
			if f := study.FloodAt(floods, aep); f != nil {
				cells[len(cells)-1] = floodText(f.Value)
			}
		}
		err = errors.Join(err, table.Row(cells))
	}
	for _, o := range r.Scenarios {
		row(o.Name+map[bool]string{true: " *"}[o.Name == r.Adopted.Name], string(o.Method), o.Floods)
	}
	if r.Transfer != nil {
		row("at the place", "transfer", r.Floods)
	}
	err = errors.Join(err, table.Close())
	period := fiveFigures(r.Analysis.DesignAEP.ReturnPeriod())
	if len(r.Scenarios) > 1 {
		fmt.Fprintf(a.out, "\nThe %s-year flood differs from the base's by\n", period)
	}
	for _, o := range r.Scenarios[1:] {
		fmt.Fprintf(a.out, "  %s: %s\n", o.Name, cmp.Or(o.DueTo(), "nothing that can be told"))
	}
	design := study.FloodAt(r.Floods, r.Analysis.DesignAEP)
	fmt.Fprintf(a.out, "\nAdopted %s-year flood: %s %s (%.4g%% interval %s to %s)\n", period, floodText(design.Value),
		r.Unit, 100*r.Analysis.Confidence[0], orDash(design.Lower, floodText), orDash(design.Upper, floodText))
	for _, caution := range r.Findings.Messages(finding.Caution) {
		fmt.Fprintf(a.out, "  WARNING: %s\n", caution)
	}
	return err
}

func (a *app) freezeStudy(command *cobra.Command, dir, name string) error {
	path, err := dossier.FrozenPath(dir, name)
	if err != nil {
		return usageError{err}
	}
	s, peaks, result, err := a.computeStudy(command, dir)
	if err != nil {
		return err
	}
	if err := refusedScenario(result); err != nil {
		return fmt.Errorf("nothing is frozen: %w", err)
	}
	seal, err := s.Freeze(path, peaks, result, a.config.Report, a.clock())
	if err != nil {
		return err
	}
	frozen, _ := os.Stat(path)
	watched := slices.ContainsFunc(dossier.Frozen(a.config.Studies.Paths), func(other string) bool {
		info, err := os.Stat(other)
		return err == nil && os.SameFile(info, frozen)
	})
	text := fmt.Sprintf("Frozen in %s\nIts seal is %s", path, seal)
	if !watched {
		text += "\nTo have the nightly run watch it, add the study to paths under [studies] in the configuration."
	}
	return a.done(struct {
		Path    string `json:"path"`
		Seal    string `json:"seal"`
		Watched bool   `json:"watched"`
	}{path, seal, watched}, text)
}

func verifyStudyCommand(a *app) *cobra.Command {
	var seal string
	command := &cobra.Command{
		Use:   "verify DIR/frozen/NAME",
		Short: "Check a frozen study, and compute it again",
		Long: `Checks every file against its checksum, and computes the study again from that
folder alone. The exit code is 1 if anything was altered, and 3 if the folder is
intact but this release of freshet gives other floods than the one that froze it.`,
		Example:     "  freshet study verify bridge/frozen/rev-a",
		Args:        cobra.ExactArgs(1),
		Annotations: map[string]string{withoutConfig: ""},
		RunE: func(_ *cobra.Command, args []string) error {
			v, err := dossier.Verify(args[0], config.LoadFrozenStudy)
			if err == nil && seal != "" && !strings.EqualFold(seal, v.Seal) {
				err = fmt.Errorf("its seal is %s, not the one given", v.Seal)
			}
			if err != nil {
				return fmt.Errorf("%s does not verify: %w", args[0], err)
			}
			if err := a.done(v, verdictText(v)); err != nil || len(v.Differences) == 0 {
				return err
			}
			return partialError{fmt.Errorf("the files are intact, but this release differs in %s",
				gauge.Count(len(v.Differences), "figure"))}
		},
	}
	command.Flags().StringVar(&seal, "seal", "", "the `seal` that freeze printed, which the folder must still have")
	return command
}

func verdictText(v dossier.Verdict) string {
	const mostShown = 12
	text := fmt.Sprintf("%s was frozen on %s by freshet %s, and every file matches its checksum.\nIts seal is %s\n",
		v.Name, v.Date, v.FrozenBy, v.Seal)
	switch {
	case v.ReportRemade:
		return text + "Its data and settings give the same floods and the same report again."
	case len(v.Differences) == 0:
		return text + fmt.Sprintf("freshet %s gives the same floods from its data and settings. "+
			"The report cannot be made again here, so compare the seal with the one that you kept.", v.Version)
	}
	text += fmt.Sprintf("freshet %s differs most in:", v.Version)
	for _, d := range v.Differences[:min(len(v.Differences), mostShown)] {
		text += "\n  " + d.String()
	}
	return text
}
