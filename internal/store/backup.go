package store

import (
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
	if _, err := os.Stat(path); errors.Is(err, os.ErrNotExist) {
		return fmt.Errorf("database %s: %w", path, ErrNoDatabase)
	}
	if same, _ := sameFile(path, target); same {
		return errors.New("a database cannot be its own backup")
	}
	if err := os.MkdirAll(filepath.Dir(target), 0o777); err != nil {
		return err
	}
	partial := fmt.Sprintf("%s.%d.partial", target, os.Getpid())
	defer os.Remove(partial)
	db, err := connect(path, "mode=ro")
	if err != nil {
		return err
	}
	defer db.Close()
	if _, err := db.ExecContext(ctx, `VACUUM INTO ?`, partial); err != nil {
		return fmt.Errorf("copying %s to %s: %w", path, target, err)
	}
	if err := errors.Join(verify(ctx, partial), flush(partial)); err != nil {
		return fmt.Errorf("the copy of %s is not sound: %w", path, err)
	}
	return os.Rename(partial, target)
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
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	lock, err := acquireLock(path)
	if err != nil {
		return "", fmt.Errorf("database %s: %w", path, err)
	}
	defer lock.Close()
	incoming := path + ".restoring"
	defer os.Remove(incoming)
	if err := Backup(ctx, backup, incoming); err != nil {
		return "", err
	}
	// An old log left beside the new file would be played into it.
	keptPath := path + ".replaced-" + now.UTC().Format("20060102-150405.000")
	for _, suffix := range []string{"", "-wal", "-shm"} {
		switch err := os.Rename(path+suffix, keptPath+suffix); {
		case err == nil && suffix == "":
			kept = keptPath
		case err != nil && !errors.Is(err, os.ErrNotExist):
			return kept, err
		}
	}
	return kept, os.Rename(incoming, path)
}
