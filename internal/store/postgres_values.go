package store

import (
	"context"
	"database/sql/driver"
	"math"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
)

// plainConnector makes connections that store the same values as SQLite does.
type plainConnector struct{ driver.Connector }

func (c plainConnector) Connect(ctx context.Context) (driver.Conn, error) {
	conn, err := c.Connector.Connect(ctx)
	if err != nil {
		return nil, err
	}
	return plainConn{conn.(*stdlib.Conn)}, nil //nolint:forcetypeassert // the connector is pgx's
}

type plainConn struct{ *stdlib.Conn }

func (plainConn) CheckNamedValue(argument *driver.NamedValue) (err error) {
	argument.Value, err = plainValue(argument.Value)
	return err
}

func plainValue(value any) (any, error) {
	value, err := driver.DefaultParameterConverter.ConvertValue(value)
	switch v := value.(type) {
	case bool:
		return int64(flag(v)), nil
	case float64:
		if math.IsNaN(v) {
			return nil, nil //nolint:nilnil // NULL
		}
		if v == 0 { // SQLite has no negative zero
			return 0.0, nil
		}
	case string: // A stray byte in one name must not fail the load.
		return strings.ReplaceAll(strings.ToValidUTF8(v, "\uFFFD"), "\x00", "\uFFFD"), nil
	}
	return value, err
}

func parseNumeric(text string) any {
	if whole, err := strconv.ParseInt(text, 10, 64); err == nil {
		return whole
	}
	if number, err := strconv.ParseFloat(text, 64); err == nil && finite(number) {
		return number
	}
	return text
}

// leastCopied is about where COPY, with its extra round trip, overtakes INSERT.
const leastCopied = 40

func (*postgres) load(ctx context.Context, tx *Tx, table string, columns []string, cells []any) (err error) {
	width := len(columns)
	if len(cells) < leastCopied*width {
		return tx.insertCells(ctx, table, columns, cells, nil)
	}
	plain := make([]any, width)
	rows := pgx.CopyFromSlice(len(cells)/width, func(row int) (_ []any, err error) {
		for i := 0; i < width && err == nil; i++ {
			plain[i], err = plainValue(cells[row*width+i])
		}
		return plain, err
	})
	return tx.conn.Raw(func(conn any) error {
		_, err := conn.(plainConn).Conn.Conn().CopyFrom(ctx, pgx.Identifier{table},
			columns, rows) //nolint:forcetypeassert // made by plainConnector
		return err
	})
}

func (p *postgres) addDays(ctx context.Context, tx *Tx, u dayUpdate) error {
	return p.load(ctx, tx, "daily", dailyColumns, dailyCells(u, u.Added))
}
