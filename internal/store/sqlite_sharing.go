package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"os/user"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/jmoiron/sqlx"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// SQLite needs a -wal and a -shm file beside a database, and makes them if they are missing. A reader who may not
// write to the folder then fails, and one who may leaves files that the owner cannot use. So a writer keeps them.

// connector chooses each connection's options as it is made.
type connector struct {
	driver  driver.Driver
	address url.URL
	options func() string
}

func (c connector) Driver() driver.Driver { return c.driver }

func (c connector) Connect(context.Context) (driver.Conn, error) {
	c.address.RawQuery = "_pragma=busy_timeout(30000)&" + c.options()
	conn, err := c.driver.Open(c.address.String())
	if control, ok := conn.(sqlite.FileControl); ok && err == nil {
		if _, err = control.FileControlPersistWAL("main", 1); err != nil {
			return nil, errors.Join(err, conn.Close())
		}
	}
	return conn, err
}

func connect(path, options string) (*sqlx.DB, error) {
	return connectWith(path, func() string { return options })
}

func connectWith(path string, options func() string) (*sqlx.DB, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	registered, err := sql.Open("sqlite", "")
	if err != nil {
		return nil, err
	}
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/")}
	return sqlx.NewDb(sql.OpenDB(connector{registered.Driver(), address, options}), "sqlite"), registered.Close()
}

// readOnly gives the options of a connection that leaves no file behind for another user.
func (f *sqliteFile) readOnly() string {
	if info := f.lacksLog(); info != nil {
		f.unguarded.CompareAndSwap(nil, &info)
		return "mode=ro&immutable=1"
	}
	return "mode=ro"
}

// lacksLog describes the database if it is another user's and has no log beside it, and so no writer.
func (f *sqliteFile) lacksLog() fs.FileInfo {
	info, err := os.Stat(f.path)
	if err != nil || f.held != nil {
		return nil
	}
	if owner, _, known := ownerOf(info); !known || os.Geteuid() == owner || os.Geteuid() == 0 {
		return nil
	}
	log, logErr := os.Stat(realPath(f.path) + "-wal")
	if _, indexErr := os.Stat(realPath(f.path) + "-shm"); logErr == nil && (indexErr == nil || log.Size() > 0) {
		return nil
	}
	return info
}

// checkUnguardedReads fails if the file changed under a connection that could take no lock.
func (f *sqliteFile) checkUnguardedReads() error {
	if before := f.unguarded.Load(); before != nil {
		if now, err := os.Stat(f.path); err != nil || !now.ModTime().Equal((*before).ModTime()) {
			return fmt.Errorf("database %s changed while it was being read; try again", f.path)
		}
	}
	return nil
}

// The modes of access(2).
const (
	toRead  = 4
	toWrite = 2
)

// MayWrite reports whether this user could run a job on a database file.
func MayWrite(path string) bool { return permitted(path, toWrite) }

// checkAccess names the first of a database's files that is closed to this user.
func checkAccess(path string, access uint32) error {
	path = realPath(path)
	for _, file := range []string{path, path + "-wal", path + "-shm", lockPath(path)} {
		needed, verb := access, map[uint32]string{toRead: "read", toWrite: "write"}[access]
		if file == lockPath(path) {
			if needed, verb = toRead, "open"; access == toRead {
				continue
			}
		}
		if info, err := os.Stat(file); err == nil && !permitted(file, needed) {
			return fmt.Errorf("%s may not %s %s, which %s",
				userName(os.Geteuid()), verb, file, describeOwnership(info))
		}
	}
	return nil
}

func describeOwnership(info fs.FileInfo) string {
	owner, _, _ := ownerOf(info)
	return fmt.Sprintf("belongs to %s and has the mode %04o", userName(owner), info.Mode().Perm())
}

func userName(id int) string {
	if found, err := user.LookupId(strconv.Itoa(id)); err == nil {
		return found.Username
	}
	return "user " + strconv.Itoa(id)
}

// Obstacles names the files that another user has left beside the database, and that will stop its owner's jobs.
func (s *Store) Obstacles() (found []string) {
	files := s.Files()
	if len(files) == 0 {
		return nil
	}
	database, err := os.Stat(files[0])
	if err != nil {
		return nil
	}
	owner, _, _ := ownerOf(database)
	for _, file := range files[1:] {
		info, err := os.Stat(file)
		if err != nil || owner == 0 {
			continue
		}
		shared := fs.FileMode(0o022)
		if file == lockPath(files[0]) {
			shared = 0o044
		}
		if other, _, _ := ownerOf(info); other != owner && info.Mode()&shared == 0 {
			found = append(found, fmt.Sprintf("%s %s, so %s cannot run a job: change its owner",
				file, describeOwnership(info), userName(owner)))
		}
	}
	return found
}

// makeLike gives a file the owner, group and mode of another.
func makeLike(path string, model fs.FileInfo) error {
	if err := os.Chmod(path, model.Mode().Perm()&0o666); err != nil {
		return err
	}
	owner, group, known := ownerOf(model)
	if known && os.Chown(path, owner, group) != nil && owner != os.Geteuid() {
		return fmt.Errorf("%s cannot give files to %s: run this as that user", userName(os.Geteuid()), userName(owner))
	}
	return nil
}

func faultCode(err error) int {
	if fault, ok := errors.AsType[*sqlite.Error](err); ok {
		return fault.Code() & 0xff
	}
	return sqlite3.SQLITE_OK
}

// IsDamaged reports whether an error comes from a database file that is corrupt.
func IsDamaged(err error) bool {
	return faultCode(err) == sqlite3.SQLITE_CORRUPT || faultCode(err) == sqlite3.SQLITE_NOTADB
}

// plainBusy words SQLite's own refusal, which another program's write brings about.
func plainBusy(err error) error {
	if faultCode(err) == sqlite3.SQLITE_BUSY {
		return lockedError{}
	}
	return err
}

type lockedError struct{}

func (lockedError) Error() string {
	return "another program has kept it locked for 30 seconds; try again when that has finished"
}

func (lockedError) Is(target error) bool { return target == ErrBusy }
