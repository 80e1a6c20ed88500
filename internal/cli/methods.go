package cli

import (
	"cmp"
	"slices"

	"github.com/spf13/cobra"

	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/ops/export"
)

func init() { commands = append(commands, methodsCommand) }

func methodsCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:     "methods",
		Short:   "List the estimation methods, first the few that most work needs",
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
			for i, m := range leadingFirst() {
				if i == len(leading) && !a.json {
					if err := out.Row([]any{"", "", "", ""}); err != nil {
						return err
					}
				}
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

var leading = []method.Name{
	method.NetworkModel, method.Guideline, method.Weighted, "ams-gev-lmom", "ams-gev-bayes", "regional-ams-gev",
	"pds-gpa-lmom", method.Graphical,
}

func leadingFirst() []method.Method {
	rank := func(m method.Method) uint { return uint(slices.Index(leading, m.Name())) } // the others' -1 sorts last
	return slices.SortedStableFunc(slices.Values(method.All()), func(a, b method.Method) int {
		return cmp.Compare(rank(a), rank(b))
	})
}
