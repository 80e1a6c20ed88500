package store

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5/pgxpool"
)

// ErrNoQueue is returned where workers are asked for on a SQLite file.
var ErrNoQueue = errors.New(
	"workers need a PostgreSQL database: give --db postgres://..., and move a file there with `freshet copy`; " +
		"on one machine, --workers already uses every core")

// Workers is a database on a server as the task queue sees it. The writer
// briefs its workers, and they write in its name until it briefs them again.
type Workers struct {
	store  *Store
	server *postgres
}

// Workers returns ErrNoQueue unless the database is on a server.
func (s *Store) Workers() (Workers, error) {
	if server, ok := s.engine.(*postgres); ok {
		return Workers{s, server}, nil
	}
	return Workers{}, ErrNoQueue
}

// Pool returns new connections for the task queue's own statements.
func (w Workers) Pool(ctx context.Context) (*pgxpool.Pool, error) { return w.server.pool(ctx) }

// Brief starts the writer's next turn, which bars the tasks of the last. No
// other write may be under way in this process.
func (w Workers) Brief(ctx context.Context, brief string) (Turn, error) {
	turn, found, err := selectOne[Turn](ctx, w.store.Reader,
		`UPDATE writer SET turn = turn + 1, brief = ? WHERE turn = ? RETURNING turn`, brief, w.server.turn)
	switch {
	case err != nil:
		return 0, err
	case !found:
		return 0, ErrSuperseded
	}
	w.server.turn = turn
	return turn, nil
}

// Briefing returns the brief of a turn, or ErrSuperseded if that is over.
func (w Workers) Briefing(ctx context.Context, turn Turn) (string, error) {
	brief, found, err := selectOne[string](ctx, w.store.Reader, `SELECT brief FROM writer WHERE turn = ?`, turn)
	if err == nil && !found {
		err = ErrSuperseded
	}
	return brief, err
}

// ForTask returns the database as a queued task may write it, or ErrSuperseded.
// It shares the connections of the store, and is not to be closed.
func (w Workers) ForTask(ctx context.Context, turn Turn, task int64) (*Store, error) {
	s := *w.store
	s.engine, s.writer = &postgres{config: w.server.config, turn: turn, task: task}, s.readers
	return &s, w.checkTurn(ctx, turn)
}

func (w Workers) checkTurn(ctx context.Context, turn Turn) error {
	now, _, err := selectOne[Turn](ctx, w.store.Reader, `SELECT turn FROM writer`)
	if err == nil && now != turn {
		err = ErrSuperseded
	}
	return err
}

// Backlog counts the tasks of a turn that have not ended.
type Backlog struct{ Unfinished, Running int }

// Backlog is for the writer while it waits. It takes the lock again if a restart
// of the server has cost it that.
func (w Workers) Backlog(ctx context.Context) (Backlog, error) {
	if w.server.holder.Ping(ctx) != nil {
		if err := errors.Join(w.server.unlock(), w.server.lock(ctx)); err != nil {
			return Backlog{}, err
		}
	}
	if err := w.checkTurn(ctx, w.server.turn); err != nil {
		return Backlog{}, err
	}
	backlog, _, err := selectOne[Backlog](ctx, w.store.Reader,
		`SELECT COUNT(*) AS unfinished, COUNT(*) FILTER (WHERE state = 'running') AS running
		FROM river_job WHERE finalized_at IS NULL
		AND args @> jsonb_build_object('turn', CAST(? AS bigint))`, w.server.turn)
	return backlog, err
}
