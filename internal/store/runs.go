package store

import (
	"context"
	"time"
)

// RunID numbers a run of a job.
type RunID int64

// RunStatus is how a run stands.
type RunStatus string

// The statuses of a run.
const (
	Running     RunStatus = "running"
	OK          RunStatus = "ok"
	Partial     RunStatus = "partial"
	Failed      RunStatus = "failed"
	Interrupted RunStatus = "interrupted"
	Died        RunStatus = "died"
	// Refused is a request for a site or region that is not there.
	Refused RunStatus = "refused"
)

// Run is a row of the runs view.
type Run struct {
	ID         RunID     `db:"run_id" json:"run_id"`
	Job        string    `db:"job" json:"job"`
	StartedAt  string    `db:"started_at" json:"started_at"`
	FinishedAt *string   `db:"finished_at" json:"finished_at"`
	Status     RunStatus `db:"status" json:"status"`
	Version    string    `db:"version" json:"version"`
	Summary    *string   `db:"summary" json:"summary"`
	UndoneBy   *RunID    `db:"undone_by" json:"undone_by,omitempty"`
}

// Started returns when the run started.
func (r Run) Started() time.Time {
	started, _ := time.Parse(time.RFC3339, r.StartedAt) // written by timestamp
	return started
}

// LatestRun returns the id of the run that started last.
func (r Reader) LatestRun(ctx context.Context) (RunID, error) {
	id, _, err := selectOne[RunID](ctx, r, `SELECT COALESCE(MAX(run_id), 0) FROM run`)
	return id, err
}

func timestamp(t time.Time) string { return t.UTC().Format(time.RFC3339) }

// StartRun records that a job has started.
func (s *Store) StartRun(ctx context.Context, job, version string, at time.Time) (id RunID, err error) {
	err = s.Write(ctx, func(tx *Tx) error {
		id, err = insertNumbered[RunID](ctx, tx, "run", nil, nil,
			Run{Job: job, StartedAt: timestamp(at), Status: Running, Version: version})
		return err
	})
	return id, err
}

// FinishRun records how a run ended.
func (s *Store) FinishRun(ctx context.Context, id RunID, status RunStatus, summary string, at time.Time) error {
	return s.Write(ctx, func(tx *Tx) error {
		return tx.exec(ctx, `UPDATE run SET finished_at = ?, status = ?, summary = ? WHERE run_id = ?`,
			timestamp(at), status, summary, id)
	})
}

// markDeadRuns is for the holder of the lock: nothing else can be running.
func (tx *Tx) markDeadRuns(ctx context.Context) error {
	return tx.exec(ctx, `UPDATE run SET status = ? WHERE status = ?`, Died, Running)
}

// LastRuns returns the latest run of each job, oldest first.
func (s *Store) LastRuns(ctx context.Context) ([]Run, error) {
	// Asking before and after leaves no gap for a run that starts or ends meanwhile.
	active := s.WriterActive(ctx)
	runs, err := selectAll[Run](ctx, s.Reader,
		`SELECT * FROM runs WHERE run_id IN (SELECT MAX(run_id) FROM run
			WHERE status <> ? GROUP BY job) ORDER BY run_id`, Refused)
	for i := range runs {
		if runs[i].Status == Running && !active && !s.WriterActive(ctx) {
			runs[i].Status = Died
		}
	}
	return runs, err
}

// LastSuccesses returns when each job last ran to its end, even if some of its files or sites failed.
func (r Reader) LastSuccesses(ctx context.Context) (map[string]time.Time, error) {
	rows, err := selectAll[struct{ Job, Finished string }](ctx, r,
		`SELECT job, MAX(finished_at) AS finished FROM run WHERE status IN (?, ?) GROUP BY job`, OK, Partial)
	times := map[string]time.Time{}
	for _, row := range rows {
		times[row.Job], _ = time.Parse(time.RFC3339, row.Finished) // written by timestamp
	}
	return times, err
}

// AnalysisIsBehind reports whether records have changed since an analysis last ran to its end.
func (r Reader) AnalysisIsBehind(ctx context.Context) (bool, error) {
	_, behind, err := selectOne[int](ctx, r, `SELECT 1 FROM (SELECT MAX(run_id) AS run_id FROM source
		UNION ALL SELECT MAX(run_id) FROM amendment
		UNION ALL SELECT MAX(load_run_id) FROM file_load WHERE rows_stored > 0
		) latest WHERE run_id >
		(SELECT COALESCE(MAX(run_id), 0) FROM run WHERE job = 'analyze' AND status IN (?, ?)) LIMIT 1`, OK, Partial)
	return behind, err
}
