package cli

import (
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
	"github.com/freshet-hydro/freshet/internal/ops/dossier"
	"github.com/freshet-hydro/freshet/internal/store"
)

func init() { commands = append(commands, studyCommand) }

func studyCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "study",
		Short: "Take a gauge, or a whole state, to a report that an engineer signs",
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
func (a *app) computeStudy(command *cobra.Command, dir string) (*dossier.Study, study.Data, *study.Result, error) {
	s, err := config.LoadStudy(dir)
	if errors.Is(err, os.ErrNotExist) && s == nil {
		err = fmt.Errorf("%w; `freshet study new` starts a study", err)
	}
	if err != nil {
		return nil, study.Data{}, nil, usageError{err}
	}
	if s.Analysis.Database != "" && !command.Flags().Changed("db") {
		a.config.Database = s.Analysis.Database
	}
	ctx := command.Context()
	data, err := study.Gather(ctx, s.Settings, study.Sources{
		Locate: func(name string) string { return config.InStudy(dir, name) },
		Database: func(read func(store.Reader) error) error {
			return a.read(ctx, func(db *store.Store) error { return db.Snapshot(ctx, read) })
		},
		Warn: func(note, file string) { a.log.Warn(note, "file", file) },
		Now:  a.clock(),
	})
	if err != nil {
		return nil, data, nil, usageError{s.Explain(err)}
	}
	result, err := s.Compute(data)
	if err != nil {
		err = usageError{err}
	}
	return s, data, result, err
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
	for i := 0; result.Update != nil && i < len(result.Update.Scenarios); i++ {
		if o := result.Update.Scenarios[i]; o.Refusal != "" {
			return fmt.Errorf("in the scenario %q, %s", o.Name, o.Refusal)
		}
	}
	for _, o := range result.Scenarios {
		if o.Refusal != "" {
			return fmt.Errorf("in the scenario %q, %s", o.Name, o.Refusal)
		}
	}
	return nil
}

func (a *app) freezeStudy(command *cobra.Command, dir, name string) error {
	path, err := dossier.FrozenPath(dir, name)
	if err != nil {
		return usageError{err}
	}
	s, data, result, err := a.computeStudy(command, dir)
	if err != nil {
		return err
	}
	if err := refusedScenario(result); err != nil {
		return fmt.Errorf("nothing is frozen: %w", err)
	}
	seal, err := s.Freeze(path, data, result, a.config.Report, a.clock())
	if err != nil {
		return err
	}
	frozen, _ := os.Stat(path)
	watched := slices.ContainsFunc(dossier.Frozen(a.config.Studies.Paths), func(other string) bool {
		info, err := os.Stat(other)
		return err == nil && os.SameFile(info, frozen)
	})
	text := fmt.Sprintf("Frozen in %s\nIts seal is %s", path, seal)
	if watched = watched && s.Network == nil; !watched && s.Network == nil {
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
