package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/ops/server"
	"github.com/freshet-hydro/freshet/internal/store"
)

// placeEstimator answers the server's places one at a time, and reads the gauges again only after another run.
type placeEstimator struct {
	*app
	db   *store.Store
	turn sync.Mutex

	gauges *donors
	asOf   string
}

// servedEstimates works under the server's context, not the request's: a network that takes longer to read than one
// request may wait is then ready for the next.
func (a *app) servedEstimates(serving context.Context, db *store.Store) server.Estimator {
	p := &placeEstimator{app: a, db: db}
	return func(ctx context.Context, place gauge.Site) (server.Estimate, error) {
		var estimate server.Estimate
		done := make(chan error, 1)
		go func() {
			p.turn.Lock()
			defer p.turn.Unlock()
			err := ctx.Err()
			if err == nil {
				estimate, err = p.estimate(serving, place)
			}
			done <- err
		}()
		select {
		case err := <-done:
			return estimate, err
		case <-ctx.Done():
			return server.Estimate{}, ctx.Err()
		}
	}
}

func (p *placeEstimator) estimate(ctx context.Context, place gauge.Site) (e server.Estimate, err error) {
	defer func() { // no handler of the server stands over this goroutine
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	state, err := p.db.RunState(ctx)
	if err != nil {
		return e, err
	}
	if p.gauges == nil || p.asOf != state {
		gauges, err := p.donors(ctx, p.db, &estimateFlags{variable: gauge.Discharge})
		if errors.Is(err, errTooFewGauges) {
			return e, server.Refusal{Reason: err}
		} else if err != nil {
			return e, err
		}
		p.gauges, p.asOf = &gauges, state
	}
	settings := p.config.Estimates
	out, err := p.gauges.estimate(place, settings.AEPs, settings.Confidence, p.db.Units())
	if err != nil {
		return e, server.Refusal{Reason: err}
	}
	curve := out.Estimates[max(0, slices.IndexFunc(out.Estimates, func(c ungaugedCurve) bool {
		return c.Method == byModel
	}))]
	e = server.Estimate{
		Method: string(curve.Method), Basis: p.gauges.basis, Unit: p.db.Units().Unit(gauge.Discharge),
		Confidence: settings.Confidence, Floods: []server.Flood{}, Gauges: []gauge.SiteID{}, Warnings: []string{},
	}
	for _, q := range curve.Quantiles {
		e.Floods = append(e.Floods,
			server.Flood{AEP: q.AEP, ReturnPeriod: q.ReturnPeriod, Value: q.Value, Lower: q.Lower, Upper: q.Upper})
	}
	for _, donor := range curve.Donors {
		e.Gauges = append(e.Gauges, donor.Site)
	}
	for _, f := range out.Findings.Of(finding.Caution) {
		if curve.Method != byModel || !slices.Contains(ofSimplerMethods, f.Code) {
			e.Warnings = append(e.Warnings, f.Message)
		}
	}
	return e, nil
}
