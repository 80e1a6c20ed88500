package store

import (
	"cmp"
	"context"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

// acquireLock takes the writer's lock, which the system releases if the
// process dies. It waits only long enough for a glance by locked.
func acquireLock(path string) (*flock.Flock, error) {
	lock := flock.New(lockPath(path), flock.SetPermissions(0o666))
	for range 15 {
		if locked, err := lock.TryLock(); locked || err != nil {
			return lock, err
		}
		time.Sleep(20 * time.Millisecond)
	}
	return nil, ErrBusy
}

func realPath(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}

// lockPath is the same for every link to one database.
func lockPath(path string) string { return realPath(path) + ".lock" }

func (f *sqliteFile) lock(context.Context) (err error) {
	if err = cmp.Or(os.MkdirAll(filepath.Dir(f.path), 0o777), checkAccess(f.path, toWrite)); err != nil {
		return err
	}
	if f.held, err = acquireLock(f.path); err != nil {
		return err
	}
	if database, err := os.Stat(f.path); err == nil && os.Geteuid() == 0 { // as SQLite does with its own files
		_ = makeLike(lockPath(f.path), database) // some file systems have no owners
	}
	clearPartials(filepath.Dir(f.path))
	return nil
}

func (f *sqliteFile) unlock() error {
	if f.held == nil {
		return f.checkUnguardedReads()
	}
	return f.held.Close()
}

func (f *sqliteFile) locked(context.Context, Reader) bool {
	lock := flock.New(lockPath(f.path), flock.SetFlag(os.O_RDONLY))
	defer lock.Close()
	free, err := lock.TryRLock()
	return err == nil && !free
}
