// Package job holds what the ingest, analysis and report jobs have in common.
package job

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime/debug"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/freshet-hydro/freshet/internal/store"
)

// Env is what a job works with.
type Env struct {
	Store    *store.Store
	Log      *slog.Logger
	Progress Progress
	Workers  int
	Clock    func() time.Time
	// Run is set by Do.
	Run store.RunID
}

// Silently returns the Env without its progress bars.
func (e Env) Silently() Env {
	e.Progress = Silent{}
	return e
}

// Progress shows how far the tasks of a job have got.
type Progress interface {
	Start(task string, total int) Bar
}

// Bar follows one task. It is safe for concurrent use.
type Bar interface {
	Advance(n int)
	Done()
}

// Silent is the Progress that shows nothing.
type Silent struct{}

// Start returns a Bar that shows nothing.
func (Silent) Start(string, int) Bar { return Silent{} }

// Advance does nothing.
func (Silent) Advance(int) {}

// Done does nothing.
func (Silent) Done() {}

// Summary is what a job did. It is also the job's JSON output.
type Summary interface {
	// String says it in one line.
	String() string
	// Failures counts the files, sites or regions that failed while the rest went on.
	Failures() int
}

// Do runs a job and records it in the runs view.
func Do[S Summary](ctx context.Context, env Env, name string, work func(
	context.Context, Env,
) (S, error)) (summary S, err error) {
	if env.Run, err = env.Store.StartRun(ctx, name, Version(), env.Clock()); err != nil {
		return summary, err
	}
	if summary, err = work(ctx, env); err == nil {
		err = env.Store.RefreshStatistics(ctx)
	}
	var (
		status store.RunStatus
		text   string
	)
	switch {
	case err != nil && ctx.Err() != nil:
		err = context.Cause(ctx)
		status, text = store.Interrupted, err.Error()
	case errors.As(err, new(*UnknownError)):
		status, text = store.Refused, err.Error()
	case err != nil:
		status, text = store.Failed, err.Error()
	case summary.Failures() > 0:
		status, text = store.Partial, summary.String()
	default:
		status, text = store.OK, summary.String()
	}
	return summary, errors.Join(err,
		env.Store.FinishRun(context.WithoutCancel(ctx), env.Run, status, text, env.Clock()))
}

// Each does work for every item on the job's workers, under a progress bar.
// An error stops them all, so work returns only those that no other item
// could survive, such as a full disk.
func Each[T any](ctx context.Context, env Env, task string, items []T, work func(context.Context, T) error) error {
	if len(items) == 0 {
		return nil
	}
	bar := env.Progress.Start(task, len(items))
	defer bar.Done()
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(max(env.Workers, 1))
	for _, item := range items {
		if groupCtx.Err() != nil {
			break
		}
		group.Go(func() error {
			defer bar.Advance(1)
			return work(groupCtx, item)
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}

// release is set by the linker in release archives.
var release string

// Version returns the version of freshet.
func Version() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}

// UnknownError is a request for a site or region that the database lacks.
type UnknownError struct {
	Kind, Name string
}

func (e *UnknownError) Error() string {
	return fmt.Sprintf("the database has no %s %q", e.Kind, e.Name)
}
