package ingest

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// entry is a file to load, or a path that cannot be.
type entry struct {
	// path is as the user would write it; location is absolute.
	path, location string
	// root is the location or pattern that was asked for, by which it was found.
	root string
	// named is set for a path that was asked for, and not merely found in a folder.
	named bool
	// fault is why the path cannot be listed or opened.
	fault error
}

// walker lists the files under some paths, following links.
type walker struct {
	excluded []fs.FileInfo
	seen     map[string]bool
	entries  []entry
	folders  []entry // those that were named
	roots    []string
	// any is set if anything that was asked for exists, be it only an empty folder.
	any bool
}

// walk returns each file once, in order of location. Hidden files in folders
// and the excluded paths are left out.
func walk(paths, excluded []string) *walker {
	w := &walker{seen: map[string]bool{}}
	for _, path := range excluded {
		if info, err := os.Stat(path); err == nil {
			w.excluded = append(w.excluded, info)
		}
	}
	// Backwards, a file that is named comes before a folder that holds it.
	for _, path := range slices.Backward(slices.Sorted(slices.Values(paths))) {
		w.visitRoot(path)
	}
	slices.SortFunc(w.entries, func(a, b entry) int { return cmp.Compare(a.location, b.location) })
	return w
}

// visitRoot takes a path that does not exist for a pattern, if it is one within a folder that does.
func (w *walker) visitRoot(path string) {
	root, _ := filepath.Abs(path) // visit tells the fault
	w.roots = append(w.roots, root)
	_, err := os.Stat(path)
	if i := strings.IndexAny(path, "*?["); errors.Is(err, fs.ErrNotExist) && i >= 0 {
		matches, badPattern := filepath.Glob(path)
		if _, err := os.Stat(filepath.Dir(path[:i] + "_")); err == nil && badPattern == nil {
			for _, match := range matches {
				w.visitFound(match)
			}
			w.any = true
			return
		}
	}
	w.any = w.any || !errors.Is(err, fs.ErrNotExist)
	w.visit(path, true)
}

func (w *walker) visitFound(path string) {
	// Office marks an open document with a file named ~$NAME.
	if name := filepath.Base(path); !strings.HasPrefix(name, ".") && !strings.HasPrefix(name, "~$") {
		w.visit(path, false)
	}
}

func (w *walker) visit(path string, named bool) {
	location, absErr := filepath.Abs(path)
	e := entry{path: path, location: cmp.Or(location, path), root: w.roots[len(w.roots)-1], named: named}
	target, linkErr := filepath.EvalSymlinks(e.location)
	if linkErr != nil {
		target = e.location
	}
	if w.seen[target] {
		return
	}
	w.seen[target] = true
	info, err := os.Stat(path)
	excluded := err == nil &&
		slices.ContainsFunc(w.excluded, func(other fs.FileInfo) bool { return os.SameFile(info, other) })
	switch e.fault = cmp.Or(absErr, err); {
	case e.fault != nil:
	case info.IsDir() && (named || !excluded):
		if e.fault = w.visitFolder(e); e.fault == nil {
			return
		}
	case excluded && named:
		e.fault = errors.New("it is a part of the database")
	case excluded, !named && !info.Mode().IsRegular():
		return
	}
	w.entries = append(w.entries, e)
}

func (w *walker) visitFolder(folder entry) error {
	children, err := os.ReadDir(folder.path)
	for _, child := range children {
		w.visitFound(filepath.Join(folder.path, child.Name()))
	}
	if folder.named && err == nil {
		w.folders = append(w.folders, folder)
	}
	return err
}

// holds reports whether a location is the folder or lies under it.
func (folder entry) holds(location string) bool {
	return strings.HasPrefix(location+string(filepath.Separator),
		strings.TrimSuffix(folder.location, string(filepath.Separator))+string(filepath.Separator))
}
