package cli

import (
	"cmp"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/freshet-hydro/freshet/internal/config"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/report/wholefile"
)

func init() { commands = append(commands, initCommand) }

var countryNames = map[string]string{"canada": "ca", "britain": "uk", "gb": "uk", "france": "fr", "australia": "au"}

func initCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "init",
		Short: "Write a commented configuration file",
		Example: `  freshet init --state MI
  freshet init --site 04208000 --site 04213000 --units si
  freshet init --country ca --province AB
  freshet init --country uk --bbox=-3.5,53.5,-2,55
  freshet init --huc 0411 --config /var/lib/freshet/freshet.toml`,
		Args:        cobra.NoArgs,
		Annotations: map[string]string{withoutConfig: ""},
	}
	var starter config.Starter
	flags := command.Flags()
	sites := flags.StringSlice("site", nil, "a gauge `id` to pull, such as 04208000 or ca:05AA008 (repeatable)")
	flags.StringSliceVar(&starter.States, "state", nil,
		"pull every stream gauge of this `state`, such as MI or 26 (repeatable)")
	flags.StringSliceVar(&starter.HUCs, "huc", nil,
		"pull every stream gauge of this hydrologic unit `code` (repeatable)")
	flags.Func("country", "pull the gauges of this `nation`, or of a part of it: ca, uk, fr or au",
		func(text string) error {
			return choiceFlag(&starter.Country, gauge.Canada, gauge.Britain, gauge.France, gauge.Australia)(
				cmp.Or(countryNames[strings.ToLower(text)], text))
		})
	flags.StringSliceVar(&starter.Districts, "province", nil,
		"a Canadian province's `code`, or with --country a hydrometric area, department or basin (repeatable)")
	flags.Float64SliceVar((*[]float64)(&starter.Box), "bbox", nil,
		"pull the gauges within these `edges`: west,south,east,north in degrees")
	units := flags.String("units", "", "us (cfs, mi2, in) or si (default si for other nations alone, else us)")
	overwrite := flags.Bool("overwrite", false, "replace a file that is there")
	command.RunE = func(*cobra.Command, []string) (err error) {
		if starter.Sites, err = parseSites(*sites); err != nil {
			return err
		}
		if len(starter.Districts) > 0 {
			starter.Country = cmp.Or(starter.Country, gauge.Canada)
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
