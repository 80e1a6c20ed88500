// Package backup names a database's copies for their time, and keeps the latest few.
package backup

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// Settings say where copies go, and how many stay.
type Settings struct {
	// Folder is empty for that of the database.
	Folder string `toml:"folder"`
	// Keep is zero for all.
	Keep int `toml:"keep"`
}

// Validate names the first setting that is out of range.
func (s Settings) Validate() error {
	if s.Keep < 0 {
		return errors.New("keep must not be negative")
	}
	return nil
}

// Series is the copies of one database in one folder.
type Series struct{ folder, stem string }

// Of returns the series of a database.
func (s Settings) Of(database string) Series {
	return Series{cmp.Or(s.Folder, filepath.Dir(database)), strings.TrimSuffix(filepath.Base(database), ".db")}
}

const ending = "-20060102-150405.db"

// Path names the copy that is made at a time.
func (s Series) Path(at time.Time) string {
	return filepath.Join(s.folder, s.stem+at.UTC().Format(ending))
}

// Times returns when the copies were made, oldest first.
func (s Series) Times() (times []time.Time) {
	entries, _ := os.ReadDir(s.folder) // a folder that is not there yet has none
	for _, entry := range entries {
		if rest, ours := strings.CutPrefix(entry.Name(), s.stem); ours && entry.Type().IsRegular() {
			if at, err := time.Parse(ending, rest); err == nil {
				times = append(times, at)
			}
		}
	}
	return times
}

// Expire removes all but the latest so many copies up to a time. One from the future, made under a wrong clock,
// must not outlive every new one in their stead.
func (s Series) Expire(keep int, now time.Time) (removed []string, err error) {
	times := s.Times()
	for len(times) > 0 && times[len(times)-1].After(now) {
		times = times[:len(times)-1]
	}
	for ; keep > 0 && len(times) > keep; times = times[1:] {
		if err := os.Remove(s.Path(times[0])); err != nil {
			return removed, err
		}
		removed = append(removed, s.Path(times[0]))
	}
	return removed, nil
}
