package store

import (
	"context"
	"database/sql"
	"time"
)

// RowWriter receives the result of a user's query. A cell is nil, an int64, a
// float64, a string or bytes; the slice of cells is reused.
type RowWriter interface {
	Header(columns []string) error
	Row(cells []any) error
}

// Query streams the result of a user's query, which can neither write to the
// database nor attach another file.
func (s *Store) Query(ctx context.Context, out RowWriter, query string, args ...any) error {
	if len(args) > 0 { // otherwise a ? is the user's own
		query = s.db.Rebind(query)
	}
	return s.engine.query(ctx, s, out, query, args)
}

// Stream is Select, for use within a Snapshot.
func (r Reader) Stream(ctx context.Context, out RowWriter, selection Selection) error {
	query, args, err := selection.query()
	if err != nil {
		return err
	}
	rows, err := r.db.QueryContext(ctx, r.db.Rebind(query), args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	return stream(rows, out)
}

func stream(rows *sql.Rows, out RowWriter) error {
	types, err := rows.ColumnTypes()
	if err != nil {
		return err
	}
	columns, kinds := make([]string, len(types)), make([]string, len(types))
	cells, targets := make([]any, len(types)), make([]any, len(types))
	for i, column := range types {
		columns[i], kinds[i], targets[i] = column.Name(), column.DatabaseTypeName(), &cells[i]
	}
	if err := out.Header(columns); err != nil {
		return err
	}
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return err
		}
		for i, cell := range cells {
			cells[i] = plainCell(cell, kinds[i])
		}
		if err := out.Row(cells); err != nil {
			return err
		}
	}
	return rows.Err()
}

// plainCell turns PostgreSQL's further types into SQLite's few.
func plainCell(cell any, kind string) any {
	switch value := cell.(type) {
	case bool:
		return int64(flag(value))
	case time.Time:
		if kind == "DATE" {
			return value.Format(time.DateOnly)
		}
		return timestamp(value)
	case string:
		if kind == "NUMERIC" {
			return parseNumeric(value)
		}
	}
	return cell
}
