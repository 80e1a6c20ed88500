package queue

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"

	"github.com/freshet-hydro/freshet/internal/analysis"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/store"
)

// Work takes tasks, env.Workers at a time, until ctx ends, and then finishes
// those it has. It returns how many it did. A task that outlasts the timeout,
// or whose worker dies, is queued again.
func Work(ctx context.Context, env job.Env, timeout time.Duration) (done int, err error) {
	w := &worker{env: env.Silently()}
	w.env.Workers = 1
	if w.database, err = env.Store.Workers(); err != nil {
		return 0, err
	}
	pool, err := w.database.Pool(ctx)
	if err != nil {
		return 0, err
	}
	defer pool.Close()
	kinds := river.NewWorkers()
	river.AddWorker(kinds, w)
	client, err := river.NewClient(riverpgxv5.New(pool), &river.Config{
		Workers: kinds, Queues: map[string]river.QueueConfig{river.QueueDefault: {MaxWorkers: env.Workers}},
		JobTimeout: timeout, RescueStuckJobsAfter: timeout + time.Second, SoftStopTimeout: time.Minute,
		FetchCooldown: 2 * time.Millisecond, // a site takes less than River's default pause
		Logger:        slog.New(warnings{env.Log.Handler()}),
	})
	if err != nil {
		return 0, err
	}
	if err := client.Start(ctx); err != nil {
		return 0, err
	}
	env.Log.Info("waiting for tasks", "workers", env.Workers)
	<-client.Stopped()
	w.mutex.Lock()
	defer w.mutex.Unlock()
	return w.done, nil
}

type worker struct {
	river.WorkerDefaults[task]
	env      job.Env
	database store.Workers

	mutex sync.Mutex
	// assistant is briefed for turn.
	assistant analysis.Assistant
	turn      store.Turn
	done      int
}

func (w *worker) Work(ctx context.Context, queued *river.Job[task]) error {
	err := w.do(ctx, queued.ID, queued.Args)
	switch {
	case errors.Is(err, store.ErrSuperseded):
		return river.JobCancel(err)
	case err != nil:
		w.env.Log.Error("a task failed", "task", queued.ID, "attempt", queued.Attempt, "cause", err)
		return err
	}
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.done++
	return nil
}

func (w *worker) do(ctx context.Context, id int64, t task) error {
	db, err := w.database.ForTask(ctx, t.Turn, id)
	if err != nil {
		return err
	}
	assistant, err := w.briefed(ctx, t.Turn)
	if err != nil {
		return err
	}
	w.env.Log.Debug("took a task", "task", id, "part", t.Part)
	return assistant.Do(ctx, db, t.Share)
}

func (w *worker) briefed(ctx context.Context, turn store.Turn) (analysis.Assistant, error) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if w.turn == turn {
		return w.assistant, nil
	}
	brief, err := w.database.Briefing(ctx, turn)
	if err != nil {
		return analysis.Assistant{}, err
	}
	assistant, err := analysis.NewAssistant(ctx, w.env, brief)
	if err == nil {
		w.assistant, w.turn = assistant, turn
		w.env.Log.Info("joined an analysis")
	}
	return assistant, err
}

// warnings keeps River's running commentary out of the log.
type warnings struct{ slog.Handler }

func (w warnings) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= slog.LevelWarn && w.Handler.Enabled(ctx, level)
}
