package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"time"

	migratepgx "github.com/golang-migrate/migrate/v4/database/pgx/v5"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/jmoiron/sqlx"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/riverqueue/river/rivermigrate"

	schema "github.com/freshet-hydro/freshet/sql"
)

// postgres is the engine for a server. The database is the first schema of the
// connection's search path.
type postgres struct {
	config *pgxpool.Config
	// holder is the connection that has the writer's lock.
	holder *pgx.Conn
	// turn is that of this writer, or of the one that this worker serves.
	turn Turn
	// task, unless zero, is the queued task that this worker's writes belong to.
	task int64
}

func newPostgres(address string) (*postgres, error) {
	if _, err := parseURL(address); err != nil {
		return nil, err
	}
	config, err := pgxpool.ParseConfig(address)
	if err != nil {
		// The library's own message quotes the address.
		_, cause, _ := strings.Cut(err.Error(), "`: ")
		return nil, fmt.Errorf("its parameters cannot be used: %s", cause)
	}
	if config.ConnConfig.ConnectTimeout == 0 {
		config.ConnConfig.ConnectTimeout = 30 * time.Second
	}
	if parameters := config.ConnConfig.RuntimeParams; parameters["application_name"] == "" {
		parameters["application_name"] = "freshet"
	}
	return &postgres{config: config}, nil
}

func (p *postgres) connect() *sqlx.DB {
	db := sqlx.NewDb(sql.OpenDB(plainConnector{stdlib.GetConnector(*p.config.ConnConfig)}), "pgx")
	db.SetMaxIdleConns(64)
	db.SetConnMaxIdleTime(time.Minute)
	return db
}

func (*postgres) absent() bool { return false }

func (p *postgres) readers(context.Context) (*sqlx.DB, error) { return p.connect(), nil }

func (p *postgres) writer(context.Context) (*sqlx.DB, error) { return p.connect(), nil }

func (p *postgres) migrate(ctx context.Context, s *Store, version uint) error {
	if version < latestVersion() {
		db := p.connect() // the driver keeps a connection until it closes the pool
		defer db.Close()
		driver, err := migratepgx.WithInstance(db.DB, &migratepgx.Config{})
		if err != nil {
			return err
		}
		if err := errors.Join(migrateUp(driver, schema.ForPostgreSQL), driver.Close()); err != nil {
			return err
		}
	}
	if err := p.migrateQueue(ctx); err != nil {
		return fmt.Errorf("migrating the task queue: %w", err)
	}
	return p.takeTurn(ctx, s.writer)
}

func (p *postgres) migrateQueue(ctx context.Context) error {
	pool, err := p.pool(ctx)
	if err != nil {
		return err
	}
	defer pool.Close()
	migrator, err := rivermigrate.New(riverpgxv5.New(pool), &rivermigrate.Config{Logger: slog.New(slog.DiscardHandler)})
	if err == nil {
		_, err = migrator.Migrate(ctx, rivermigrate.DirectionUp, nil)
	}
	return err
}

func (p *postgres) pool(ctx context.Context) (*pgxpool.Pool, error) {
	return pgxpool.NewWithConfig(ctx, p.config.Copy())
}

// statements needs no cache, since pgx has its own.
func (*postgres) statements(_ context.Context, _ *sqlx.DB, tx *sqlx.Tx) (sqlx.ExtContext, func()) {
	return tx, func() {}
}

func (*postgres) catalogue() string {
	return `SELECT CAST(t.relname AS text) AS owner, t.relkind = 'v' AS is_view,
		c.attnum AS position, CAST(c.attname AS text) AS name, format_type(c.atttypid, NULL) AS type
		FROM pg_class t JOIN pg_attribute c ON c.attrelid = t.oid JOIN pg_namespace n ON n.oid = t.relnamespace
		WHERE n.nspname = current_schema() AND t.relkind IN ('r', 'p', 'v') AND c.attnum > 0 AND NOT c.attisdropped`
}

func (*postgres) renumber(ctx context.Context, tx *Tx) error {
	numbered, err := selectAll[tableColumn](ctx, tx.Reader, `SELECT table_name AS owner, column_name AS name
		FROM information_schema.columns WHERE table_schema = current_schema() AND is_identity = 'YES'`)
	for _, c := range numbered {
		err = errors.Join(err, tx.exec(ctx,
			`SELECT setval(pg_get_serial_sequence(?, ?), MAX(`+c.Name+`)) FROM `+c.Table, c.Table, c.Name))
	}
	return err
}

// refreshStatistics does now what autovacuum would within a minute or so: the
// next job starts sooner than that, and would be planned for empty tables.
func (*postgres) refreshStatistics(ctx context.Context, s *Store) error {
	tables, err := selectAll[string](ctx, s.Reader, `SELECT quote_ident(relname) FROM pg_class
		WHERE relnamespace = `+schemaID+` AND relkind = 'r' AND pg_relation_size(oid) / 8192 > 2 * relpages + 2`)
	if err == nil && len(tables) > 0 {
		_, err = s.writer.ExecContext(ctx, `ANALYZE `+strings.Join(tables, ", "))
	}
	return err
}

// query never commits, and its protocol takes only one statement.
func (*postgres) query(ctx context.Context, s *Store, out RowWriter, query string, args []any) error {
	tx, err := s.readers.BeginTx(ctx, &sql.TxOptions{ReadOnly: true})
	if err != nil {
		return err
	}
	defer tx.Rollback() //nolint:errcheck // there is nothing to lose
	// Planning it as a cursor refuses all but a query: COPY can write a file even
	// in a read-only transaction.
	const cursor = `DECLARE only_a_query CURSOR FOR `
	if explained := strings.HasPrefix(strings.ToUpper(strings.TrimSpace(query)), "EXPLAIN"); !explained {
		check, err := tx.PrepareContext(ctx, cursor+query)
		if err != nil {
			return fmt.Errorf("not a query that PostgreSQL can run: %w", err)
		}
		defer check.Close()
	}
	rows, err := tx.QueryContext(ctx, query, args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	return stream(rows, out)
}
