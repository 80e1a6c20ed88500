package store

import (
	"context"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// SourceID is the database's number for a Source.
type SourceID int64

// Origin is the way that values arrive.
type Origin string

// The origins.
const (
	File Origin = "file"
	Feed Origin = "feed"
)

// RowCounts says what became of the rows of a source.
type RowCounts struct {
	Stored    int `db:"rows_stored" json:"stored"`
	Duplicate int `db:"rows_duplicate" json:"duplicate"`
	Skipped   int `db:"rows_skipped" json:"skipped"`
}

// Source is a file, or the request that gives one site's record from a feed.
type Source struct {
	ID       SourceID `db:"source_id"`
	Location string   `db:"location"`
	Origin   Origin   `db:"kind"`
	Format   string   `db:"format"`
	// Digest is of a file's bytes, and Reading of all else that decides what
	// is read from them.
	Digest  string `db:"digest"`
	Reading string `db:"reading"`
	// Run first read the present content.
	Run      RunID `db:"run_id"`
	Complete bool  `db:"complete"`
	RowCounts
}

// SourceAt returns the source at a location, if it has been read before.
func (r Reader) SourceAt(ctx context.Context, location string) (Source, bool, error) {
	return selectOne[Source](ctx, r, `SELECT * FROM source WHERE location = ?`, location)
}

// Source returns the source of a stored value.
func (r Reader) Source(ctx context.Context, id SourceID) (Source, error) {
	source, _, err := selectOne[Source](ctx, r, `SELECT * FROM source WHERE source_id = ?`, id)
	return source, err
}

// SaveSource adds or updates the source at s.Location, and sets s.ID.
func (tx *Tx) SaveSource(ctx context.Context, s *Source) (err error) {
	s.ID, err = insertNumbered[SourceID](ctx, tx, "source", overwrite("location"), nil, *s)
	return err
}

// SaveSupply notes that a source has supplied a record.
func (tx *Tx) SaveSupply(ctx context.Context, source SourceID, record RecordID) error {
	return upsertRows(ctx, tx, "supply", keepOld, record.key().with("source_id", source), keyOnly{})
}

// Supplied returns the records that a source has ever supplied, by site.
func (r Reader) Supplied(ctx context.Context, source SourceID) (map[gauge.SiteID][]gauge.Record, error) {
	records, err := selectAll[gauge.Record](ctx,
		r, `SELECT site_id, variable, basis FROM supply JOIN record USING (record_id) WHERE source_id = ?`, source)
	bySite := map[gauge.SiteID][]gauge.Record{}
	for _, record := range records {
		bySite[record.Site] = append(bySite[record.Site], record)
	}
	return bySite, err
}

// Kind tells a record's daily values from its annual peaks.
type Kind string

// The kinds. KindSite is the description of a site, which feeds also supply.
const (
	KindDaily Kind = "daily"
	KindPeak  Kind = "peak"
	KindSite  Kind = "site"
)

// FeedMark says how far one kind of a site's data has been pulled. Its times
// are RFC 3339.
type FeedMark struct {
	Site gauge.SiteID `db:"site_id"`
	Kind Kind         `db:"kind"`
	// SyncedTo is by the feed's clock, ReconciledAt by ours.
	SyncedTo     string `db:"synced_to"`
	ReconciledAt string `db:"reconciled_at"`
	// Series names the time series of the last whole pull, joined by commas.
	Series string `db:"series"`
	// Short is set if that pull lacked values that are stored.
	Short bool `db:"short"`
}

// FeedMarks returns the marks of one kind, by site.
func (r Reader) FeedMarks(ctx context.Context, kind Kind) (map[gauge.SiteID]FeedMark, error) {
	rows, err := selectAll[FeedMark](ctx, r, `SELECT * FROM feed_mark WHERE kind = ?`, kind)
	marks := make(map[gauge.SiteID]FeedMark, len(rows))
	for _, mark := range rows {
		marks[mark.Site] = mark
	}
	return marks, err
}

// SaveFeedMark adds or moves a mark.
func (tx *Tx) SaveFeedMark(ctx context.Context, m FeedMark) error {
	return upsertRows(ctx, tx, "feed_mark", overwrite("site_id", "kind"), nil, m)
}

// FeedBatch is how many sites one kind of request could name, when more proved too many.
type FeedBatch struct {
	Request string    `db:"request"`
	Sites   int       `db:"sites"`
	Day     gauge.Day `db:"day"`
}

// FeedBatches returns the sizes that were last learnt, by request.
func (r Reader) FeedBatches(ctx context.Context) (map[string]FeedBatch, error) {
	rows, err := selectAll[FeedBatch](ctx, r, `SELECT * FROM feed_batch`)
	batches := make(map[string]FeedBatch, len(rows))
	for _, batch := range rows {
		batches[batch.Request] = batch
	}
	return batches, err
}

// SaveFeedBatch remembers a size.
func (tx *Tx) SaveFeedBatch(ctx context.Context, batch FeedBatch) error {
	return upsertRows(ctx, tx, "feed_batch", overwrite("request"), nil, batch)
}
