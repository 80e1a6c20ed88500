package store

import (
	"context"
	"database/sql"
	"maps"
	"sync"

	"github.com/jmoiron/sqlx"
)

// keptStatements are those that a pool's transactions use again and again. Each is parsed once a connection.
type keptStatements struct {
	mutex sync.Mutex
	uses  map[string]int
	// kept is replaced and never changed, so that a transaction reads it without the mutex.
	kept map[string]*sqlx.Stmt
}

// mostStatements bounds those that are open at once, in a transaction and beyond it.
const mostStatements = 400

// statements returns, besides, what to call once the transaction's connection is free again.
func (f *sqliteFile) statements(ctx context.Context, db *sqlx.DB, tx *sqlx.Tx) (sqlx.ExtContext, func()) {
	ofPool, _ := f.kept.LoadOrStore(db, &keptStatements{uses: map[string]int{}})
	k, _ := ofPool.(*keptStatements)
	k.mutex.Lock()
	defer k.mutex.Unlock()
	prepared := preparedTx{tx, k.kept, map[string]*sqlx.Stmt{}}
	return prepared, func() {
		for _, text := range k.recurring(prepared.used) {
			if statement, err := db.PreparexContext(ctx, text); err == nil { // otherwise it is only parsed more often
				k.keep(text, statement)
			}
		}
	}
}

func (k *keptStatements) recurring(used map[string]*sqlx.Stmt) (texts []string) {
	const worthKeeping = 3
	k.mutex.Lock()
	defer k.mutex.Unlock()
	for text := range used {
		if k.kept[text] == nil && len(k.kept) < mostStatements && len(k.uses) < 10*mostStatements {
			if k.uses[text]++; k.uses[text] == worthKeeping {
				texts = append(texts, text)
			}
		}
	}
	return texts
}

func (k *keptStatements) keep(text string, statement *sqlx.Stmt) {
	k.mutex.Lock()
	defer k.mutex.Unlock()
	kept := map[string]*sqlx.Stmt{text: statement}
	maps.Copy(kept, k.kept)
	k.kept = kept
}

// preparedTx is a transaction that reuses its statements. It also spares the
// driver the goroutine that watches each statement's context: the transaction
// ends with its context all the same.
type preparedTx struct {
	*sqlx.Tx
	kept, used map[string]*sqlx.Stmt
}

func (p preparedTx) prepared(ctx context.Context, text string) (statement *sqlx.Stmt, err error) {
	if statement = p.used[text]; statement != nil {
		return statement, nil
	}
	if len(p.used) == mostStatements {
		for _, statement := range p.used {
			statement.Close()
		}
		clear(p.used)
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
