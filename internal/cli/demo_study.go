package cli

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/freshet-hydro/freshet/internal/ops/demo"
	"github.com/freshet-hydro/freshet/internal/ops/dossier"
)

// runDemoStudy writes the demo's study unless it is there, and runs it.
func (a *app) runDemoStudy(command *cobra.Command, network demo.Network, dir string) error {
	if _, err := os.Stat(filepath.Join(dir, dossier.SettingsFile)); errors.Is(err, os.ErrNotExist) {
		if err := network.WriteStudy(dir); err != nil {
			return err
		}
	}
	_, _, result, err := a.computeStudy(command, dir)
	if err == nil {
		err = dossier.Write(dir, result, a.config.Report)
	}
	if err == nil && !a.json && !a.quiet {
		fmt.Fprintf(a.out, "study: open %s\n", filepath.Join(dir, dossier.ReportFolder, "study.html"))
	}
	return err
}
