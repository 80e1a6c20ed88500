package analysis

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
	"github.com/freshet-hydro/freshet/internal/store"
)

// methodStepPrefix sets the methods' steps apart from the others.
const methodStepPrefix = "method "

func (a *analysis) methodStep(m method.Method, r *record) step {
	depends, estimates := a.depends(m, r), a.settings.Estimates
	depends.Settings = digest(depends.Settings, estimates.AEPs,
		estimates.Confidence, estimates.MinYears, estimates.Seed)
	return step{methodStepPrefix + string(m.Name()), m.Version(), m.Traits().Series, depends}
}

func (w siteWork) atSiteTasks() (tasks []task) {
	for _, m := range w.methods {
		if m, ok := m.(method.AtSite); ok {
			var t task
			t = w.task(w.methodStep(m, w.record), func(sample *method.Sample) (save, error) {
				outcome := w.fitAtSite(m, sample, w.options)
				return w.saveOutcomes(t, m, "", outcome), nil
			})
			tasks = append(tasks, t)
		}
	}
	return tasks
}

func (a *analysis) fitAtSite(m method.AtSite, sample *method.Sample, options method.Options) (outcome method.Outcome) {
	years, err := usableYears(m, sample, options)
	if err != nil {
		return method.Outcome{Refusal: err}
	}
	if least := a.settings.Estimates.MinYears; years < least {
		return method.Outcome{
			Refusal: fmt.Errorf("the record has %d usable years, and %d are needed to fit it by itself", years, least),
		}
	}
	outcome.Fit, outcome.Refusal = m.Fit(sample, options,
		sim.Stream(a.settings.Estimates.Seed, sample.Record.String(), string(m.Name())))
	return outcome.Checked().Against(sample, a.settings.Estimates.AEPs)
}

// usableYears is the length of the record that a method would fit.
func usableYears(m method.AtSite, sample *method.Sample, options method.Options) (int, error) {
	switch own, hasOwn := m.(method.OwnRecord); {
	case hasOwn:
		return own.GaugedYears(sample, options)
	case m.Traits().Series == method.AMS:
		return len(sample.Maxima.Values()), nil
	case sample.PDS == nil:
		return 0, sample.NoPDS
	}
	return int(math.Round(sample.PDS.Years)), nil
}

// fitPool returns an outcome for every sample, even if the method refuses them all.
func (a *analysis) fitPool(m method.Pooled, pool method.Pool, options method.Options) method.PoolFit {
	first := pool.Samples[0].Record
	fit, refusal := m.FitPool(pool, options,
		sim.Stream(a.settings.Estimates.Seed, pool.Region,
			string(first.Variable), string(first.Basis), string(m.Name())))
	if refusal != nil {
		return method.PoolFit{Sites: slices.Repeat([]method.Outcome{{Refusal: refusal}}, len(pool.Samples))}
	}
	for i, outcome := range fit.Sites {
		fit.Sites[i] = outcome.Checked().Against(pool.Samples[i], a.settings.Estimates.AEPs)
	}
	return fit
}

// pooledTask fits a region or, if g has no name, a whole network.
func (a *analysis) pooledTask(m method.Pooled, g *region) task {
	s := a.methodStep(m, g.members[0])
	s.Settings = digest(s.Settings, g.name, g.pooling)
	var t task
	t = a.poolTask(g.members, s, func(ctx context.Context) (save, error) {
		pool, err := a.pool(ctx, g)
		if err != nil {
			return nil, err
		}
		fit := a.fitPool(m, pool, a.options)
		return func(ctx context.Context, tx *store.Tx) error {
			if g.name != "" {
				if err := tx.SaveGrowthCurve(ctx, g.id, m, fit.Growth, a.settings.Estimates.AEPs); err != nil {
					return err
				}
			}
			return a.saveOutcomes(t, m, g.name, fit.Sites...)(ctx, tx)
		}, nil
	})
	return t
}

// refusalTask records why a method has nothing to say of a record.
func (a *analysis) refusalTask(m method.Method, r *record, reason error) task {
	s := a.methodStep(m, r)
	s.Settings = digest(s.Settings, reason.Error())
	var t task
	t = a.recordTask(r, s, func(context.Context) (save, error) {
		return a.saveOutcomes(t, m, "", method.Outcome{Refusal: reason}), nil
	})
	return t
}

// saveOutcomes saves one outcome for each of a task's records.
func (a *analysis) saveOutcomes(t task, m method.Method, region string, outcomes ...method.Outcome) save {
	return func(ctx context.Context, tx *store.Tx) error {
		for i, mark := range t.marks {
			cause, err := a.cause(ctx, tx.Reader, t.name, mark)
			if err != nil {
				return err
			}
			if err := tx.SaveEstimate(ctx, store.Estimate{
				Run: a.Run, Record: mark.record.ID, Method: m, Region: region,
				Outcome: outcomes[i], Reported: a.settings.Estimates.AEPs, Cause: cause,
			}); err != nil {
				return err
			}
		}
		return nil
	}
}

// withdrawDroppedMethods removes the results of methods no longer configured.
func (a *analysis) withdrawDroppedMethods(ctx context.Context, r *record) error {
	for step := range r.stamps { // no task is running yet
		name, isMethod := strings.CutPrefix(step, methodStepPrefix)
		if !isMethod || slices.Contains(a.settings.methods(), method.Name(name)) {
			continue
		}
		if err := a.Store.Write(ctx, func(tx *store.Tx) error {
			if err := tx.WithdrawEstimate(ctx, a.Run, r.ID, method.Name(name), causeSettings); err != nil {
				return err
			}
			return tx.DeleteStamp(ctx, r.ID, step)
		}); err != nil {
			return err
		}
		delete(r.stamps, step)
		r.refitted = true
	}
	return nil
}

// pooledMethods returns the configured methods of a scope.
func (a *analysis) pooledMethods(scope method.Scope) (methods []method.Pooled) {
	for _, m := range a.methods {
		if m, ok := m.(method.Pooled); ok && m.Traits().Scope == scope {
			methods = append(methods, m)
		}
	}
	return methods
}

// analyseNetworks runs the methods that choose each site's pool for themselves.
func (a *analysis) analyseNetworks(ctx context.Context) error {
	for _, n := range a.networks() {
		if len(selected(n)) == 0 {
			continue
		}
		for _, m := range a.pooledMethods(method.OverNetwork) {
			if err := a.update(ctx, a.pooledTask(m, a.wholeNetwork(n))); err != nil {
				return err
			}
		}
	}
	return nil
}
