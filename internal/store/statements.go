package store

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"

	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Speaker is who made a statement, and when.
type Speaker struct {
	// Site is the id that the source used, whatever has become of that since.
	Site   gauge.SiteID `db:"site_id"`
	Source SourceID     `db:"source_id"`
	// Run is 0 for what an earlier release stored in a run that cannot be told.
	Run RunID `db:"run_id"`
	// Age is the run that first read this content. The higher is the newer.
	Age RunID `db:"age"`
	// Origin and Location are those of the source as it stands now.
	Origin   Origin
	Location string
}

// Statement is what one source said of one site in one run.
type Statement[T any] struct {
	Speaker
	Said T
}

// Facts are all that a source says of a site besides daily values, in the database's units.
type Facts struct {
	Description   *gauge.Site           `json:",omitempty"`
	Specification *bulletin17.Knowledge `json:",omitempty"`
	// Pruned withdraws the description, descriptors and specification that the source gave before.
	Pruned bool       `json:",omitempty"`
	Peaks  []PeakList `json:",omitempty"`
}

// PeakList is a record's peaks. Pruned withdraws any others that the source gave before.
type PeakList struct {
	Variable gauge.Variable
	Basis    gauge.Basis
	Pruned   bool `json:",omitempty"`
	Peaks    []gauge.Peak
}

// Days are what a source says of a record's daily values. So that no value is kept twice, Values has only those that
// the record did not then hold. A statement without a Source has the Values that the record ceased to hold at that
// point, so reading back from the record as it stands gives every statement whole.
type Days struct {
	Stated gauge.Spans
	Values []gauge.DailyValue
	// Pruned withdraws any other days that the source gave before.
	Pruned bool
}

type statementRow struct {
	Speaker
	Body []byte `db:"body"`
}

func (r Reader) statementRows(ctx context.Context, site gauge.SiteID, record RecordID, from gauge.Day) (
	[]statementRow, error,
) {
	return selectAll[statementRow](ctx, r, `SELECT t.site_id, t.source_id, t.run_id, t.age, t.body,
		COALESCE(s.kind, '') AS origin, COALESCE(s.location, '') AS location
		FROM statement t LEFT JOIN source s ON s.source_id = t.source_id
		WHERE t.site_id = ? AND t.record_id = ? AND t.last_day >= ? ORDER BY t.position`, site, record, from)
}

func (tx *Tx) addStatement(ctx context.Context, by Speaker, record RecordID, last gauge.Day, body []byte) error {
	return tx.exec(ctx, `INSERT INTO statement (site_id, position, record_id, source_id, run_id, age, last_day, body)
		VALUES (?, (SELECT COALESCE(MAX(position), 0) + 1 FROM statement WHERE site_id = ?), ?, ?, ?, ?, ?, ?)`,
		string(by.Site), string(by.Site), int64(record), int64(by.Source), int64(by.Run), int64(by.Age), int64(last),
		pack(body))
}

// DayStatements returns in order those about a record that bear on any day from one on.
func (r Reader) DayStatements(ctx context.Context, record Record, from gauge.Day) ([]Statement[Days], error) {
	rows, err := r.statementRows(ctx, record.Site, record.ID, from)
	statements := make([]Statement[Days], len(rows))
	for i, row := range rows {
		statements[i].Speaker = row.Speaker
		if statements[i].Said, err = decodeDays(row.Body); err != nil {
			return nil, fmt.Errorf("what run %d stored of %s is damaged: %w", row.Run, record.Record, err)
		}
	}
	return statements, err
}

// StateDays adds a statement. It must follow the change that it brings about.
func (tx *Tx) StateDays(ctx context.Context, by Speaker, record RecordID, days Days) error {
	last := gauge.NewDay(9999, 12, 31)
	switch {
	case days.Pruned:
	case len(days.Stated) > 0:
		last = days.Stated[len(days.Stated)-1].Until - 1
	case len(days.Values) > 0:
		last = days.Values[len(days.Values)-1].Day
	default:
		return nil
	}
	return tx.addStatement(ctx, by, record, last, days.encode())
}

// FactStatements returns in order those about a site. Where a source repeats itself, they share their Facts.
func (r Reader) FactStatements(ctx context.Context, site gauge.SiteID) ([]Statement[*Facts], error) {
	rows, err := r.statementRows(ctx, site, 0, 0)
	statements, last := make([]Statement[*Facts], len(rows)), map[SourceID]*Facts{}
	for i, row := range rows {
		text, err := unpack(row.Body)
		if err == nil && (len(text) > 0 || last[row.Source] == nil) {
			last[row.Source] = new(Facts)
			err = json.Unmarshal(text, last[row.Source])
		}
		if err != nil {
			return nil, fmt.Errorf("what run %d stored of site %s is damaged: %w", row.Run, site, err)
		}
		statements[i] = Statement[*Facts]{row.Speaker, last[row.Source]}
	}
	return statements, err
}

// Same reports whether two statements say the same.
func (f *Facts) Same(other *Facts) bool {
	a, _ := json.Marshal(f) // StateFacts tells of any that cannot be written
	b, _ := json.Marshal(other)
	return bytes.Equal(a, b)
}

// StateFacts adds a statement. Nil repeats the source's last one about the site.
func (tx *Tx) StateFacts(ctx context.Context, by Speaker, facts *Facts) (err error) {
	var text []byte
	if facts != nil {
		if text, err = json.Marshal(facts); err != nil {
			return err
		}
	}
	return tx.addStatement(ctx, by, 0, 0, text)
}

// Mention is a site that a source has spoken of, and a run in which it did.
type Mention struct {
	Site   gauge.SiteID `db:"site_id"`
	Source SourceID     `db:"source_id"`
	Run    RunID        `db:"run_id"`
}

// MentionsInRun returns what a run spoke of. It reads every statement.
func (r Reader) MentionsInRun(ctx context.Context, run RunID) ([]Mention, error) {
	return selectAll[Mention](ctx, r,
		`SELECT DISTINCT site_id, source_id, run_id FROM statement WHERE run_id = ? AND source_id <> 0`, run)
}

// MentionsBy returns what a source has spoken of.
func (r Reader) MentionsBy(ctx context.Context, source SourceID) ([]Mention, error) {
	return selectAll[Mention](ctx, r, `SELECT DISTINCT site_id, source_id, run_id FROM statement
		WHERE source_id = ? AND site_id IN (SELECT site_id FROM supply WHERE source_id = ?)`, source, source)
}

// MentionsOf returns who has spoken of a site.
func (r Reader) MentionsOf(ctx context.Context, site gauge.SiteID) ([]Mention, error) {
	return selectAll[Mention](ctx, r,
		`SELECT DISTINCT site_id, source_id, run_id FROM statement WHERE site_id = ? AND source_id <> 0`, site)
}
