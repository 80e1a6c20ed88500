package cli

import (
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/freshet-hydro/freshet/internal/config"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/report/wholefile"
)

func init() { commands = append(commands, initCommand) }

func initCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "init",
		Short: "Write a commented configuration file",
		Example: `  freshet init --state MI
  freshet init --site 04208000 --site 04213000 --units si
  freshet init --huc 0411 --config /var/lib/freshet/freshet.toml`,
		Args:        cobra.NoArgs,
		Annotations: map[string]string{withoutConfig: ""},
	}
	var starter config.Starter
	flags := command.Flags()
	sites := flags.StringSlice("site", nil, "a USGS gauge `id` to pull (repeatable)")
	flags.StringSliceVar(&starter.States, "state", nil,
		"pull every stream gauge of this `state`, such as MI or 26 (repeatable)")
	flags.StringSliceVar(&starter.HUCs, "huc", nil,
		"pull every stream gauge of this hydrologic unit `code` (repeatable)")
	units := flags.String("units", "", "us (cfs, mi2, in; the default) or si")
	overwrite := flags.Bool("overwrite", false, "replace a file that is there")
	command.RunE = func(*cobra.Command, []string) (err error) {
		if starter.Sites, err = parseSites(*sites); err != nil {
			return err
		}
		starter.Units = gauge.System(strings.ToLower(*units))
		text, err := starter.Text()
		if err != nil {
			return usageError{err}
		}
		if _, err := os.Stat(a.configPath); err == nil && !*overwrite {
			return fmt.Errorf("%s exists; --overwrite replaces it", a.configPath)
		}
		if err := wholefile.WriteBytes(a.configPath, text); err != nil {
			return err
		}
		return a.done(struct {
			Config string `json:"config"`
		}{a.configPath}, "wrote "+a.configPath+"; next: freshet run")
	}
	return command
}
