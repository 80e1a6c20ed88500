package store

import (
	"context"
	"errors"
	"fmt"

	"github.com/freshet-hydro/freshet/internal/atsite/censored"
	"github.com/freshet-hydro/freshet/internal/gauge"
)

// CensoredSample is the analysis of one constituent's laboratory results.
type CensoredSample struct {
	Unit, Source string
	Request      censored.Request
	Analysis     censored.Analysis
}

type censoredRow struct {
	Unit          *string  `db:"unit"`
	Source        string   `db:"source"`
	N             int      `db:"n"`
	Censored      int      `db:"censored"`
	Standard      *float64 `db:"standard"`
	EventsPerYear *float64 `db:"events_per_year"`
	Warnings      *string  `db:"warnings"`
	Run           RunID    `db:"run_id"`
}

// SaveCensored replaces a constituent's results at a site; nil removes them. It
// reports whether the site has a record, and so a report to show them in.
func (tx *Tx) SaveCensored(
	ctx context.Context, run RunID, site gauge.SiteID, constituent string, s *CensoredSample,
) (reported bool, err error) {
	subject := key{{"site_id", site}, {"constituent", constituent}}
	if _, saved, err := selectOne[int](ctx, tx.Reader,
		`SELECT 1 FROM censored_sample WHERE site_id = ? AND constituent = ?`, site, constituent); err != nil {
		return false, err
	} else if !saved && s == nil {
		return false, fmt.Errorf("no sample named %q is saved for site %s", constituent, site)
	}
	err = tx.deleteRows(ctx, subject, "censored_sample", "censored_statistic")
	if s != nil {
		err = errors.Join(err, insertRows(ctx, tx, "censored_sample", subject, censoredRow{
			orNull(s.Unit), s.Source, s.Analysis.Samples, s.Analysis.Censored,
			orNull(s.Request.Standard), orNull(s.Request.EventsPerYear), warningsOf(s.Analysis.Findings), run,
		}))
		for _, summary := range s.Analysis.Summaries {
			for i, statistic := range summary.Statistics {
				err = errors.Join(err, insertRows(ctx, tx, "censored_statistic",
					subject.with("estimator", summary.Estimator).with("position", i+1), statistic))
			}
		}
	}
	// A new stamp is what has the site's report written again.
	record, reported, recordErr := selectOne[RecordID](ctx, tx.Reader,
		`SELECT record_id FROM record WHERE site_id = ? ORDER BY record_id LIMIT 1`, site)
	if reported {
		recordErr = tx.SaveStamps(ctx, &Stamp{Record: record, Step: "censored samples", Run: run, State: Done})
	}
	return reported, errors.Join(err, recordErr)
}
