// Package manualtest keeps the generated pages of the manual equal to the code.
package manualtest

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the generated pages of docs/reference")

// Page is a generated page of docs/reference.
type Page struct{ text strings.Builder }

// Printf adds Markdown.
func (p *Page) Printf(format string, args ...any) { fmt.Fprintf(&p.text, format, args...) }

// Table starts a table.
func (p *Page) Table(headings ...string) {
	p.Printf("\n| %s |\n|%s\n", strings.Join(headings, " | "), strings.Repeat("---|", len(headings)))
}

// Row adds a row to the table. A cell is Markdown: see Plain.
func (p *Page) Row(cells ...string) {
	for _, cell := range cells {
		p.Printf("| %s ", strings.NewReplacer("|", `\|`, "\n", " ").Replace(cell))
	}
	p.Printf("|\n")
}

// Plain keeps text from being read as Markdown.
func Plain(text string) string { return strings.NewReplacer("*", `\*`, "<", `\<`).Replace(text) }

// Code sets text as code.
func Code(text string) string { return "`" + text + "`" }

// Check fails if the page of this name is out of date, or under -update rewrites
// it. The test has "Manual" in its name.
func (p *Page) Check(t *testing.T, name string) {
	t.Helper()
	folder, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	within := strings.LastIndex(filepath.ToSlash(folder), "/internal/")
	command := "go test ." + filepath.ToSlash(folder[within:]) + " -run Manual -update"
	want := p.text.String() + "\nThis page is generated from the code, by " + Code(command) + ".\n"
	path := filepath.Join(folder[:within], "docs", "reference", name)
	if *update {
		if err := os.WriteFile(path, []byte(want), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	if text, _ := os.ReadFile(path); strings.ReplaceAll(string(text), "\r\n", "\n") != want {
		t.Errorf("docs/reference/%s is out of date: run %s", name, command)
	}
}
