package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"

	"github.com/gofrs/flock"
	migratesqlite "github.com/golang-migrate/migrate/v4/database/sqlite"
	"github.com/jmoiron/sqlx"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// sqliteFile is the default engine. Writes take turns on one connection.
type sqliteFile struct {
	kept sync.Map // of each pool, its keptStatements
	path string
	held *flock.Flock
	// unguarded is the file as it was when first read without SQLite's locks.
	unguarded atomic.Pointer[fs.FileInfo]
}

func (f *sqliteFile) absent() bool {
	_, err := os.Stat(f.path)
	return errors.Is(err, os.ErrNotExist)
}

func (f *sqliteFile) readers(ctx context.Context) (*sqlx.DB, error) {
	if f.held != nil {
		if err := f.rollBackFirstJournal(ctx); err != nil {
			return nil, err
		}
	}
	if err := checkAccess(f.path, toRead); err != nil {
		return nil, err
	}
	db, err := connectWith(f.path, f.readOnly)
	if err != nil {
		return nil, err
	}
	if db.SetMaxIdleConns(64); f.lacksLog() != nil { // such a connection would never see a later write
		db.SetMaxIdleConns(0)
	}
	return db, nil
}

// rollBackFirstJournal clears what is left by a kill while a new database
// changes to WAL mode. A read-only connection cannot get past it.
func (f *sqliteFile) rollBackFirstJournal(ctx context.Context) error {
	read := func(mode string) error {
		db, err := connect(f.path, mode)
		if err != nil {
			return err
		}
		_, err = db.ExecContext(ctx, `PRAGMA schema_version`)
		return errors.Join(err, db.Close())
	}
	if fault, ok := errors.AsType[*sqlite.Error](read("mode=ro")); ok &&
		fault.Code() == sqlite3.SQLITE_READONLY_ROLLBACK {
		return read("mode=rw")
	}
	return nil
}

func (f *sqliteFile) writer(context.Context) (*sqlx.DB, error) {
	db, err := connect(f.path,
		"_txlock=immediate&_pragma=journal_mode(WAL)&_pragma=synchronous(NORMAL)&_pragma=journal_size_limit(67108864)")
	if err == nil {
		db.SetMaxOpenConns(1)
	}
	return db, err
}

func (f *sqliteFile) migrate(ctx context.Context, s *Store, version uint) error {
	if version == latestVersion() {
		return nil
	}
	if err := f.backUpBeforeMigrating(ctx, s.Reader, version); err != nil {
		return err
	}
	driver, err := migratesqlite.WithInstance(s.writer.DB, &migratesqlite.Config{})
	if err != nil {
		return err
	}
	return migrateUp(driver, func(migration string) string { return migration })
}

// backUpBeforeMigrating keeps the database as its own release wrote it, unless
// it is a new one, or one whose creation was cut short.
func (f *sqliteFile) backUpBeforeMigrating(ctx context.Context, r Reader, version uint) error {
	if version == 0 {
		return nil
	}
	if _, finished, err := selectOne[int](ctx, r, `SELECT 1 FROM database_units`); !finished {
		return err
	}
	if err := Backup(ctx, f.path, fmt.Sprintf("%s.format-%d.backup", f.path, version)); err != nil {
		return fmt.Errorf("it must be migrated, but the backup that comes first failed: %w", err)
	}
	return nil
}

func (*sqliteFile) begin(context.Context, *Tx) error { return nil }

func (*sqliteFile) catalogue() string {
	return `SELECT t.name AS owner, t.type = 'view' AS is_view, c.cid + 1 AS position, c.name, c.type
		FROM sqlite_schema t JOIN pragma_table_info(t.name) c WHERE t.type IN ('table', 'view')`
}

func (*sqliteFile) load(ctx context.Context, tx *Tx, table string, columns []string, cells []any) error {
	return tx.insertCells(ctx, table, columns, cells, nil)
}

func (*sqliteFile) renumber(context.Context, *Tx) error { return nil }

func (*sqliteFile) refreshStatistics(context.Context, *Store) error { return nil }

func (f *sqliteFile) query(ctx context.Context, _ *Store, out RowWriter, query string, args []any) error {
	// A connection of its own, so that the query's pragmas end with it.
	db, err := connect(f.path, f.readOnly()+"&_pragma=query_only(1)")
	if err != nil {
		return err
	}
	defer db.Close()
	conn, err := db.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	// VACUUM INTO attaches its target, so this stops that too.
	if _, err := sqlite.Limit(conn, sqlite3.SQLITE_LIMIT_ATTACHED, 0); err != nil {
		return err
	}
	rows, err := conn.QueryContext(ctx, query, args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	return stream(rows, out)
}

// Files returns the paths of the files that make up the database. Opening one
// of them from this process would release SQLite's locks on it.
func (s *Store) Files() []string {
	f, ok := s.engine.(*sqliteFile)
	if !ok {
		return nil
	}
	path := realPath(f.path)
	return []string{path, path + "-wal", path + "-shm", lockPath(f.path)}
}

// Place is where the database is: an absolute path with no link in it, or a server's Name.
func (s *Store) Place() string {
	if files := s.Files(); len(files) > 0 {
		absolute, _ := filepath.Abs(files[0]) // it has been opened by that name
		return realPath(absolute)
	}
	return s.name
}
