package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/jmoiron/sqlx"
)

// selectAll runs a query into structs with db tags, or into single values.
func selectAll[T any](ctx context.Context, r Reader, query string, args ...any) ([]T, error) {
	var rows []T
	err := sqlx.SelectContext(ctx, r.db, &rows, r.db.Rebind(query), args...)
	return rows, err
}

// scanEach reads each row into the same plain variables and calls each. It is for reads that are too many for
// selectAll, which takes twice as long.
func (r Reader) scanEach(ctx context.Context, into []any, each func(), query string, args ...any) error {
	rows, err := r.db.QueryContext(ctx, r.db.Rebind(query), args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := rows.Scan(into...); err != nil {
			return err
		}
		each()
	}
	return rows.Err()
}

// selectOne returns a query's first row, if it has one.
func selectOne[T any](ctx context.Context, r Reader, query string, args ...any) (row T, found bool, err error) {
	err = sqlx.GetContext(ctx, r.db, &row, r.db.Rebind(query), args...)
	if errors.Is(err, sql.ErrNoRows) {
		return row, false, nil
	}
	return row, err == nil, err
}

func (tx *Tx) exec(ctx context.Context, statement string, args ...any) error {
	_, err := tx.db.ExecContext(ctx, tx.db.Rebind(statement), args...)
	return err
}

// key is the columns that the rows of one subject have in common.
type key []keyColumn

type keyColumn struct {
	name  string
	value any
}

func (k key) with(name string, value any) key { return append(slices.Clip(k), keyColumn{name, value}) }

// keyOnly is a row that has no column beyond its subject's.
type keyOnly struct{}

// deleteRows removes a subject's rows from each of the tables.
func (tx *Tx) deleteRows(ctx context.Context, subject key, tables ...string) error {
	conditions, args := []string{"true"}, []any{}
	for _, column := range subject {
		conditions, args = append(conditions, column.name+" = ?"), append(args, column.value)
	}
	for _, table := range tables {
		if err := tx.exec(ctx, "DELETE FROM "+table+" WHERE "+strings.Join(conditions, " AND "), args...); err != nil {
			return err
		}
	}
	return nil
}

// replaceRows makes rows the only rows of a subject in a table.
func replaceRows[T any](ctx context.Context, tx *Tx, table string, subject key, rows ...T) error {
	if err := tx.deleteRows(ctx, subject, table); err != nil {
		return err
	}
	return insertRows(ctx, tx, table, subject, rows...)
}

// ErrNotFinite is returned for an attempt to store a NaN or an infinity.
var ErrNotFinite = errors.New("not a finite number")

// layOut gives a row of cells for each struct, end to end: the subject's
// columns, then the fields that have a db tag. It refuses a number that is not
// finite, which the database would keep as NULL or as a flood.
func layOut[T any](table string, subject key, rows ...T) (columns []string, cells []any, err error) {
	for _, column := range subject {
		columns = append(columns, column.name)
	}
	fields := slices.DeleteFunc(reflect.VisibleFields(reflect.TypeFor[T]()), func(f reflect.StructField) bool {
		return f.Tag.Get("db") == "" || f.Tag.Get("db") == "-"
	})
	for _, field := range fields {
		columns = append(columns, field.Tag.Get("db"))
	}
	cells = make([]any, 0, len(rows)*len(columns))
	for i := range rows {
		for _, column := range subject {
			cells = append(cells, column.value)
		}
		for _, field := range fields {
			cells = append(cells, reflect.ValueOf(&rows[i]).Elem().FieldByIndex(field.Index).Interface())
		}
	}
	for i, cell := range cells {
		if number := reflect.Indirect(reflect.ValueOf(cell)); number.CanFloat() && !finite(number.Float()) {
			return nil, nil, fmt.Errorf("%s.%s is %w", table, columns[i%len(columns)], ErrNotFinite)
		}
	}
	return columns, cells, nil
}

// insertRows adds one row for each struct.
func insertRows[T any](ctx context.Context, tx *Tx, table string, subject key, rows ...T) error {
	columns, cells, err := layOut(table, subject, rows...)
	if err != nil {
		return err
	}
	if err := tx.engine.load(ctx, tx, table, columns, cells); err != nil {
		return fmt.Errorf("writing %s: %w", table, err)
	}
	return nil
}

// conflict gives the ON CONFLICT clause for an insert of some columns. Nil gives none.
type conflict func(columns []string) string

func keepOld([]string) string { return "ON CONFLICT DO NOTHING" }

// overwrite replaces the row that has the same values in the unique columns.
func overwrite(unique ...string) conflict {
	return func(columns []string) string {
		var updates []string
		for _, column := range columns {
			if !slices.Contains(unique, column) {
				updates = append(updates, column+" = excluded."+column)
			}
		}
		return "ON CONFLICT (" + strings.Join(unique, ", ") + ") DO UPDATE SET " + strings.Join(updates, ", ")
	}
}

// upsertRows is insertRows for rows that the table may have already.
func upsertRows[T any](ctx context.Context, tx *Tx, table string, onConflict conflict, subject key, rows ...T) error {
	columns, cells, err := layOut(table, subject, rows...)
	if err != nil {
		return err
	}
	return tx.insertCells(ctx, table, columns, cells, onConflict)
}

// insertNumbered adds a row to a table that numbers its own, in the column
// TABLE_id, and returns the number.
func insertNumbered[ID ~int64, T any](
	ctx context.Context, tx *Tx, table string, onConflict conflict, subject key, row T,
) (ID, error) {
	columns, cells, err := layOut(table, subject, row)
	if err != nil {
		return 0, err
	}
	if i := slices.Index(columns, table+"_id"); i >= 0 {
		columns, cells = slices.Delete(columns, i, i+1), slices.Delete(cells, i, i+1)
	}
	id, _, err := selectOne[ID](ctx, tx.Reader,
		insertStatement(table, columns, 1, onConflict)+" RETURNING "+table+"_id", cells...)
	return id, err
}

// insertCells inserts rows that are laid end to end, many to a statement.
func (tx *Tx) insertCells(ctx context.Context, table string, columns []string, cells []any, onConflict conflict) error {
	width, statement, rows := len(columns), "", 0
	for chunk := range slices.Chunk(cells, max(1, cellsPerStatement/width)*width) {
		if len(chunk) != rows*width {
			rows = len(chunk) / width
			statement = insertStatement(table, columns, rows, onConflict)
		}
		if err := tx.exec(ctx, statement, chunk...); err != nil {
			return err
		}
	}
	return nil
}

const cellsPerStatement = 384

func insertStatement(table string, columns []string, rows int, onConflict conflict) string {
	tuple := "(?" + strings.Repeat(",?", len(columns)-1) + ")"
	statement := fmt.Sprintf("INSERT INTO %s (%s) VALUES %s%s",
		table, strings.Join(columns, ", "), tuple, strings.Repeat(","+tuple, rows-1))
	if onConflict != nil {
		statement += " " + onConflict(columns)
	}
	return statement
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// orNull stores a zero value as NULL.
func orNull[T comparable](value T) *T {
	var zero T
	if value == zero {
		return nil
	}
	return &value
}

// optional is one row, or none for nil.
func optional[T any](row *T) []T {
	if row == nil {
		return nil
	}
	return []T{*row}
}
