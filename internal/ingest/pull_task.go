package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/source/remote"
	"github.com/freshet-hydro/freshet/internal/store"
)

// task pulls one part of some sites, either whole or for its changes.
type task struct {
	*puller
	part  part
	whole bool
	// canWait is set for work that gives way when the quota runs low.
	canWait bool

	bar       job.Bar
	batchSize int
	// worked counts the requests that succeeded.
	worked int
	// secondary has the series of the latest reply that stand beside a primary one.
	secondary map[string]bool
	// needWhole gathers the sites whose changes cannot be merged by themselves.
	needWhole []gauge.SiteID
}

func (t *task) query(sites []gauge.SiteID) remote.Query {
	query := remote.Query{Part: t.part.Part, Sites: sites}
	if !t.whole {
		query.Since = t.since(t.part, sites)
	}
	return query
}

// run returns only the errors that end the job: those of the database and of the context.
func (t *task) run(ctx context.Context, title string, sites []gauge.SiteID) error {
	if len(sites) == 0 {
		return nil
	}
	size := t.startingSize(sites)
	t.bar, t.batchSize = t.env.Progress.Start(title, len(sites)), size
	defer t.bar.Done()
	if err := t.inBatches(ctx, sites, len(sites)); err != nil || t.worked == 0 || t.batchSize == size {
		return err
	}
	batch := store.FeedBatch{Request: t.name(), Sites: t.batchSize, Day: gauge.DayOf(t.env.Clock().UTC())}
	t.batches[batch.Request] = batch
	return t.env.Store.Write(ctx, func(tx *store.Tx) error { return tx.SaveFeedBatch(ctx, batch) })
}

func (t *task) name() string {
	return fmt.Sprint(t.offer.Format, " ", t.part.mark, " whole=", t.whole)
}

// startingSize is the number of sites to a request that last worked. After a month the
// service's own is tried again.
func (t *task) startingSize(sites []gauge.SiteID) int {
	const rememberedDays = 30
	size := t.feed.BatchSize(t.query(sites))
	if last, known := t.batches[t.name()]; known && gauge.DayOf(t.env.Clock().UTC())-last.Day <= rememberedDays {
		return min(size, last.Sites)
	}
	return size
}

func (t *task) inBatches(ctx context.Context, sites []gauge.SiteID, size int) error {
	for len(sites) > 0 {
		if t.canWait && (t.stopped != nil || t.feed.QuotaIsLow()) {
			return nil
		}
		if t.stopped != nil {
			for _, site := range sites {
				t.failed[site], t.unreached[site] = true, true
			}
			return nil
		}
		n := min(size, t.batchSize, len(sites))
		if err := t.pullBatch(ctx, sites[:n]); err != nil {
			return err
		}
		sites = sites[n:]
	}
	return nil
}

// pullBatch halves a batch that fails, until the fault lies with single sites.
func (t *task) pullBatch(ctx context.Context, sites []gauge.SiteID) error {
	reply := newStaging(ctx, t.env.Store.Units())
	defer reply.close()
	asked := t.env.Clock()
	began, err := t.feed.Pull(ctx, t.query(sites), reply)
	if err == nil {
		t.worked++
		err = t.findSecondary(ctx, reply)
	}
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case errors.Is(err, remote.ErrStopped):
		t.stopped = err
		return t.inBatches(ctx, sites, len(sites))
	case err != nil && len(sites) > 1:
		half := (len(sites) + 1) / 2
		if errors.Is(err, remote.ErrTooMuch) {
			t.batchSize = half
		}
		t.env.Log.Debug("asking for fewer sites at once", "sites", half, "because", err)
		return t.inBatches(ctx, sites, half)
	}
	defer t.bar.Advance(len(sites))
	return t.env.Store.Write(ctx, func(tx *store.Tx) error {
		if err != nil {
			t.failed[sites[0]] = true
			var failure outcome
			failure.report(sites[0], store.Error, "the %s could not be pulled: %v", t.part.noun, err)
			return t.setProblems(ctx, tx, t.requestProblems(t.part), sites[0], failure.problems)
		}
		for _, site := range sites {
			if err := t.storeSite(ctx, tx, reply, site, cmp.Or(began, asked)); err != nil {
				return err
			}
		}
		return nil
	})
}

// findSecondary asks which of a reply's series are secondary, at the sites where it has any
// besides the one that is known.
func (t *task) findSecondary(ctx context.Context, reply *staging) (err error) {
	sensors := map[gauge.SiteID][]string{}
	for _, s := range reply.series.values {
		sensors[s.Site] = append(sensors[s.Site], s.sensor)
	}
	maps.DeleteFunc(sensors, func(site gauge.SiteID, names []string) bool {
		known := t.marks[t.part.Part][site].Series
		return len(names) == 1 && (known == "" || known == names[0])
	})
	t.secondary, err = t.feed.Secondary(ctx, slices.Sorted(maps.Keys(sensors)))
	return err
}

// dropSecondary leaves out the days of series that are not the site's record.
func (t *task) dropSecondary(d siteData, result *outcome) {
	for _, s := range slices.SortedFunc(maps.Keys(d.days), func(a, b series) int {
		return cmp.Compare(a.sensor, b.sensor)
	}) {
		if t.secondary[s.sensor] {
			result.Skipped += len(d.days[s])
			result.report(d.site, store.Note, "%s skipped: series %q is not the primary one, so nobody reviews it",
				gauge.Count(len(d.days[s]), "row"), s.sensor)
			delete(d.days, s)
		}
	}
}

func (t *task) setProblems(
	ctx context.Context, tx *store.Tx, source string, site gauge.SiteID, problems []store.Problem,
) error {
	logProblems(t.env.Log.With("feed", source), problems)
	return tx.SetProblems(ctx, t.env.Run, source, site, problems...)
}

// mergesAlone reports whether changed rows can be merged without the rest of
// their record. Which of several series counts, or which of a year's peaks,
// shows only in the whole.
func mergesAlone(d siteData, mark store.FeedMark) bool {
	return len(d.peaks) == 0 && (len(d.days) == 0 || d.sensors() == mark.Series && !strings.Contains(mark.Series, ","))
}

// storeSite merges a site's share of a reply and moves its mark with it.
func (t *task) storeSite(ctx context.Context, tx *store.Tx, reply *staging, site gauge.SiteID, began time.Time) error {
	d, err := reply.siteData(site)
	if err != nil {
		return err
	}
	mark := t.marks[t.part.Part][site]
	result := reply.skips.outcome(func(of gauge.SiteID) bool { return of == site })
	t.dropSecondary(d, &result)
	if !t.whole && !mergesAlone(d, mark) {
		t.needWhole = append(t.needWhole, site)
		return nil
	}
	if t.part.Part != remote.Description {
		d.descriptions = nil // the name in a heading is no better than the description
	}
	empty := len(d.descriptions)+len(d.days)+len(d.peaks) == 0
	if !empty {
		err = t.merge(ctx, tx, d, &result)
	} else if t.whole {
		result.absent, err = tx.CountValues(ctx, site, t.part.basis, t.part.kind)
	}
	if err != nil {
		return err
	}
	t.rows.add(result.rows())

	mark.Site, mark.Kind, mark.SyncedTo = site, t.part.mark, stampOf(began)
	if t.whole {
		mark.ReconciledAt, mark.Series, mark.Short = stampOf(t.env.Clock()), d.sensors(), result.absent > 0
		t.reportWhole(site, empty, &result)
		if err := t.setProblems(ctx, tx, t.recordProblems(t.part), site, result.problems); err != nil {
			return err
		}
		result.problems = nil
	}
	t.marks[t.part.Part][site] = mark
	return errors.Join(t.setProblems(ctx, tx, t.requestProblems(t.part), site, result.problems),
		tx.SaveFeedMark(ctx, mark))
}

func (t *task) reportWhole(site gauge.SiteID, empty bool, result *outcome) {
	switch {
	case result.absent > 0:
		result.report(site, store.Warning, "the reply is shorter than the stored record: "+
			"it lacks %d of the %s, which are kept", result.absent, t.part.noun)
	case empty && t.part.Part == remote.Description:
		result.report(site, store.Warning, "no data: %s describes no site of this number", t.offer.Title)
	case empty:
		result.report(site, store.Note, "no data: %s has no %s for this site", t.offer.Title, t.part.noun)
	}
}

func (t *task) merge(ctx context.Context, tx *store.Tx, d siteData, result *outcome) error {
	location := t.feed.Address(t.part.Part, d.site)
	source, known, err := tx.SourceAt(ctx, location)
	if err != nil {
		return err
	}
	if !known {
		source.Location, source.Origin = location, store.Feed
		source.Format, source.Run, source.Complete = t.offer.Format, t.env.Run, true
		if err := tx.SaveSource(ctx, &source); err != nil {
			return err
		}
	}
	source.Withdrawn = false
	m := merger{tx: tx, run: t.env.Run, request: t.request, source: source, whole: t.whole, prune: t.request.Prune}
	if err := m.merge(ctx, d); err != nil {
		return err
	}
	result.add(m.outcome)
	if source.RowCounts = result.RowCounts; result.Stored > 0 {
		source.Run = t.env.Run
	}
	return tx.SaveSource(ctx, &source)
}
