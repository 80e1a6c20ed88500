package cli

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

// tasks are the headings of the help, each with its commands in the order of their use.
var tasks = []struct{ title, commands string }{
	{"Start:", "demo init run"},
	{"Keep a network current:", "ingest analyze report status schedule worker"},
	{"Answer one question:", "study fit estimate region qmed censored"},
	{"Look into the results:", "explain sql export serve backtest methods"},
	{"Look after the database:", "backup restore copy undo site"},
}

func init() { cobra.EnableCommandSorting = false }

func groupByTask(root *cobra.Command) {
	all := slices.Clone(root.Commands())
	for _, task := range tasks {
		root.AddGroup(&cobra.Group{ID: task.title, Title: task.title})
		for name := range strings.FieldsSeq(task.commands) {
			command := all[slices.IndexFunc(all, func(c *cobra.Command) bool { return c.Name() == name })]
			root.RemoveCommand(command)
			command.GroupID = task.title
			root.AddCommand(command)
		}
	}
}
