package store

import (
	"context"

	"github.com/jmoiron/sqlx"
)

// engine is all that differs between SQLite and PostgreSQL. Every statement
// outside its two implementations runs on both.
type engine interface {
	// absent reports a database that can be seen not to exist without connecting.
	absent() bool
	readers(context.Context) (*sqlx.DB, error)
	writer(context.Context) (*sqlx.DB, error)

	// lock makes this process the one writer, or returns ErrBusy. The lock goes
	// when the process does.
	lock(context.Context) error
	unlock() error
	locked(context.Context, Reader) bool

	// migrate brings the schema from a version, zero for none, to the latest.
	migrate(ctx context.Context, s *Store, version uint) error
	// begin is the first thing done in a write transaction.
	begin(context.Context, *Tx) error
	// statements is how a transaction runs them.
	statements(context.Context, *sqlx.DB, *sqlx.Tx) (_ sqlx.ExtContext, afterwards func())
	// catalogue selects owner, is_view, position, name and type for each column of
	// every table and view.
	catalogue() string

	// load adds rows to a table in the quickest way. cells has them end to end.
	load(ctx context.Context, tx *Tx, table string, columns []string, cells []any) error
	// addDays adds days that the record lacks.
	addDays(context.Context, *Tx, dayUpdate) error
	// renumber makes the ids that are next given out follow those that were loaded.
	renumber(context.Context, *Tx) error
	// refreshStatistics tells the query planner of a large change.
	refreshStatistics(context.Context, *Store) error
	// query runs a user's query so that it can change nothing.
	query(ctx context.Context, s *Store, out RowWriter, query string, args []any) error
}

func engineAt(address string) (engine, error) {
	if OnServer(address) {
		return newPostgres(address)
	}
	return &sqliteFile{path: address}, nil
}

// tableColumn is a row of an engine's catalogue.
type tableColumn struct {
	Table string `db:"owner"`
	Name  string `db:"name"`
}

// tableColumns returns the columns of every table, the task queue's apart.
func (r Reader) tableColumns(ctx context.Context) ([]tableColumn, error) {
	return selectAll[tableColumn](ctx, r, `SELECT owner, name FROM (`+r.engine.catalogue()+`) c
		WHERE NOT is_view AND owner <> 'schema_migrations' AND owner NOT LIKE 'river%' AND owner NOT LIKE 'sqlite%'
		ORDER BY owner, position`)
}
