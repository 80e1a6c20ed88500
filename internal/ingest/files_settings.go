package ingest

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/source"
)

// FileSettings name the files and folders that belong to the network.
type FileSettings struct {
	Paths   []string     `toml:"paths"`
	Sources []FileSource `toml:"source"`
}

// FileSource is a path, and how its files are to be read.
type FileSource struct {
	Path  string `toml:"path"`
	Prune bool   `toml:"prune"`
	Flags
	// Hints are what the Flags come to. The command line fills them in.
	Hints source.Hints `toml:"-"`
}

// Flags are those of the command line that say what a file cannot.
type Flags struct {
	Site       string   `toml:"site"`
	Unit       string   `toml:"unit"`
	Columns    string   `toml:"columns"`
	Variable   string   `toml:"variable"`
	Basis      string   `toml:"basis"`
	AreaUnit   string   `toml:"area_unit"`
	DateOrder  string   `toml:"date_order"`
	LatestYear *int     `toml:"latest_year"`
	Decimal    string   `toml:"decimal"`
	Encoding   string   `toml:"encoding"`
	Missing    []string `toml:"missing"`
	Rows       string   `toml:"rows"`
	Across     string   `toml:"across"`
	Where      string   `toml:"where"`
	SiteDigits *int     `toml:"site_digits"`
}

// All returns every path that is configured.
func (s FileSettings) All() []string {
	paths := slices.Clone(s.Paths)
	for _, source := range s.Sources {
		paths = append(paths, source.Path)
	}
	return paths
}

func (s FileSettings) validate() error {
	if slices.Contains(s.Paths, "") {
		return errors.New("paths must not hold an empty path")
	}
	if slices.Contains(s.All(), "") {
		return errors.New("each source needs a path")
	}
	return nil
}

// reading is how one file is read.
type reading struct {
	hints source.Hints
	prune bool
}

// readingOf lays a request's flags on those of the source that names a file most closely, or last.
func (s FileSettings) readingOf(location string, flags source.Hints) reading {
	var r reading
	nearest := len(location)
	for _, source := range s.Sources {
		pattern, _ := filepath.Abs(source.Path) // without a working folder nothing matches
		if depth, named := depthBelow(pattern, location); named && depth <= nearest {
			r, nearest = reading{source.Hints, source.Prune}, depth
		}
	}
	given, hints := reflect.ValueOf(flags), reflect.ValueOf(&r.hints).Elem()
	for _, field := range reflect.VisibleFields(given.Type()) {
		if value := given.FieldByIndex(field.Index); !field.Anonymous && field.IsExported() && !value.IsZero() {
			hints.FieldByIndex(field.Index).Set(value)
		}
	}
	return r
}

// fingerprint stands for all but a file's bytes that decides what is read from it: the program, and after a slash any
// flags.
func (r reading) fingerprint() string {
	digest := func(of any) string { return fmt.Sprintf("%.6x", sha256.Sum256(fmt.Append(nil, of))) }
	if r.hints.KnownSites, r.hints.Today = nil, 0; digest(r) == digest(reading{}) {
		return digest(job.Version()) + "/"
	}
	return digest(job.Version()) + "/" + digest(r)
}

func sameFlags(a, b string) bool {
	_, a, _ = strings.Cut(a, "/")
	_, b, _ = strings.Cut(b, "/")
	return a == b
}

// depthBelow reports whether a path or pattern names a location or a folder that holds it, and how far above it.
func depthBelow(pattern, location string) (depth int, named bool) {
	for ; ; depth++ {
		if matches, _ := filepath.Match(pattern, location); matches || location == pattern {
			return depth, true
		}
		above := filepath.Dir(location)
		if above == location {
			return 0, false
		}
		location = above
	}
}
