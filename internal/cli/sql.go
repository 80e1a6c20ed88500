package cli

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/freshet-hydro/freshet/internal/ops/export"
	"github.com/freshet-hydro/freshet/internal/store"
)

func init() { commands = append(commands, sqlCommand) }

func sqlCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "sql QUERY",
		Short: "Query the database, read-only",
		Long:  "Runs one query, which can neither write nor attach. A QUERY of - is read from standard input.",
		Example: `  freshet sql "SELECT DISTINCT view_name, view_description FROM data_dictionary"
  freshet sql --format csv "SELECT * FROM quantiles WHERE aep = 0.01" > floods.csv
  freshet sql - < question.sql`,
		Args: cobra.ExactArgs(1),
	}
	format := command.Flags().String("format", "table", "table, csv or json")
	command.RunE = func(command *cobra.Command, args []string) error {
		var out export.Writer
		switch {
		case *format == "json" || a.json && !command.Flags().Changed("format"):
			out = export.NewJSON(a.out)
		case *format == "csv":
			out = export.NewCSV(a.out)
		case *format == "table":
			out = export.NewTable(a.out)
		default:
			return usagef("--format must be table, csv or json, not %q", *format)
		}
		query := args[0]
		if query == "-" {
			text, err := io.ReadAll(command.InOrStdin())
			if err != nil {
				return err
			}
			query = string(text)
		}
		return a.read(command.Context(), func(db *store.Store) error {
			if err := db.Query(command.Context(), out, query); err != nil {
				return err
			}
			return out.Close()
		})
	}
	return command
}
