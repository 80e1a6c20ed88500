package store

import (
	"cmp"
	"context"
	"fmt"
	"sync"

	"github.com/klauspost/compress/zstd"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Digest stands for some input: it changes when the input does.
type Digest int64

// Stamp is what a step's results at a record were computed from. Package task gives its parts their meaning.
type Stamp struct {
	Record RecordID   `db:"record_id"`
	Step   string     `db:"step"`
	Run    RunID      `db:"run_id"`
	State  StampState `db:"state"`
	// Quiet is set if the step puts no page out of date.
	Quiet bool `db:"quiet"`
	Inputs
	Mark int64 `db:"mark"`
	// Result covers the kept result. Changed is the last run that changed it, and Trace says why.
	Result  Digest `db:"result"`
	Changed RunID  `db:"changed_run_id"`
	Trace   string `db:"trace"`
}

// Inputs has a digest for each kind of input.
type Inputs struct {
	Data        Digest `db:"data"`
	Attributes  Digest `db:"attributes"`
	OwnSettings Digest `db:"own_settings"`
	Results     Digest `db:"results"`
	Neighbours  Digest `db:"neighbours"`
	Settings    Digest `db:"settings"`
	Version     Digest `db:"version"`
}

// StampState says what a stamp stands for. The zero state is that of no stamp.
type StampState int

// The states.
const (
	Done StampState = 1 + iota
	// Withdrawn is a step whose results were removed.
	Withdrawn
	// Inherited is a step done by a release that kept no results, and whose digests are of another kind, but for that
	// of the data.
	Inherited
)

// Stamps returns the stamps of some records or, given none, of all.
func (r Reader) Stamps(ctx context.Context, records ...RecordID) (stamps []*Stamp, err error) {
	const query = `SELECT record_id, step, run_id, state, quiet, data, attributes, own_settings, results, neighbours,
		settings, version, mark, result, changed_run_id, trace FROM stamp`
	var (
		s            Stamp
		state, quiet int64
	)
	into := []any{
		(*int64)(&s.Record), &s.Step, (*int64)(&s.Run), &state, &quiet, (*int64)(&s.Data), (*int64)(&s.Attributes),
		(*int64)(&s.OwnSettings), (*int64)(&s.Results), (*int64)(&s.Neighbours), (*int64)(&s.Settings),
		(*int64)(&s.Version), &s.Mark, (*int64)(&s.Result), (*int64)(&s.Changed), &s.Trace,
	}
	keep := func() {
		s.State, s.Quiet = StampState(state), quiet == 1
		stamps = append(stamps, new(s))
	}
	if len(records) == 0 {
		err = r.scanEach(ctx, into, keep, query)
	}
	for i := 0; i < len(records) && err == nil; i++ {
		err = r.scanEach(ctx, into, keep, query+` WHERE record_id = ?`, records[i])
	}
	return stamps, err
}

// SaveStamps replaces each stamp's earlier one.
func (tx *Tx) SaveStamps(ctx context.Context, stamps ...*Stamp) error {
	rows := make([]Stamp, len(stamps))
	for i, s := range stamps {
		rows[i] = *s
	}
	return upsertRows(ctx, tx, "stamp", overwrite("record_id", "step"), nil, rows...)
}

// Results are JSON, which packs to a fifth of its size. With these options the constructors cannot fail.
var (
	packer = sync.OnceValue(func() *zstd.Encoder {
		packer, _ := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithWindowSize(1<<16))
		return packer
	})
	unpacker = sync.OnceValue(func() *zstd.Decoder {
		unpacker, _ := zstd.NewReader(nil)
		return unpacker
	})
)

// Result returns what a step has kept of a record.
func (r Reader) Result(ctx context.Context, record RecordID, step string) ([]byte, error) {
	packed, found, err := selectOne[[]byte](ctx, r,
		`SELECT result FROM kept_result WHERE record_id = ? AND step = ?`, record, step)
	if err != nil || !found {
		return nil, cmp.Or(err, fmt.Errorf("the result of %q is lost; `freshet analyze --force` makes it again", step))
	}
	return unpacker().DecodeAll(packed, nil)
}

// SaveResult replaces what a step has kept of a record; nil removes it.
func (tx *Tx) SaveResult(ctx context.Context, record RecordID, step string, result []byte) error {
	subject := record.key().with("step", step)
	if result == nil {
		return tx.deleteRows(ctx, subject, "kept_result")
	}
	return upsertRows(ctx, tx, "kept_result", overwrite("record_id", "step"),
		subject.with("result", packer().EncodeAll(result, nil)), keyOnly{})
}

// ResultDigests returns, for each analysed site, a digest that changes when a step is done that is not quiet.
func (r Reader) ResultDigests(ctx context.Context) (map[gauge.SiteID]Digest, error) {
	rows, err := selectAll[struct {
		Site   gauge.SiteID `db:"site_id"`
		Digest Digest
	}](ctx, r, `SELECT r.site_id, SUM(s.run_id) AS digest
		FROM record r JOIN stamp s ON s.record_id = r.record_id WHERE s.quiet = 0 GROUP BY r.site_id`)
	digests := make(map[gauge.SiteID]Digest, len(rows))
	for _, row := range rows {
		digests[row.Site] = row.Digest
	}
	return digests, err
}

// DataDigests cover a record's values on either side of a day.
type DataDigests struct {
	Before Digest `db:"earlier"`
	// LastMonth is the last month that Before covers.
	LastMonth gauge.Day `db:"last_month"`
	Since     Digest    `db:"later"`
}

// DataDigests splits a record at the first day of a month.
func (r Reader) DataDigests(ctx context.Context, record RecordID, split gauge.Day) (DataDigests, error) {
	digests, _, err := selectOne[DataDigests](ctx, r, `
		SELECT COALESCE(SUM(digest), 0) AS earlier, COALESCE(MAX(month), -1000000) AS last_month,
		       (SELECT COALESCE(SUM(digest), 0) FROM record_month WHERE record_id = ? AND month >= ?) AS later
		FROM record_month WHERE record_id = ? AND month < ?`, record, split, record, split)
	return digests, err
}

// SaveSettings keeps the settings of a run.
func (tx *Tx) SaveSettings(ctx context.Context, run RunID, settings string) error {
	return insertRows(ctx, tx, "analysis_setting", key{{"run_id", run}, {"settings", settings}}, keyOnly{})
}
