package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"
)

var errServerBackup = errors.New("backup and restore are for SQLite files; on PostgreSQL use pg_dump and pg_restore, " +
	"or `freshet copy` to go between a server and a file")

// Backup copies one consistent state of the database at path, beside any
// writer, and verifies the copy. The target appears whole or not at all.
func Backup(ctx context.Context, path, target string) error {
	if OnServer(path) || OnServer(target) {
		return errServerBackup
	}
	original, err := os.Stat(path)
	if errors.Is(err, os.ErrNotExist) {
		return fmt.Errorf("database %s: %w", path, ErrNoDatabase)
	}
	if same, _ := sameFile(path, target); same {
		return errors.New("a database cannot be its own backup")
	}
	if err := cmp.Or(err, os.MkdirAll(filepath.Dir(target), 0o777)); err != nil {
		return err
	}
	return withCopy(ctx, path, target, func(partial string) error {
		_ = makeLike(partial, original) // another user's copy stays theirs
		return os.Rename(partial, target)
	})
}

// withCopy makes a verified copy beside a target, for use to put in its place.
func withCopy(ctx context.Context, path, target string, use func(partial string) error) error {
	partial, finish, err := startPartial(target)
	if err != nil {
		return err
	}
	defer finish()
	original := &sqliteFile{path: path}
	db, err := original.readers(ctx)
	if err != nil {
		return err
	}
	_, err = db.ExecContext(ctx, `VACUUM INTO ?`, partial)
	if err = errors.Join(err, db.Close(), original.checkUnguardedReads()); err != nil {
		return fmt.Errorf("copying %s to %s: %w", path, target, err)
	}
	if err := errors.Join(verify(ctx, partial), flush(partial)); err != nil {
		return fmt.Errorf("the copy of %s is not sound: %w", path, err)
	}
	return use(partial)
}

func sameFile(a, b string) (bool, error) {
	first, firstErr := os.Stat(a)
	second, err := os.Stat(b)
	return firstErr == nil && err == nil && os.SameFile(first, second), errors.Join(firstErr, err)
}

// flush puts a file on the disk, which VACUUM INTO does not promise.
func flush(path string) error {
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}

// verify checks that a file is an undamaged freshet database.
func verify(ctx context.Context, path string) error {
	s := &Store{Reader: Reader{engine: &sqliteFile{path: path}}}
	defer s.Close()
	version, err := s.connectReaders(ctx)
	if err != nil {
		return err
	}
	if version == 0 {
		return errors.New("it is empty")
	}
	faults, err := selectAll[string](ctx, s.Reader, `PRAGMA integrity_check(5)`)
	if text := strings.Join(faults, "; "); err == nil && text != "ok" {
		return errors.New(text)
	}
	return err
}

// ErrNoBackup is a backup's path with nothing at it.
var ErrNoBackup = errors.New("no such backup")

// Restore puts a verified copy of a backup in the database's place. Whatever
// was there is kept, under the name returned.
func Restore(ctx context.Context, backup, path string, now time.Time) (kept string, err error) {
	if OnServer(path) || OnServer(backup) {
		return "", errServerBackup
	}
	if _, err := os.Stat(backup); errors.Is(err, os.ErrNotExist) {
		return "", fmt.Errorf("%s: %w", backup, ErrNoBackup)
	}
	if same, _ := sameFile(backup, path); same {
		return "", errors.New("a database cannot be restored from itself")
	}
	path = realPath(path)
	// Where the database is lost, root gives the new one to the owner of its folder.
	model, err := os.Stat(path)
	if err != nil && os.Geteuid() == 0 {
		model, _ = os.Stat(filepath.Dir(path))
	}
	f := &sqliteFile{path: path}
	if err := f.lock(ctx); err != nil {
		return "", fmt.Errorf("database %s: %w", path, err)
	}
	defer f.held.Close()
	err = withCopy(ctx, backup, path, func(partial string) error {
		// Changing to WAL mode needs the file to itself, so it cannot be left to the next job.
		if err := startLog(ctx, partial); err != nil {
			return err
		}
		for _, file := range []string{partial, partial + "-wal", partial + "-shm"} {
			if model != nil {
				if err := makeLike(file, model); err != nil {
					return err
				}
			}
		}
		// An old log left beside the new file would be played into it.
		keptPath := path + ".replaced-" + now.UTC().Format("20060102-150405.000")
		if !f.absent() {
			kept = keptPath
		}
		if err := moveDatabase(path, keptPath, "", "-wal", "-shm"); err != nil {
			return err
		}
		return moveDatabase(partial, path, "-shm", "-wal", "")
	})
	if err == nil && model != nil && os.Geteuid() == 0 {
		err = makeLike(lockPath(path), model)
	}
	return kept, err
}

func startLog(ctx context.Context, path string) error {
	db, err := (&sqliteFile{path: path}).writer(ctx)
	if err != nil {
		return err
	}
	_, err = db.ExecContext(ctx, `SELECT 1 FROM database_units`)
	return errors.Join(err, db.Close())
}

func moveDatabase(from, to string, suffixes ...string) error {
	for _, suffix := range suffixes {
		if err := os.Rename(from+suffix, to+suffix); err != nil && !errors.Is(err, os.ErrNotExist) {
			return err
		}
	}
	return nil
}
