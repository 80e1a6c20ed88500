package store

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Action is a kind of amendment, and the job of its run.
type Action string

// The actions.
const (
	Forget     Action = "forget"
	Undo       Action = "undo"
	RemoveSite Action = "site remove"
	RenameSite Action = "site rename"
	MergeSite  Action = "site merge"
)

// Amendment is a run that changes which statements count, or for which site.
type Amendment struct {
	Run    RunID  `db:"run_id"`
	Action Action `db:"action"`
	// Undone is for Undo, and Site and Into for the actions on a site.
	Undone RunID        `db:"undone_run_id"`
	Site   gauge.SiteID `db:"site_id"`
	Into   gauge.SiteID `db:"into_id"`
}

// Forgotten is a source that a run forgot. Depth is how many folders above it the path was that was asked for.
type Forgotten struct {
	Run    RunID    `db:"run_id"`
	Source SourceID `db:"source_id"`
	Depth  int      `db:"depth"`
}

// Amendments returns all that were ever made, and all that they forgot, each in order.
func (r Reader) Amendments(ctx context.Context) ([]Amendment, []Forgotten, error) {
	amendments, amendmentsErr := selectAll[Amendment](ctx, r, `SELECT * FROM amendment ORDER BY run_id`)
	forgotten, err := selectAll[Forgotten](ctx, r, `SELECT * FROM forgotten ORDER BY run_id, source_id`)
	return amendments, forgotten, errors.Join(amendmentsErr, err)
}

// AddAmendment keeps one, and what it forgets.
func (tx *Tx) AddAmendment(ctx context.Context, a Amendment, forgotten []Forgotten) error {
	return errors.Join(insertRows(ctx, tx, "amendment", nil, a), insertRows(ctx, tx, "forgotten", nil, forgotten...))
}

// AddRun records a run that is all in this transaction. SummariseRun completes it.
func (tx *Tx) AddRun(ctx context.Context, job Action, version string, at time.Time) (RunID, error) {
	return insertNumbered[RunID](ctx, tx, "run", nil, nil,
		Run{Job: string(job), StartedAt: timestamp(at), Status: OK, Version: version})
}

// SummariseRun says what a run of AddRun did, and which runs are now undone by which.
func (tx *Tx) SummariseRun(ctx context.Context, id RunID, summary string, at time.Time, undone map[RunID]RunID) error {
	err := errors.Join(
		tx.exec(ctx, `UPDATE run SET finished_at = ?, summary = ? WHERE run_id = ?`, timestamp(at), summary, id),
		tx.exec(ctx, `UPDATE run SET undone_by = NULL WHERE undone_by IS NOT NULL`))
	for run, by := range undone {
		err = errors.Join(err, tx.exec(ctx, `UPDATE run SET undone_by = ? WHERE run_id = ?`, by, run))
	}
	return err
}

// RunNumbered returns a run, if there is one of that number.
func (r Reader) RunNumbered(ctx context.Context, id RunID) (Run, bool, error) {
	return selectOne[Run](ctx, r, `SELECT * FROM runs WHERE run_id = CAST(? AS bigint)`, id)
}

// SiteRevision is a change to an attribute of a site, which is a number or text.
type SiteRevision struct {
	Attribute string   `db:"attribute" json:"attribute"`
	OldValue  *float64 `db:"old_value" json:"old_value,omitempty"`
	NewValue  *float64 `db:"new_value" json:"new_value,omitempty"`
	OldText   *string  `db:"old_text" json:"old_text,omitempty"`
	NewText   *string  `db:"new_text" json:"new_text,omitempty"`
}

// SaveSiteRevisions adds to the revisions view.
func (tx *Tx) SaveSiteRevisions(ctx context.Context, run RunID, site gauge.SiteID, revisions ...SiteRevision) error {
	return insertRows(ctx, tx, "site_revision", key{{"site_id", site}, {"run_id", run}}, revisions...)
}

// historyTables say how a record's estimates came to be.
var historyTables = []string{"estimate_change", "design_change", "formed_member"}

// DropRecord takes out a record that has lost its last value. DropResults must follow.
func (tx *Tx) DropRecord(ctx context.Context, run RunID, record Record) error {
	return errors.Join(tx.deleteRows(ctx, record.ID.key(), "record", "record_month", "flag"),
		tx.exec(ctx, `UPDATE problem SET closed_run_id = ? WHERE closed_run_id IS NULL AND site_id = ?
			AND (source LIKE ? OR NOT EXISTS (SELECT 1 FROM record WHERE site_id = ?))`,
			run, record.Site, "% ("+string(record.Basis)+" "+string(record.Variable)+")", record.Site))
}

// DropResults removes all that was computed for records that were dropped. Their history waits for their return.
func (tx *Tx) DropResults(ctx context.Context, records []RecordID) error {
	if len(records) == 0 {
		return nil
	}
	columns, err := tx.tableColumns(ctx)
	kept := append([]string{"known_record", "statement", "supply", "revision"}, historyTables...)
	var tables []string
	for _, c := range columns {
		if c.Name == "record_id" && !slices.Contains(kept, c.Table) {
			tables = append(tables, c.Table)
		}
	}
	for i := 0; i < len(records) && err == nil; i++ {
		err = tx.deleteRows(ctx, records[i].key(), tables...)
	}
	if err != nil {
		return err
	}
	// The next analysis mends what the other records had of these, but does not visit a network that has none left.
	for _, table := range regionTables {
		err = errors.Join(err,
			tx.exec(ctx, `DELETE FROM `+table+` WHERE region_id NOT IN (SELECT region_id FROM region_member)`))
	}
	for _, table := range []string{"skew_model", "skew_coefficient"} {
		err = errors.Join(err, tx.exec(ctx,
			`DELETE FROM `+table+` WHERE basis NOT IN (SELECT basis FROM record WHERE variable = ?)`, gauge.Discharge))
	}
	return err
}

// CarryHistory gives a site's past and its open problems to the id that it is taking.
func (tx *Tx) CarryHistory(ctx context.Context, from, to gauge.SiteID) error {
	records, err := tx.SiteRecords(ctx, from)
	for i := 0; i < len(records) && err == nil; i++ {
		var heir Record
		heir, _, err = tx.KnowRecord(ctx,
			gauge.Record{Site: to, Variable: records[i].Variable, Basis: records[i].Basis})
		err = errors.Join(err, tx.deleteRows(ctx, heir.ID.key(), historyTables...))
		for _, table := range append([]string{"revision"}, historyTables...) {
			err = errors.Join(err,
				tx.exec(ctx, `UPDATE `+table+` SET record_id = ? WHERE record_id = ?`, heir.ID, records[i].ID))
		}
	}
	return errors.Join(err,
		tx.exec(ctx, `UPDATE censored_sample SET site_id = ? WHERE site_id = ?
			AND NOT EXISTS (SELECT 1 FROM censored_sample WHERE site_id = ?)`, to, from, to),
		tx.exec(ctx, `UPDATE censored_statistic SET site_id = ? WHERE site_id = ?
			AND NOT EXISTS (SELECT 1 FROM censored_statistic WHERE site_id = ?)`, to, from, to),
		tx.exec(ctx, `UPDATE problem SET site_id = ? WHERE closed_run_id IS NULL AND site_id = ?
			AND source IN (SELECT location FROM source)`, to, from))
}

// UndoProblems closes what a run found wrong with files, and opens again what it had closed, unless the file has been
// withdrawn or read since.
func (tx *Tx) UndoProblems(ctx context.Context, run, undone RunID) error {
	return errors.Join(
		tx.exec(ctx, `UPDATE problem SET closed_run_id = ? WHERE closed_run_id IS NULL
			AND first_run_id = ? AND last_run_id = ? AND source IN (SELECT location FROM source)`, run, undone, undone),
		tx.exec(ctx, `UPDATE problem SET closed_run_id = NULL WHERE closed_run_id = ? AND severity <> ?
			AND source IN (SELECT location FROM source s WHERE withdrawn = 0
				AND NOT EXISTS (SELECT 1 FROM file_load l WHERE l.source_id = s.source_id AND l.load_run_id > ?))`,
			undone, Error, undone))
}

// CloseProblem closes one that is open.
func (tx *Tx) CloseProblem(ctx context.Context, run RunID, p Problem) error {
	return tx.exec(ctx, `UPDATE problem SET closed_run_id = ?
		WHERE closed_run_id IS NULL AND source = ? AND site_id = ? AND message = ?`, run, p.Source, p.Site, p.Message)
}

// UndoableRuns streams the latest ingests and amendments that stand, the last one last.
func (s *Store) UndoableRuns(ctx context.Context, out RowWriter) error {
	return s.Query(ctx, out, `SELECT * FROM (SELECT run_id, job, started_at, status, summary FROM run
		WHERE undone_by IS NULL AND (job = 'ingest' OR run_id IN (SELECT run_id FROM amendment))
		ORDER BY run_id DESC LIMIT 20) latest ORDER BY run_id`)
}
