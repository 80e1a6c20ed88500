package cli

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/freshet-hydro/freshet/internal/config"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/testkit/manualtest"
)

// flagEntry is a flag as the manual gives it.
type flagEntry struct{ name, value, meaning string }

func flagEntries(command *cobra.Command) (entries []flagEntry) {
	command.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		if flag.Hidden {
			return
		}
		value, meaning := pflag.UnquoteUsage(flag)
		if flag.NoOptDefVal != "" {
			value = ""
		}
		if !slices.Contains([]string{"", "0", "false", "[]"}, flag.DefValue) {
			meaning += " (default " + flag.DefValue + ")"
		}
		if flag.Shorthand != "" {
			meaning += "; also `-" + flag.Shorthand + "`"
		}
		if variable := variableOf(command.Name(), flag.Name); len(variable) > len("FRESHET_"+flag.Name) {
			meaning += "; its variable is " + manualtest.Code(variable)
		}
		entries = append(entries, flagEntry{"--" + flag.Name, strings.ToUpper(value), meaning})
	})
	return entries
}

func printFlags(page *manualtest.Page, entries []flagEntry) {
	if len(entries) > 0 {
		page.Table("Flag", "Meaning")
	}
	for _, entry := range entries {
		page.Row(manualtest.Code(strings.TrimSpace(entry.name+" "+entry.value)), manualtest.Plain(entry.meaning))
	}
}

func subcommands(parent *cobra.Command) (all []*cobra.Command) {
	for _, command := range parent.Commands() {
		if command.IsAvailableCommand() {
			all = append(append(all, command), subcommands(command)...)
		}
	}
	return all
}

func TestTheManualsPageOfCommandsIsTheHelp(t *testing.T) {
	root := new(app).rootCommand()
	var page manualtest.Page
	page.Printf("# Commands\n\n%s\n\nResults go to standard output; progress and logs go to standard error. "+
		"`--json` prints one document, unless\n`--format` or `--metrics` names another form; "+
		"a running `schedule` prints one for each event.\n", root.Long)
	page.Table("Command", "Does")
	uses := map[flagEntry]int{}
	for _, command := range subcommands(root) {
		path := command.CommandPath()
		page.Row(fmt.Sprintf("[%s](#%s)", strings.TrimPrefix(path, "freshet "), strings.ReplaceAll(path, " ", "-")),
			command.Short)
		for _, entry := range flagEntries(command) {
			uses[entry]++
		}
	}
	page.Printf("\n## Flags of every command\n")
	printFlags(&page, flagEntries(root))

	maps.DeleteFunc(uses, func(_ flagEntry, count int) bool { return count < 3 })
	for _, command := range subcommands(root) {
		page.Printf("\n## %s\n\n%s\n\n```text\n%s\n\n%s\n```\n", command.CommandPath(),
			manualtest.Plain(cmp.Or(command.Long, command.Short+".")), command.UseLine(), command.Example)
		var own []flagEntry
		var shared []string
		for _, entry := range flagEntries(command) {
			if uses[entry] > 0 {
				shared = append(shared, manualtest.Code(entry.name))
			} else {
				own = append(own, entry)
			}
		}
		printFlags(&page, own)
		if shared != nil {
			page.Printf("\n[Shared flags](#shared-flags): %s.\n", strings.Join(shared, ", "))
		}
	}
	page.Printf("\n## Shared flags\n")
	printFlags(&page, slices.SortedFunc(maps.Keys(uses), func(a, b flagEntry) int {
		return cmp.Or(cmp.Compare(a.name, b.name), cmp.Compare(a.meaning, b.meaning), cmp.Compare(a.value, b.value))
	}))
	page.Check(t, "commands.md")
}

func TestTheManualsListOfMethodsIsTheRegistry(t *testing.T) {
	var page manualtest.Page
	page.Printf("# List of methods\n\nThe names that `[analysis] methods`, `[design] method` and `--method` take. " +
		"Those in bold run by default.\nThe [methods pages](../README.md#methods) explain them.\n")
	nightly := config.Default().Estimates.Methods
	for _, pooled := range []bool{false, true} {
		page.Printf("\n## %s\n", map[bool]string{false: "Fitted to one site", true: "Fitted to several sites"}[pooled])
		page.Table("Method", "Title")
		for _, m := range method.All() {
			name := manualtest.Code(string(m.Name()))
			if slices.Contains(nightly, m.Name()) {
				name = "**" + name + "**"
			}
			if m.Traits().Pools() == pooled {
				page.Row(name, m.Title())
			}
		}
	}
	page.Check(t, "methods.md")
}
