package store

import (
	"context"

	"github.com/freshet-hydro/freshet/internal/atsite/nday"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
)

// Supplement is an analysis beside the flood estimates.
type Supplement string

// The supplements.
const (
	LowFlows     Supplement = "low flows"
	FlowDuration Supplement = "flow duration"
	FloodVolumes Supplement = "flood volumes"
	Rainfall     Supplement = "rainfall"
	Extension    Supplement = "extension"
	Mixture      Supplement = "mixture"
)

func (s Supplement) key(record RecordID) key { return record.key().with("analysis", s) }

// SupplementaryFit says how one fit of a Supplement went.
type SupplementaryFit struct {
	// Duration is zero where the analysis has none.
	Duration nday.Duration
	Method   string
	Years    float64
	Findings finding.List
	Refusal  error
}

func (tx *Tx) saveSupplementaryFits(
	ctx context.Context, run RunID, record RecordID, s Supplement, fits ...SupplementaryFit,
) error {
	type fitRow struct {
		Duration nday.Duration `db:"duration_days"`
		Method   string        `db:"method"`
		Years    *float64      `db:"years"`
		Warnings *string       `db:"warnings"`
		Notes    *string       `db:"notes"`
		Refusal  *string       `db:"skipped_because"`
		Run      RunID         `db:"run_id"`
	}
	rows := make([]fitRow, len(fits))
	for i, f := range fits {
		rows[i] = fitRow{f.Duration, f.Method, orNull(f.Years),
			lines(f.Findings.Messages(finding.Caution)),
			lines(f.Findings.Messages(finding.Note)), refusalText(f.Refusal), run}
	}
	return replaceRows(ctx, tx, "supplementary_fit", s.key(record), rows...)
}

func refusalText(refusal error) *string {
	if refusal == nil {
		return nil
	}
	return new(refusal.Error())
}

// Bounded is an estimate and its interval, if it has one.
type Bounded struct {
	Value float64  `db:"value"`
	Lower *float64 `db:"lower"`
	Upper *float64 `db:"upper"`
}

func bounded(q gauge.Quantile) Bounded {
	if !q.HasInterval {
		return Bounded{Value: q.Value}
	}
	return Bounded{q.Value, &q.Lower, &q.Upper}
}
