package manualtest

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

var (
	checkout = os.DirFS("../../..")

	fenced      = regexp.MustCompile("(?ms)^ *```.*?^ *```")
	link        = regexp.MustCompile(`\]\(([^):\s]+)\)`) // an address with a colon is not relative
	heading     = regexp.MustCompile(`(?m)^#+ (.*)`)
	punctuation = regexp.MustCompile(`[^\pL\pN _-]`)
)

// readPages returns the text of every Markdown file under the given paths.
func readPages(t *testing.T, files fs.FS, roots ...string) map[string]string {
	t.Helper()
	pages := map[string]string{}
	for _, root := range roots {
		if err := fs.WalkDir(files, root, func(name string, _ fs.DirEntry, err error) error {
			if err != nil || path.Ext(name) != ".md" {
				return err
			}
			text, err := fs.ReadFile(files, name)
			pages[name] = string(text)
			return err
		}); err != nil {
			t.Fatal(err)
		}
	}
	return pages
}

// hasAnchor names headings as GitHub does.
func hasAnchor(page, anchor string) bool {
	return slices.ContainsFunc(heading.FindAllStringSubmatch(fenced.ReplaceAllString(page, ""), -1),
		func(match []string) bool {
			return strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-") == anchor
		})
}

// linkFaults lists the links that lead nowhere, and the pages to which none leads.
func linkFaults(t *testing.T, files fs.FS) (faults []string) {
	t.Helper()
	pages, reached := readPages(t, files, "README.md", "docs"), map[string]bool{"README.md": true}
	for name, text := range pages {
		for _, match := range link.FindAllStringSubmatch(fenced.ReplaceAllString(text, ""), -1) {
			file, anchor, _ := strings.Cut(match[1], "#")
			target := name
			if file != "" {
				target = path.Join(path.Dir(name), file)
				reached[target] = true
			}
			if _, err := fs.Stat(files, target); err != nil || anchor != "" && !hasAnchor(pages[target], anchor) {
				faults = append(faults, fmt.Sprintf("%s: %s leads nowhere", name, match[1]))
			}
		}
	}
	for name := range pages {
		if !reached[name] {
			faults = append(faults, name+": no page links to it")
		}
	}
	slices.Sort(faults)
	return faults
}

func TestEveryLinkOfTheManualResolves(t *testing.T) {
	for _, fault := range linkFaults(t, checkout) {
		t.Error(fault)
	}
}

func TestFaultyLinksAreFound(t *testing.T) {
	got := linkFaults(t, fstest.MapFS{
		"README.md": {Data: []byte("[a](docs/a.md#kills-and-size) [b](docs/b.md) [c](https://example.org)")},
		"docs/a.md": {Data: []byte("## Kills, and `size`\n[up](../README.md) [x](#code)\n```sh\n# code\n```\n")},
		"docs/c.md": {},
	})
	want := []string{
		"README.md: docs/b.md leads nowhere", "docs/a.md: #code leads nowhere", "docs/c.md: no page links to it",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestTheGuideIsShort(t *testing.T) {
	const most = 5000
	words := 0
	for _, text := range readPages(t, checkout, "docs/guide") {
		words += len(strings.Fields(text))
	}
	if words == 0 || words > most {
		t.Errorf("the guide has %d words, want at most %d: detail belongs in methods or reference", words, most)
	}
}
