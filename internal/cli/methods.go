package cli

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/ops/export"
)

func init() { commands = append(commands, methodsCommand) }

func methodsCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:     "methods",
		Short:   "List the estimation methods",
		Example: "  freshet methods",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			out := export.NewTable(a.out)
			if a.json {
				out = export.NewJSON(a.out)
			}
			if err := out.Header([]string{"method", "nightly", "pooled", "title"}); err != nil {
				return err
			}
			for _, m := range method.All() {
				pooled := m.Traits().Pools()
				if err := out.Row([]any{m.Name(),
					slices.Contains(a.config.Estimates.Methods, m.Name()), pooled, m.Title()}); err != nil {
					return err
				}
			}
			return out.Close()
		},
	}
}
