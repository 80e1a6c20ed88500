package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"

	"github.com/golang-migrate/migrate/v4"
	"github.com/golang-migrate/migrate/v4/database"
	"github.com/golang-migrate/migrate/v4/source"
	"github.com/golang-migrate/migrate/v4/source/iofs"

	schema "github.com/freshet-hydro/freshet/sql"
)

// latestVersion is the number of this release's last migration.
func latestVersion() (latest uint) {
	files, _ := fs.ReadDir(schema.Migrations, ".") // embedded, so always there
	for _, file := range files {
		if migration, err := source.Parse(file.Name()); err == nil {
			latest = max(latest, migration.Version)
		}
	}
	return latest
}

// schemaVersion returns the last migration applied, or zero for an empty
// database. It refuses another program's database and a newer release's.
func (r Reader) schemaVersion(ctx context.Context) (uint, error) {
	columns, err := r.tableColumns(ctx)
	if err != nil || len(columns) == 0 {
		return 0, err
	}
	if !slices.ContainsFunc(columns, func(c tableColumn) bool { return c.Table == "database_units" }) {
		return 0, fmt.Errorf(
			"this is not a freshet database (it has a table %s); it was left untouched", columns[0].Table)
	}
	version, _, err := selectOne[uint](ctx, r, `SELECT version FROM schema_migrations`)
	if err == nil && version > latestVersion() {
		err = fmt.Errorf("a newer release of freshet wrote it (format %d; "+
			"this one reads up to %d), so it was left untouched: upgrade freshet",
			version, latestVersion())
	}
	return version, err
}

// migrateUp applies the migrations that are due, each respelt for the engine.
func migrateUp(driver database.Driver, respell func(string) string) error {
	files, err := iofs.New(schema.Migrations, ".")
	if err != nil {
		return err
	}
	migrator, err := migrate.NewWithInstance("iofs", files, "freshet",
		&atomicMigrations{Driver: driver, respell: respell})
	if err != nil {
		return err
	}
	if err := migrator.Up(); err != nil {
		// The library's message would quote the whole migration.
		if failed, ok := errors.AsType[*database.Error](err); ok {
			err = failed.OrigErr
		} else if failed, ok := errors.AsType[database.Error](err); ok {
			err = failed.OrigErr
		}
		return fmt.Errorf("migrating: %w", err)
	}
	return nil
}

// atomicMigrations records a migration's version in the migration's own
// transaction. Left to itself golang-migrate uses three, and a kill between
// them leaves a "dirty" database that needs repair by hand.
type atomicMigrations struct {
	database.Driver
	respell func(string) string
	version int
}

func (m *atomicMigrations) SetVersion(version int, _ bool) error {
	m.version = version
	return nil
}

func (m *atomicMigrations) Run(migration io.Reader) error {
	text, err := io.ReadAll(migration)
	if err != nil {
		return err
	}
	record := fmt.Sprintf(`
		DELETE FROM dictionary_entry;
		DELETE FROM schema_migrations;
		INSERT INTO schema_migrations (version, dirty) VALUES (%d, false);`, m.version)
	return m.Driver.Run(strings.NewReader(m.respell(string(text)) + record))
}
