// Package queue spreads an analysis over worker processes, through River on the
// PostgreSQL database. River does the queueing, the retries and the rescue of a
// dead worker's tasks.
package queue

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"

	"github.com/freshet-hydro/freshet/internal/analysis"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/store"
)

// task is a share as it is queued. Its turn leads to the brief.
type task struct {
	Turn store.Turn `json:"turn"`
	analysis.Share
}

func (task) Kind() string { return "analyze" }

// InsertOpts allows few attempts, since the leading process makes a last one.
func (task) InsertOpts() river.InsertOpts { return river.InsertOpts{MaxAttempts: 4} }

const (
	pollEvery = 250 * time.Millisecond
	// quietFor is how long nothing may happen before the user is told.
	quietFor = 20 * time.Second
	// longestOutage is how long the server may be away.
	longestOutage = 10 * time.Minute
)

// Delegate is an analysis.Delegate.
func Delegate(ctx context.Context, env job.Env, stage, brief string, shares []analysis.Share) (err error) {
	workers, err := env.Store.Workers()
	if err != nil {
		return err
	}
	turn, err := workers.Brief(ctx, brief)
	if err != nil {
		return err
	}
	defer func() {
		// However the stage ends, no worker writes after it.
		if _, dismissErr := workers.Brief(context.WithoutCancel(ctx), ""); err == nil {
			err = dismissErr
		}
	}()
	if err := enqueue(ctx, workers, turn, shares); err != nil {
		return fmt.Errorf("queueing the %s: %w", stage, err)
	}
	return await(ctx, env, workers, stage, len(shares))
}

func enqueue(ctx context.Context, workers store.Workers, turn store.Turn, shares []analysis.Share) error {
	pool, err := workers.Pool(ctx)
	if err != nil {
		return err
	}
	defer pool.Close()
	client, err := river.NewClient(riverpgxv5.New(pool), &river.Config{})
	if err != nil {
		return err
	}
	tasks := make([]river.InsertManyParams, len(shares))
	for i, share := range shares {
		tasks[i].Args = task{turn, share}
	}
	_, err = client.InsertManyFast(ctx, tasks)
	return err
}

func await(ctx context.Context, env job.Env, workers store.Workers, stage string, unfinished int) error {
	bar := env.Progress.Start(stage, unfinished)
	defer bar.Done()
	answered, nextWord := time.Now(), time.Now().Add(quietFor)
	for unfinished > 0 {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pollEvery):
		}
		backlog, err := workers.Backlog(ctx)
		switch {
		case errors.Is(err, store.ErrSuperseded), errors.Is(err, store.ErrBusy):
			return store.ErrSuperseded
		case err != nil && time.Since(answered) > longestOutage:
			return err
		case err == nil:
			if answered = time.Now(); backlog.Unfinished < unfinished {
				bar.Advance(unfinished - backlog.Unfinished)
				unfinished, nextWord = backlog.Unfinished, answered.Add(quietFor)
			}
		}
		if time.Now().After(nextWord) {
			env.Log.Warn(whyWaiting(stage, backlog, err))
			nextWord = time.Now().Add(15 * quietFor)
		}
	}
	return nil
}

func whyWaiting(stage string, backlog store.Backlog, err error) string {
	switch {
	case err != nil:
		return fmt.Sprintf("waiting for the database to answer again: %v", err)
	case backlog.Running == 0:
		return fmt.Sprintf("no worker is at work on the %s (%d queued): start `freshet worker` on this database",
			stage, backlog.Unfinished)
	}
	return fmt.Sprintf("waiting for the %s that workers have taken (%d); "+
		"those of a worker that died are queued again after its --task-timeout",
		stage, backlog.Running)
}
