package store

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/gofrs/flock"
)

// A copy is written as TARGET.PID.partial, beside a lock that the system releases if its maker dies.

// startPartial returns the name to write under, and what to call when the copy has been renamed or given up.
func startPartial(target string) (partial string, finish func(), err error) {
	clearPartials(filepath.Dir(target))
	partial = fmt.Sprintf("%s.%d.partial", target, os.Getpid())
	lock := flock.New(partial+".lock", flock.SetPermissions(0o666))
	if err := lock.Lock(); err != nil {
		return "", nil, fmt.Errorf("%s: %w", target, errors.Unwrap(err))
	}
	return partial, func() { removePartial(partial, lock) }, nil
}

func removePartial(partial string, lock *flock.Flock) {
	lock.Close()
	for _, suffix := range []string{"", "-journal", "-wal", "-shm", ".lock"} {
		os.Remove(partial + suffix)
	}
}

// partialName also matches the copies of earlier releases, which had no lock.
var partialName = regexp.MustCompile(`\.\d+\.partial\.lock$|\.(db|sqlite3?|backup|restoring)\.\d+\.partial$`)

// clearPartials removes the copies in a folder whose makers were killed.
func clearPartials(folder string) {
	entries, _ := os.ReadDir(folder) // what cannot be cleared now is tried the next time
	for _, entry := range entries {
		if !partialName.MatchString(entry.Name()) {
			continue
		}
		partial := filepath.Join(folder, strings.TrimSuffix(entry.Name(), ".lock"))
		lock := flock.New(partial + ".lock")
		if free, _ := lock.TryLock(); free {
			removePartial(partial, lock)
		}
	}
}
