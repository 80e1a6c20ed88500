package store

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jmoiron/sqlx"
)

// Turn numbers the writers of a database on a server. The lock there goes with
// its connection, so a writer can lose it unawares; its turn cannot be shared.
type Turn int64

// ErrSuperseded is returned for a write that belongs to an earlier turn.
var ErrSuperseded = errors.New("another freshet run has since taken over the database")

// The writer's advisory lock has two keys: "fres" in ASCII, and the schema.
const (
	lockClass = `1718773107`
	schemaID  = `(SELECT oid FROM pg_namespace WHERE nspname = current_schema())`
)

func (p *postgres) lock(ctx context.Context) error {
	conn, err := pgx.ConnectConfig(ctx, p.config.ConnConfig)
	if err != nil {
		return err
	}
	var hasSchema bool
	if err = conn.QueryRow(ctx, `SELECT current_schema() IS NOT NULL`).Scan(&hasSchema); err == nil && !hasSchema {
		err = errors.New("its search_path names no schema that exists and that the user may use")
	}
	if err == nil {
		// The wait lets the server notice a writer that has just gone, and the
		// keepalives one whose machine has.
		_, err = conn.Exec(ctx, `SET lock_timeout = '1s'; SET idle_session_timeout = 0; SET tcp_keepalives_idle = 60;
			SELECT pg_advisory_lock(`+lockClass+`, CAST(`+schemaID+` AS integer))`)
	}
	if fault, ok := errors.AsType[*pgconn.PgError](err); ok && fault.Code == pgerrcode.LockNotAvailable {
		err = ErrBusy
	}
	if err != nil {
		return errors.Join(err, conn.Close(ctx))
	}
	p.holder = conn
	return nil
}

func (p *postgres) unlock() error {
	if p.holder != nil {
		ctx, cancel := context.WithTimeout(context.Background(), 5*time.Second)
		defer cancel()
		// Closing frees the lock too, but only a moment later. If either fails, it is free already.
		_, _ = p.holder.Exec(ctx, `SELECT pg_advisory_unlock_all()`)
		_ = p.holder.Close(ctx)
	}
	return nil
}

func (*postgres) locked(ctx context.Context, r Reader) bool {
	_, held, _ := selectOne[int](ctx,
		r, `SELECT 1 FROM pg_locks WHERE locktype = 'advisory' AND granted AND objsubid = 2
		AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
		AND classid = `+lockClass+` AND objid = `+schemaID)
	return held
}

// takeTurn waits for the open transactions of the last turn, and bars any more.
func (p *postgres) takeTurn(ctx context.Context, db *sqlx.DB) error {
	return db.GetContext(ctx, &p.turn, `UPDATE writer SET turn = turn + 1, brief = '' RETURNING turn`)
}

func (p *postgres) begin(ctx context.Context, tx *Tx) error {
	turn, _, err := selectOne[Turn](ctx, tx.Reader, `SELECT turn FROM writer FOR SHARE`)
	switch {
	case err != nil:
		return fmt.Errorf("starting to write: %w", err)
	case turn != p.turn:
		return ErrSuperseded
	case p.task != 0: // A task that was given up for lost may still be running somewhere.
		return tx.exec(ctx, `SELECT pg_advisory_xact_lock(?)`, p.task)
	}
	return nil
}
