package store

import (
	"context"
	"errors"
	"fmt"

	"github.com/freshet-hydro/freshet/internal/atsite/lowflow"
	"github.com/freshet-hydro/freshet/internal/atsite/nday"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
)

// LowFlowFit is one law's fit to the minima of one duration.
type LowFlowFit struct {
	SupplementaryFit
	Estimate lowflow.Estimate
}

// FlowDurationCurve is a curve that its Method names.
type FlowDurationCurve struct {
	SupplementaryFit
	Points []lowflow.DurationPoint
}

type lowFlowRow struct {
	Statistic    string               `db:"statistic"`
	ReturnPeriod lowflow.ReturnPeriod `db:"return_period"`
	Bounded
}

func lowFlowRows(d nday.Duration, estimate lowflow.Estimate) (rows []lowFlowRow) {
	for _, q := range estimate.Quantiles {
		rows = append(rows, lowFlowRow{fmt.Sprintf("%dQ%g", d, q.ReturnPeriod), q.ReturnPeriod,
			bounded(gauge.Quantile{Value: q.Value, Lower: q.Lower, Upper: q.Upper, HasInterval: q.HasInterval})})
	}
	return rows
}

// SaveLowFlows replaces a record's low flows.
func (tx *Tx) SaveLowFlows(ctx context.Context, run RunID, record RecordID, fits []LowFlowFit) error {
	err := tx.deleteRows(ctx, record.key(), "low_flow", "low_flow_parameter")
	var outcomes []SupplementaryFit
	for _, fit := range fits {
		var parameters []method.Parameter
		for _, p := range fit.Estimate.Parameters {
			parameters = append(parameters, method.Parameter(p))
		}
		subject := record.key().with("duration_days", fit.Duration).with("distribution", fit.Method)
		err = errors.Join(err,
			insertRows(ctx, tx, "low_flow", subject, lowFlowRows(fit.Duration, fit.Estimate)...),
			insertRows(ctx, tx, "low_flow_parameter", subject, parameters...))
		outcomes = append(outcomes, fit.SupplementaryFit)
	}
	return errors.Join(err, tx.saveSupplementaryFits(ctx, run, record, LowFlows, outcomes...))
}

// SaveFlowDuration replaces a record's flow-duration curves.
func (tx *Tx) SaveFlowDuration(ctx context.Context, run RunID, record RecordID, curves []FlowDurationCurve) error {
	type pointRow struct {
		Curve   string          `db:"curve"`
		Percent lowflow.Percent `db:"percent"`
		Value   float64         `db:"value"`
		Years   float64         `db:"years"`
	}
	var (
		rows     []pointRow
		outcomes []SupplementaryFit
	)
	for _, curve := range curves {
		for _, point := range curve.Points {
			rows = append(rows, pointRow{curve.Method, point.Percent, point.Flow, curve.Years})
		}
		outcomes = append(outcomes, curve.SupplementaryFit)
	}
	return errors.Join(
		replaceRows(ctx, tx, "flow_duration_point", record.key(), rows...),
		tx.saveSupplementaryFits(ctx, run, record, FlowDuration, outcomes...))
}

// PartialRecordFit is low flows of one duration, carried from an index gauge.
type PartialRecordFit struct {
	Index        RecordID      `db:"record_id"`
	Site         gauge.SiteID  `db:"site_id"`
	Method       string        `db:"method"`
	Duration     nday.Duration `db:"duration_days"`
	Measurements *int          `db:"measurements"`
	RSquared     *float64      `db:"r_squared"`
	AreaRatio    *float64      `db:"area_ratio"`
	Estimate     lowflow.Estimate
	Refusal      error
}

// SavePartialRecords replaces the fits that are carried from an index gauge.
func (tx *Tx) SavePartialRecords(ctx context.Context, index RecordID, fits []PartialRecordFit) error {
	err := tx.deleteRows(ctx, index.key(), "partial_record_fit", "partial_record_low_flow")
	for _, fit := range fits {
		remarks := key{{"warnings", warningsOf(fit.Estimate.Findings)}, {"skipped_because", refusalText(fit.Refusal)}}
		subject := fit.Index.key().with("site_id", fit.Site).with("method", fit.Method).with(
			"duration_days", fit.Duration)
		err = errors.Join(err,
			insertRows(ctx, tx, "partial_record_fit", remarks, fit),
			insertRows(ctx, tx, "partial_record_low_flow", subject, lowFlowRows(fit.Duration, fit.Estimate)...))
	}
	return err
}
