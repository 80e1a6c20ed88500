package cli

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// variableOf names a flag's variable. FRESHET_OUT and FRESHET_FORMAT are those
// of the reports; where a flag means something else, the command is named too.
func variableOf(command, flag string) string {
	ofReports := slices.Contains([]string{"report", "run", "demo", "serve"}, command)
	if flag == "years" || (flag == "out" || flag == "format") && !ofReports {
		flag = command + "-" + flag
	}
	return "FRESHET_" + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

// applyVariables gives each flag that was not used the value of its variable.
func applyVariables(command *cobra.Command) (err error) {
	flags := command.Flags()
	flags.VisitAll(func(flag *pflag.Flag) {
		variable := variableOf(command.Name(), flag.Name)
		if value := os.Getenv(variable); value != "" && !flag.Changed &&
			!slices.Contains([]string{"version", "help", "forget"}, flag.Name) {
			if setErr := flags.Set(flag.Name, value); setErr != nil {
				err = errors.Join(err, fmt.Errorf("%s: %w", variable, setErr))
			}
		}
	})
	return err
}

func init() {
	cobra.AddTemplateFunc("plainFlags",
		strings.NewReplacer("[=true|false]", strings.Repeat(" ", 13), " (default [])", "").Replace)
}

// plainHelp leaves out what pflag adds to every switch and every empty list.
func plainHelp(root *cobra.Command) {
	root.SetUsageTemplate(strings.ReplaceAll(root.UsageTemplate(), ".FlagUsages |", ".FlagUsages | plainFlags |"))
}
