//go:build unix

package cli_test

import (
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

var (
	codeBlock = regexp.MustCompile("(?s)```(\\w+)\n(.*?)```")
	// needsMore matches the commands that need an agency, a file of the reader's, or a terminal of their own.
	needsMore = regexp.MustCompile(`--site (\d|ca:)|--state|--country|Hydat|--psf|serve|(run|--dry-run)$`)
)

// reader follows a page of the guide in a folder.
type reader struct {
	*testing.T
	dir, agency string
}

func (r reader) run(command string) string {
	shell := exec.CommandContext(r.Context(), "sh", "-c", command)
	shell.Dir, shell.Env = r.dir, append(os.Environ(), "FRESHET_USGS_URL="+r.agency)
	out, err := shell.CombinedOutput()
	if err != nil {
		r.Errorf("%s: %v\n%s", command, err, out)
	}
	return string(out)
}

func (r reader) save(name, text string) {
	if err := os.WriteFile(filepath.Join(r.dir, name), []byte(text), 0o600); err != nil {
		r.Fatal(err)
	}
}

// follow runs the commands of a block, and requires any output that it shows. Those that need more are only parsed.
func (r reader) follow(block string, showsOutput bool) {
	var out string
	for line := range strings.Lines(block) {
		command, _, _ := strings.Cut(strings.TrimPrefix(line, "$ "), "  #")
		switch command = strings.TrimSpace(command); {
		case strings.HasPrefix(command, "freshet ") && needsMore.MatchString(command):
			r.run(strings.TrimSuffix(command, "&") + " --help")
		case strings.HasPrefix(command, "freshet ") && command != "freshet demo":
			out = r.run(command)
		case showsOutput && command != "..." && !strings.Contains(out, command):
			r.Errorf("the guide shows %q, and the output is\n%s", command, out)
		}
	}
}

func TestTheGuideCanBeFollowed(t *testing.T) {
	agency := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		t.Errorf("a command asked for %s", r.URL)
	}))
	defer agency.Close()
	home := reader{t, t.TempDir(), agency.URL}
	home.run("freshet demo --format html")
	pages, _ := filepath.Glob("../../docs/guide/*.md")
	if len(pages) == 0 {
		t.Fatal("the guide has no pages")
	}
	for _, path := range pages {
		t.Run(filepath.Base(path), func(t *testing.T) {
			page, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			r := reader{t, t.TempDir(), agency.URL}
			if filepath.Base(path) != "your-files.md" {
				r.run("cp -R '" + home.dir + "'/freshet-demo/. .")
			}
			for _, block := range codeBlock.FindAllStringSubmatch(string(page), -1) {
				switch language, text := block[1], block[2]; {
				case language == "sh", language == "console":
					r.follow(text, language == "console")
				case language == "csv" && strings.HasPrefix(text, "site_id"):
					r.save("sites.csv", text)
					r.run("freshet ingest sites.csv")
				case language == "csv":
					r.save("peaks.csv", text)
				case language == "toml" && strings.HasPrefix(text, "[base]"):
					start, _, _ := strings.Cut(r.run("cat culvert/study.toml"), "\n[base]")
					r.save("culvert/study.toml", start+"\n"+text)
				case language == "toml":
					r.save("freshet.toml", text)
					r.run("freshet analyze")
				}
			}
		})
	}
}
