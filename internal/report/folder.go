package report

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/freshet-hydro/freshet/internal/report/wholefile"
)

const (
	manifestName   = ".freshet-pages.json"
	editionsFolder = "editions"
)

// fingerprint sums up everything that a file was made from. The zero
// fingerprint is that of a file which must be made again.
type fingerprint uint64

// folder is the output folder. Its manifest lists the files that freshet wrote
// there, and no other file is ever removed. Names are relative, with slashes.
type folder struct {
	root    string
	present map[string]bool // as the run began

	mutex    sync.Mutex
	manifest map[string]fingerprint
}

func openFolder(root string) (*folder, error) {
	f := &folder{root: root, present: map[string]bool{}, manifest: map[string]fingerprint{}}
	if err := os.MkdirAll(root, 0o777); err != nil {
		return nil, err
	}
	empty := map[string]bool{} // as a power cut can leave a file
	for _, dir := range []string{".", sitesFolder, regionsFolder, boundFolder} {
		entries, err := os.ReadDir(f.path(dir))
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
		for _, entry := range entries {
			name := path.Join(dir, entry.Name())
			if !strings.HasPrefix(entry.Name(), wholefile.PartialPrefix) {
				info, err := entry.Info()
				f.present[name], empty[name] = true, err == nil && info.Size() == 0
			} else if err := os.RemoveAll(f.path(name)); err != nil { // left by a run that was killed
				return nil, err
			}
		}
	}
	// Without a readable manifest every page is simply rendered again.
	var listed map[string]fingerprint
	if data, err := os.ReadFile(f.path(manifestName)); err == nil && json.Unmarshal(data, &listed) == nil {
		for name, made := range listed {
			if empty[name] {
				made = 0
			}
			if f.present[name] {
				f.manifest[name] = made
			}
		}
	}
	return f, nil
}

func (f *folder) path(name string) string { return filepath.Join(f.root, filepath.FromSlash(name)) }

// current reports whether a file is there and was made from the same inputs.
func (f *folder) current(name string, made fingerprint) bool {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	return made != 0 && f.manifest[name] == made
}

// lists reports whether freshet wrote a file that is still there.
func (f *folder) lists(name string) bool {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	_, listed := f.manifest[name]
	return listed
}

// note puts a file in the manifest.
func (f *folder) note(name string, made fingerprint) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	f.manifest[name] = made
}

// write stores a file unless it already has that content.
func (f *folder) write(name string, made fingerprint, content []byte) (changed bool, err error) {
	if changed, err = replaceFile(f.path(name), content); err == nil {
		f.note(name, made)
	}
	return changed, err
}

// replaceFile leaves a file alone if it already has that content.
func replaceFile(target string, content []byte) (changed bool, err error) {
	if old, err := os.ReadFile(target); err == nil && bytes.Equal(old, content) {
		return false, nil
	}
	err = wholefile.WriteBytes(target, content)
	return err == nil, err
}

// prune removes the listed files that are no longer wanted.
func (f *folder) prune(wanted func(name string) bool) (removed int, err error) {
	for name := range f.manifest {
		if wanted(name) {
			continue
		}
		if err := os.Remove(f.path(name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return removed, err
		}
		if f.present[name] {
			removed++
		}
		delete(f.manifest, name)
	}
	return removed, nil
}

func (f *folder) saveManifest() error {
	data, err := json.Marshal(f.manifest)
	if err == nil {
		_, err = replaceFile(f.path(manifestName), data)
	}
	return err
}

// keepEdition makes editions/DATE a copy of the reports as they stand. Files
// are replaced and never edited, so hard links serve and cost no space. A second
// edition of one day is DATE-2, unless it would be the same as the first.
func (f *folder) keepEdition(date string) (string, error) {
	draft, edition := f.path(wholefile.PartialPrefix+date), f.path(path.Join(editionsFolder, date))
	for n := 2; ; n++ {
		if _, err := os.Lstat(edition); err != nil {
			break
		}
		if f.isKeptIn(edition) {
			return edition, nil
		}
		edition = f.path(path.Join(editionsFolder, fmt.Sprint(date, "-", n)))
	}
	for _, name := range slices.Sorted(maps.Keys(f.manifest)) {
		if err := linkOrCopy(f.path(name), filepath.Join(draft, filepath.FromSlash(name))); err != nil &&
			!errors.Is(err, fs.ErrNotExist) {
			return "", err
		}
	}
	if err := os.MkdirAll(filepath.Dir(edition), 0o777); err != nil {
		return "", err
	}
	return edition, os.Rename(draft, edition)
}

func (f *folder) isKeptIn(edition string) bool {
	for name := range f.manifest {
		now, _ := os.ReadFile(f.path(name))
		if kept, _ := os.ReadFile(filepath.Join(edition, filepath.FromSlash(name))); !bytes.Equal(kept, now) {
			return false
		}
	}
	return true
}

func linkOrCopy(source, target string) error {
	if err := os.MkdirAll(filepath.Dir(target), 0o777); err != nil {
		return err
	}
	if os.Link(source, target) == nil {
		return nil
	}
	content, err := os.ReadFile(source)
	if err != nil {
		return err
	}
	return os.WriteFile(target, content, 0o666)
}
