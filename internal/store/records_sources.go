package store

import (
	"context"
	"errors"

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
	// Withdrawn is set if nothing that it has said is in force.
	Withdrawn bool `db:"withdrawn"`
	Content
}

// Content is what a source was found to hold.
type Content struct {
	Format string `db:"format"`
	// Size is that of a file, or 0 if it is not known.
	Size int64 `db:"size"`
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

// Sources returns all that were ever read, withdrawn or not, in order of location.
func (r Reader) Sources(ctx context.Context) ([]Source, error) {
	return selectAll[Source](ctx, r, `SELECT * FROM source ORDER BY location`)
}

// MoveSource gives a file and its open problems a new location.
func (tx *Tx) MoveSource(ctx context.Context, source Source, to string) error {
	return errors.Join(tx.exec(ctx, `UPDATE source SET location = ? WHERE source_id = ?`, to, source.ID),
		tx.exec(ctx, `UPDATE problem SET source = ? WHERE source = ? AND closed_run_id IS NULL AND severity <> ?`,
			to, source.Location, Error))
}

// Load is a file as one run read it.
type Load struct {
	By RunID `db:"load_run_id"`
	Content
}

// SaveLoad is SaveSource for a file that a run has read.
func (tx *Tx) SaveLoad(ctx context.Context, run RunID, s *Source) error {
	if err := tx.SaveSource(ctx, s); err != nil {
		return err
	}
	return upsertRows(ctx, tx, "file_load", overwrite("source_id", "load_run_id"),
		key{{"source_id", s.ID}}, Load{run, s.Content})
}

// Loads returns those of a file, the latest first.
func (r Reader) Loads(ctx context.Context, source SourceID) ([]Load, error) {
	return selectAll[Load](ctx, r, `SELECT load_run_id, format, size, digest, reading, run_id, complete,
		rows_stored, rows_duplicate, rows_skipped FROM file_load WHERE source_id = ? ORDER BY load_run_id DESC`, source)
}

// LoadedIn returns the files that a run read.
func (r Reader) LoadedIn(ctx context.Context, run RunID) ([]SourceID, error) {
	return selectAll[SourceID](ctx, r, `SELECT source_id FROM file_load WHERE load_run_id = ?
		UNION SELECT source_id FROM source WHERE run_id = ?`, run, run)
}

// UnfinishedPath is a file or folder that a run was asked to load, and did not come to the end of.
type UnfinishedPath struct {
	Location string `db:"location"`
	Run      RunID  `db:"run_id"`
}

// UnfinishedPaths returns them all.
func (r Reader) UnfinishedPaths(ctx context.Context) ([]UnfinishedPath, error) {
	return selectAll[UnfinishedPath](ctx, r, `SELECT location, run_id FROM unfinished_path`)
}

// SaveUnfinishedPaths replaces them all.
func (tx *Tx) SaveUnfinishedPaths(ctx context.Context, paths []UnfinishedPath) error {
	return replaceRows(ctx, tx, "unfinished_path", nil, paths...)
}

// SaveSupply notes that a source has spoken of a record or, given 0, of its site.
func (tx *Tx) SaveSupply(ctx context.Context, source SourceID, site gauge.SiteID, record RecordID) error {
	return upsertRows(ctx, tx, "supply", keepOld, record.key().with("source_id", source).with("site_id", site),
		keyOnly{})
}

// Supplied returns the sites that a source has ever spoken of, each with any records that it supplied.
func (r Reader) Supplied(ctx context.Context, source SourceID) (map[gauge.SiteID][]gauge.Record, error) {
	records, err := selectAll[gauge.Record](ctx, r,
		`SELECT s.site_id, COALESCE(k.variable, '') AS variable, COALESCE(k.basis, '') AS basis
		FROM supply s LEFT JOIN known_record k ON k.record_id = s.record_id WHERE s.source_id = ?`, source)
	bySite := map[gauge.SiteID][]gauge.Record{}
	for _, record := range records {
		others := bySite[record.Site]
		if record.Basis != "" {
			others = append(others, record)
		}
		bySite[record.Site] = others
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
	// Withdrawn is set if nothing that the feed has said of the site is in force.
	Withdrawn bool `db:"withdrawn"`
}

// FeedMarks returns the marks of one kind, by site.
func (r Reader) FeedMarks(ctx context.Context, kind Kind) (map[gauge.SiteID]FeedMark, error) {
	rows, err := selectAll[FeedMark](ctx, r, `SELECT * FROM feed_mark WHERE kind = ? AND withdrawn = 0`, kind)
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

// ResetFeedMarks has a site pulled whole the next time. If it is withdrawn, it no longer counts as pulled before.
func (tx *Tx) ResetFeedMarks(ctx context.Context, site gauge.SiteID, withdrawn bool) error {
	return tx.exec(ctx, `UPDATE feed_mark SET reconciled_at = '', withdrawn = ? WHERE site_id = ?`,
		map[bool]int{true: 1}[withdrawn], site)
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
