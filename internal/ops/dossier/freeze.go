package dossier

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"time"

	"github.com/freshet-hydro/freshet/internal/analysis/study"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/report"
	"github.com/freshet-hydro/freshet/internal/report/wholefile"
)

// The files that only a frozen folder has.
const (
	editionFile   = "edition.json"
	checksumsFile = "SHA256SUMS"
)

// edition is what a frozen folder says of itself.
type edition struct {
	report.StudyEdition
	// Platform matters because processors round differently.
	Platform     string       `json:"platform"`
	Organisation string       `json:"organisation,omitempty"`
	Paper        report.Paper `json:"paper"`
	// OwnTemplates is set if the report cannot be made again from the folder alone.
	OwnTemplates bool `json:"own_templates,omitempty"`
}

const platform = runtime.GOOS + "/" + runtime.GOARCH

// FrozenEquations is the name under which a frozen folder keeps a file of equations, wherever that lay.
func FrozenEquations(name string) string { return "equations-" + checksum([]byte(name))[:8] + ".toml" }

func checksum(content []byte) string { return fmt.Sprintf("%x", sha256.Sum256(content)) }

var editionName = regexp.MustCompile(`^[\pL\pN]([\pL\pN ._-]{0,62}[\pL\pN])?$`)

// FrozenPath returns the folder of an edition that can be frozen.
func FrozenPath(dir, name string) (string, error) {
	if !editionName.MatchString(name) || !filepath.IsLocal(name) {
		return "", fmt.Errorf("the name %.70q must be up to 64 letters and digits, with . _ - or spaces between them",
			name)
	}
	path := filepath.Join(dir, frozenFolder, name)
	if _, err := os.Lstat(path); err == nil {
		return "", fmt.Errorf("%s exists, and a frozen study is never replaced; choose another name", path)
	}
	return path, nil
}

// Freeze writes a study whole or not at all to the folder that FrozenPath gave. It returns the seal: the checksum of
// the checksums.
func (s *Study) Freeze(
	path string, data study.Data, result *study.Result, look report.Settings, now time.Time,
) (seal string, err error) {
	e := edition{
		report.StudyEdition{Name: filepath.Base(path), Date: now.Format(time.DateOnly), Version: job.Version()},
		platform, look.Organisation, look.Paper, look.Templates != "",
	}
	made, err := render(result, look, e.StudyEdition)
	if err != nil {
		return "", err
	}
	made[SettingsFile] = s.Text
	made[".gitattributes"] = []byte("# Converting line ends would break the checksums.\n* -text\n")
	frozenData, err := data.Files(s.Settings)
	if err != nil {
		return "", err
	}
	maps.Copy(made, frozenData)
	for name, text := range s.Equations {
		made[FrozenEquations(name)] = text
	}
	if made[editionFile], err = asJSON(e); err != nil {
		return "", err
	}
	var sums []byte
	for _, name := range slices.Sorted(maps.Keys(made)) {
		sums = fmt.Appendf(sums, "%s  %s\n", checksum(made[name]), name)
	}
	made[checksumsFile] = sums

	partial := filepath.Join(filepath.Dir(path), fmt.Sprint(wholefile.PartialPrefix, os.Getpid()))
	defer os.RemoveAll(partial)
	err = os.MkdirAll(partial, 0o777)
	for name, content := range made {
		err = errors.Join(err, os.WriteFile(filepath.Join(partial, name), content, 0o666))
	}
	if err != nil {
		return "", err
	}
	return checksum(sums), os.Rename(partial, path) // which replaces no folder
}
