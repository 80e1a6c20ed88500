package store

import (
	"context"
	"database/sql"
	"fmt"
	"math/bits"
	"strings"

	"github.com/jmoiron/sqlx"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// BulkWriter is for one goroutine's long run of transactions that use the same
// few statements. It parses each of them once.
type BulkWriter struct {
	store *Store
	kept  map[string]*sqlx.Stmt
	// seen holds the statements of the last transaction.
	seen map[string]*sqlx.Stmt
}

// mostStatements bounds those that are open at once, in a transaction and beyond it.
const mostStatements = 200

// BulkWriter returns a writer, which must be closed.
func (s *Store) BulkWriter() *BulkWriter { return &BulkWriter{store: s, kept: map[string]*sqlx.Stmt{}} }

// Write is Store.Write.
func (w *BulkWriter) Write(ctx context.Context, work func(*Tx) error) error {
	if _, inFile := w.store.engine.(*sqliteFile); !inFile { // pgx keeps its statements by itself
		return w.store.Write(ctx, work)
	}
	used := map[string]*sqlx.Stmt{}
	if err := w.store.Write(ctx, func(tx *Tx) error {
		tx.db = preparedTx{tx.tx, w.kept, used}
		return work(tx)
	}); err != nil {
		return err
	}
	// Only now is the one connection free to prepare what two transactions in a row have used.
	for text := range used {
		if w.seen[text] != nil && w.kept[text] == nil && len(w.kept) < mostStatements {
			statement, err := w.store.writer.PreparexContext(ctx, text)
			if err != nil {
				return err
			}
			w.kept[text] = statement
		}
	}
	w.seen = used
	return nil
}

// Close releases the statements.
func (w *BulkWriter) Close() { closeAll(w.kept) }

func closeAll(statements map[string]*sqlx.Stmt) {
	for _, statement := range statements {
		statement.Close()
	}
	clear(statements)
}

// preparedTx is a transaction that reuses its statements. It also spares the
// driver the goroutine that watches each statement's context: the transaction
// ends with its context all the same.
type preparedTx struct {
	*sqlx.Tx
	kept, used map[string]*sqlx.Stmt
}

func (*sqliteFile) statements(tx *sqlx.Tx) sqlx.ExtContext {
	return preparedTx{Tx: tx, used: map[string]*sqlx.Stmt{}}
}

func (p preparedTx) prepared(ctx context.Context, text string) (statement *sqlx.Stmt, err error) {
	if statement = p.used[text]; statement != nil {
		return statement, nil
	}
	if len(p.used) == mostStatements {
		closeAll(p.used)
	}
	if kept := p.kept[text]; kept != nil {
		statement = p.StmtxContext(ctx, kept)
	} else if statement, err = p.PreparexContext(ctx, text); err != nil {
		return nil, err
	}
	p.used[text] = statement
	return statement, nil
}

func (p preparedTx) ExecContext(ctx context.Context, text string, args ...any) (sql.Result, error) {
	statement, err := p.prepared(ctx, text)
	if err != nil {
		return nil, err
	}
	return statement.ExecContext(context.WithoutCancel(ctx), args...)
}

func (p preparedTx) QueryxContext(ctx context.Context, text string, args ...any) (*sqlx.Rows, error) {
	statement, err := p.prepared(ctx, text)
	if err != nil {
		return nil, err
	}
	return statement.QueryxContext(context.WithoutCancel(ctx), args...)
}

func (p preparedTx) QueryRowxContext(ctx context.Context, text string, args ...any) *sqlx.Row {
	statement, err := p.prepared(ctx, text)
	if err != nil {
		return p.Tx.QueryRowxContext(ctx, text, args...) // only this can make a Row that holds the error
	}
	return statement.QueryRowxContext(context.WithoutCancel(ctx), args...)
}

// longestRun is the most days that one statement inserts.
const longestRun = 128

// insertRun holds the statement for each length of run that is a power of two.
var insertRun = func() map[int]string {
	statements, rows := map[int]string{}, []string{}
	for n := 1; n <= longestRun; n++ {
		if rows = append(rows, fmt.Sprintf("(%d,?)", n-1)); n&(n-1) == 0 {
			statements[n] = `INSERT INTO daily (record_id, day, value, approved, qualifiers, source_id)
				SELECT ?, ? + column1, column2, ?, ?, ? FROM (VALUES ` + strings.Join(rows, ",") + `)`
		}
	}
	return statements
}()

// addDays inserts runs of consecutive days with the same codes. Binding is
// half the cost of an insert, and a run binds only one value for each row.
func (*sqliteFile) addDays(ctx context.Context, tx *Tx, u dayUpdate) error {
	var args []any
	for values := u.Added; len(values) > 0; {
		first, n := values[0], 1
		for n < min(len(values), longestRun) &&
			values[n].Day == first.Day+gauge.Day(n) && values[n].Approval == first.Approval &&
			values[n].Qualifiers == first.Qualifiers {
			n++
		}
		n = 1 << (bits.Len(uint(n)) - 1)
		args = append(args[:0], int64(u.Record), int64(first.Day),
			approvalCell(first.Approval), orNull(first.Qualifiers), int64(u.Source))
		for _, v := range values[:n] {
			args = append(args, valueCell(v.Value, v.Missing))
		}
		if err := tx.exec(ctx, insertRun[n], args...); err != nil {
			return err
		}
		values = values[n:]
	}
	return nil
}
