// Package store holds every SQL statement of freshet, and nothing else. The
// database is a SQLite file or a schema on a PostgreSQL server.
package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"

	"github.com/jmoiron/sqlx"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Reader runs queries: on a Store each by itself, in a Snapshot all on one
// state of the database.
type Reader struct {
	db     sqlx.ExtContext
	engine engine
	units  gauge.System
}

// Units returns the unit system that the database was created with.
func (r Reader) Units() gauge.System { return r.units }

// Tx is a write transaction.
type Tx struct {
	Reader
	tx   *sqlx.Tx
	conn *sqlx.Conn
}

// Store is an open database. It is safe for concurrent use, and reads never
// wait for writes.
type Store struct {
	Reader
	readers *sqlx.DB
	writer  *sqlx.DB // nil if opened for reading
	name    string
}

// The reasons why a database cannot be opened that a caller may act on.
var (
	ErrNoDatabase = errors.New("there is none yet: load records with `freshet ingest`, or name the database with --db")
	ErrBusy       = errors.New("another freshet run is writing to it; try again when that has finished")
	ErrOtherUnits = errors.New("a database's units are fixed when it is created")
)

// Open opens a database for writing, creating it or migrating it as needed.
// Only one process can have it so. An empty units accepts the database's own,
// and gives a new database US units.
func Open(ctx context.Context, address string, units gauge.System) (*Store, error) {
	return open(address, func(s *Store) error { return s.openForWriting(ctx, units) })
}

// OpenReadOnly opens an existing database beside any writer. One from an
// earlier release is migrated first.
func OpenReadOnly(ctx context.Context, address string) (*Store, error) {
	return open(address, func(s *Store) error {
		version, err := s.existingVersion(ctx)
		if err == nil && version < latestVersion() {
			_, err = open(address, func(w *Store) error { return errors.Join(w.openForWriting(ctx, ""), w.Close()) })
		}
		if err != nil {
			return err
		}
		return sqlx.GetContext(ctx, s.db, &s.units, `SELECT system FROM database_units`)
	})
}

// MustExist returns ErrNoDatabase, with the name, if Open would have to create
// the database. It leaves any other fault for Open to tell.
func MustExist(ctx context.Context, address string) error {
	_, err := open(address, func(s *Store) error {
		_, err := s.existingVersion(ctx)
		return errors.Join(err, s.Close())
	})
	if errors.Is(err, ErrNoDatabase) {
		return err
	}
	return nil
}

func open(address string, prepare func(*Store) error) (s *Store, err error) {
	s = &Store{name: Name(address)}
	if s.engine, err = engineAt(address); err != nil {
		return nil, fmt.Errorf("database %s: %w", Name(address), err)
	}
	if err = prepare(s); err != nil {
		return nil, errors.Join(fmt.Errorf("database %s: %w", Name(address), plainBusy(err)), s.Close())
	}
	return s, nil
}

func (s *Store) existingVersion(ctx context.Context) (uint, error) {
	if s.engine.absent() {
		return 0, ErrNoDatabase
	}
	version, err := s.connectReaders(ctx)
	if err == nil && version == 0 {
		err = ErrNoDatabase
	}
	return version, err
}

func (s *Store) openForWriting(ctx context.Context, units gauge.System) (err error) {
	if err = s.engine.lock(ctx); err != nil {
		return err
	}
	// Look through a read-only connection first: a database that is refused
	// must stay as it was.
	var version uint
	if !s.engine.absent() {
		if version, err = s.connectReaders(ctx); err != nil {
			return err
		}
	}
	if s.writer, err = s.engine.writer(ctx); err != nil {
		return err
	}
	if err = s.engine.migrate(ctx, s, version); err != nil {
		return err
	}
	if s.readers == nil {
		if _, err = s.connectReaders(ctx); err != nil {
			return err
		}
	}
	return s.Write(ctx, func(tx *Tx) (err error) {
		if s.units, err = tx.ensureUnits(ctx, units); err != nil {
			return err
		}
		return errors.Join(tx.fillDictionary(ctx), tx.markDeadRuns(ctx))
	})
}

// connectReaders opens the read-only pool and returns the schema's version.
func (s *Store) connectReaders(ctx context.Context) (version uint, err error) {
	if s.readers, err = s.engine.readers(ctx); err != nil {
		return 0, err
	}
	s.db = s.readers
	return s.schemaVersion(ctx)
}

func (tx *Tx) ensureUnits(ctx context.Context, wanted gauge.System) (gauge.System, error) {
	units, found, err := selectOne[gauge.System](ctx, tx.Reader, `SELECT system FROM database_units`)
	switch {
	case err != nil:
		return "", err
	case found && wanted != "" && wanted != units:
		return "", fmt.Errorf("it holds %s units, not %s: %w", units, wanted, ErrOtherUnits)
	case found:
		return units, nil
	case wanted == "":
		wanted = gauge.US
	}
	return wanted, insertRows(ctx, tx, "database_units",
		key{{"system", wanted}, {"area_unit", wanted.AreaUnit()}}, keyOnly{})
}

// Close releases the database. It may be called again.
func (s *Store) Close() error {
	var err error
	// The writer goes last, so that SQLite can fold its log into the file.
	for _, pool := range []*sqlx.DB{s.readers, s.writer} {
		if pool != nil {
			err = errors.Join(err, pool.Close())
		}
	}
	return errors.Join(err, s.engine.unlock())
}

// WriterActive reports whether any process has the database open for writing.
func (s *Store) WriterActive(ctx context.Context) bool { return s.engine.locked(ctx, s.Reader) }

// RefreshStatistics is for a writer that may have added many rows.
func (s *Store) RefreshStatistics(ctx context.Context) error {
	return s.engine.refreshStatistics(ctx, s)
}

// Write runs work in a transaction, and commits it unless work fails.
func (s *Store) Write(ctx context.Context, work func(*Tx) error) error {
	if s.writer == nil {
		return errors.New("the database is open for reading only")
	}
	return s.transact(ctx, s.writer, &sql.TxOptions{}, func(tx *Tx) error {
		if err := s.engine.begin(ctx, tx); err != nil {
			return err
		}
		return work(tx)
	})
}

// Snapshot runs work on one unchanging state of the database.
func (s *Store) Snapshot(ctx context.Context, work func(Reader) error) error {
	return s.transact(ctx, s.readers,
		&sql.TxOptions{ReadOnly: true, Isolation: sql.LevelRepeatableRead}, func(tx *Tx) error {
			return work(tx.Reader)
		})
}

func (s *Store) transact(ctx context.Context, db *sqlx.DB, options *sql.TxOptions, work func(*Tx) error) error {
	conn, err := db.Connx(ctx)
	if err != nil {
		return err
	}
	afterwards := func() {}
	defer func() {
		conn.Close()
		afterwards()
	}()
	tx, err := conn.BeginTxx(ctx, options)
	if err != nil {
		return plainBusy(err)
	}
	defer tx.Rollback() //nolint:errcheck // does nothing after a commit, and work's error says more
	statements, afterwards := s.engine.statements(ctx, db, tx)
	if err := work(&Tx{Reader{statements, s.engine, s.units}, tx, conn}); err != nil {
		return err
	}
	return tx.Commit()
}

// Attempt runs work and, if it fails, undoes its writes and no others.
func (tx *Tx) Attempt(ctx context.Context, work func() error) error {
	if err := tx.exec(ctx, `SAVEPOINT attempt`); err != nil {
		return err
	}
	if err := work(); err != nil {
		if undoErr := tx.exec(ctx, `ROLLBACK TO attempt; RELEASE attempt`); undoErr != nil {
			return fmt.Errorf("%s; undoing it: %w", err.Error(), undoErr)
		}
		return err
	}
	return tx.exec(ctx, `RELEASE attempt`)
}
