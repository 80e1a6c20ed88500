package backtest

import (
	"context"
	"errors"
	"slices"
	"sync"

	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/analysis"
	"github.com/freshet-hydro/freshet/internal/analysis/region"
	"github.com/freshet-hydro/freshet/internal/analysis/site"
	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/method/design"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/regional/ungauged"
	"github.com/freshet-hydro/freshet/internal/stat/score"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
	"github.com/freshet-hydro/freshet/internal/store"
)

// trial is the backtest of one network.
type trial struct {
	job.Env
	settings analysis.Settings
	request  Request
	methods  []method.Method
	options  method.Options
	records  []*record
	tallies  map[tallyKey]*tallies
	keys     []tallyKey // in the order first met
}

// record is one of a trial's. Its samples state nothing of the site, since a regional skew or a perception threshold
// would bring in withheld years.
type record struct {
	*site.Record
	region string
	// whole is its usable years, and sample those of the round in hand.
	whole  ams.Series
	sample *method.Sample
}

type tallyKey struct {
	method       method.Name
	fittingYears int
	aep          gauge.AEP
}

// tallies compare the same cases with each rival.
type tallies struct{ overBaseline, overRival *score.Tally }

// round is one split at one length of record.
type round struct {
	split    score.Split
	years    int
	ungauged bool

	mutex  sync.Mutex
	curves map[*record]map[method.Name][]gauge.Quantile
}

func newRound(split score.Split, years int) *round {
	return &round{split: split, years: years, curves: map[*record]map[method.Name][]gauge.Quantile{}}
}

func (r *round) keep(record *record, name method.Name, outcome method.Outcome) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.curves[record] == nil {
		r.curves[record] = map[method.Name][]gauge.Quantile{}
	}
	if outcome.Refusal == nil {
		r.curves[record][name] = outcome.Fit.Quantiles
	}
	if account := outcome.Fit.Account; account != nil && outcome.Refusal == nil {
		r.curves[record][Expected] = site.Each(account.Floods, func(f method.AccountedFlood) gauge.Quantile {
			return gauge.Quantile{AEP: f.AEP, Value: f.Expected}
		})
	}
}

// load reads the whole records, places them in regions as a nightly run would, and returns the years that any has.
func (t *trial) load(ctx context.Context) (years []gauge.WaterYear, err error) {
	rules := t.settings.RegionRules()
	if err := job.Each(ctx, t.Silently(), "", t.records, func(ctx context.Context, r *record) error {
		values, err := r.Read(ctx, t.Store.Reader)
		r.Settings.Series = r.Settings.Series.For(values.Peaks, values.Days)
		r.sample = &method.Sample{
			Record: r.Record.Record.Record, Site: r.Gauge, Unit: r.Unit, Calendar: r.Settings.Series.Calendar,
		}
		r.sample.Maxima, _ = ams.Extract(values.Peaks, values.Days, r.Settings.Series)
		if r.Basis == gauge.Instantaneous || rules.Traits().Series == method.PDS {
			site.OverThreshold(r.sample, values.Days, r.Settings, t.options.Seed)
		}
		r.whole = r.sample.Maxima.Dated().Used()
		return err
	}); err != nil {
		return nil, err
	}
	formed, err := region.ReadFormed(ctx, t.Store.Reader, t.records[0].Variable, t.records[0].Basis)
	places, _ := rules.Form(samples(t.records), formed, false)
	for i, r := range t.records {
		r.region, years = places[i].Region, append(years, yearsOf(r.whole)...)
	}
	return years, err
}

func samples(records []*record) []*method.Sample {
	return site.Each(records, func(r *record) *method.Sample { return r.sample })
}

func (t *trial) run(ctx context.Context) error {
	years, err := t.load(ctx)
	if err != nil {
		return err
	}
	bar := t.Progress.Start("backtest", t.request.Repeats*score.Folds*len(t.request.FittingYears))
	defer bar.Done()
	rng := sim.Stream(t.options.Seed, "backtest")
	for repeat := range t.request.Repeats {
		for _, split := range score.Deal(years, rng) {
			for _, length := range t.request.FittingYears {
				r := newRound(split, length)
				r.ungauged = t.request.Ungauged && repeat == 0
				if err := t.fit(ctx, r); err != nil {
					return err
				}
				if r.ungauged {
					if err := t.fitWithoutSites(ctx, r); err != nil {
						return err
					}
				}
				t.score(r)
				bar.Advance(1)
			}
		}
	}
	return nil
}

func yearsOf(series ams.Series) []gauge.WaterYear {
	years := make([]gauge.WaterYear, len(series))
	for i, m := range series {
		years[i] = m.Year
	}
	return years
}

// cut leaves a record only its fitting years, for every method and every pool.
func (t *trial) cut(ctx context.Context, r *record, round *round) error {
	fitting := round.split.FittingYears(yearsOf(r.whole), round.years)
	sample := *r.sample
	sample.Maxima = slices.DeleteFunc(slices.Clone(r.whole), func(m ams.Maximum) bool {
		return !slices.Contains(fitting, m.Year)
	})
	if r.Basis != gauge.Instantaneous {
		var days []gauge.DailyValue
		for _, year := range fitting {
			ofYear, err := t.Store.Days(ctx, r.ID, sample.Calendar.Start(year), sample.Calendar.Start(year+1))
			if err != nil {
				return err
			}
			days = append(days, ofYear...)
		}
		site.OverThreshold(&sample, days, r.Settings, t.options.Seed)
	}
	r.sample = &sample
	return nil
}

// scored reports whether a record has a round's full length to fit on.
func (r *round) scored(record *record) bool { return len(record.sample.Maxima) == r.years }

func (t *trial) fit(ctx context.Context, round *round) error {
	quiet := t.Silently()
	if err := job.Each(ctx, quiet, "", t.records, func(ctx context.Context, r *record) error {
		if err := t.cut(ctx, r, round); err != nil || !round.scored(r) {
			return err
		}
		for _, m := range t.methods {
			if m, ok := m.(method.AtSite); ok && !m.Traits().BorrowsPrior {
				round.keep(r, m.Name(), method.FitAlone(m, r.sample, t.options))
			}
		}
		return nil
	}); err != nil {
		return err
	}
	if err := errors.Join(t.fitRival(ctx, round), t.fitNetworkModel(ctx, round)); err != nil {
		return err
	}
	regions := site.Group(t.records, func(r *record) string { return r.region })
	if err := job.Each(ctx, quiet, "", regions, func(_ context.Context, records []*record) error {
		if name := records[0].region; name != "" {
			t.fitPool(round, records, method.OverRegion, method.Pool{Region: name, Workers: 1})
		}
		return nil
	}); err != nil {
		return err
	}
	t.fitPool(round, t.records, method.OverNetwork, method.Pool{
		Workers: t.Workers, Likeness: t.settings.Forming.Settings,
		Regions: site.Each(t.records, func(r *record) string { return r.region }),
	})
	return nil
}

func (t *trial) fitPool(round *round, records []*record, scope method.Scope, pool method.Pool) {
	pool.Samples, pool.Seed = samples(records), t.options.Seed
	for _, m := range t.methods {
		if m, ok := m.(method.Pooled); ok && m.Traits().Scope == scope {
			for i, outcome := range method.FitTogether(m, pool, t.options).Sites {
				round.keep(records[i], m.Name(), outcome)
			}
		}
	}
}

var ungaugedMethods = []method.Name{
	method.Name(ungauged.ByRegression), method.Name(ungauged.ByIndexFlood), UngaugedModel,
}

// fitWithoutSites estimates each site from the other sites' fitting years alone.
func (t *trial) fitWithoutSites(ctx context.Context, round *round) error {
	donors := region.Ungauged(samples(t.records), t.settings.Ungauged)
	return job.Each(ctx, t.Silently(), "", t.records, func(_ context.Context, r *record) error {
		if round.scored(r) {
			estimate, refusal := donors.Without(r.Site).Estimate(r.Gauge, t.request.AEPs, 0)
			for _, curve := range estimate.Curves {
				round.keep(r, method.Name(curve.Method),
					method.Outcome{Fit: method.Fit{Quantiles: curve.Quantiles}, Refusal: refusal})
			}
		}
		return nil
	})
}

func (t *trial) score(round *round) {
	for _, r := range t.records {
		scale := stat.Mean(r.whole.Values(), nil)
		if !round.scored(r) || scale <= 0 {
			continue
		}
		withheld := slices.DeleteFunc(slices.Clone(r.whole), func(m ams.Maximum) bool {
			return !round.split.Scores(m.Year)
		})
		curves := round.curves[r]
		tally := func(name method.Name, curve []gauge.Quantile) {
			for _, aep := range t.request.AEPs {
				c := score.Case{Site: r.Site, Scale: scale, Estimate: valueAt(curve, aep)}
				into := t.tally(tallyKey{name, round.years, aep})
				for _, m := range withheld {
					c.Year, c.Observed, c.Baseline = m.Year, m.Value, valueAt(curves[Baseline], aep)
					into.overBaseline.Add(c)
					c.Baseline = valueAt(curves[Rival], aep)
					into.overRival.Add(c)
				}
			}
		}
		var candidates []design.Candidate
		for _, m := range t.methods {
			if tally(m.Name(), curves[m.Name()]); curves[m.Name()] != nil {
				candidates = append(candidates,
					design.Candidate{Method: m.Name(), Trends: m.Traits().Trends, Curve: curves[m.Name()]})
			}
		}
		tally(Expected, curves[Expected])
		tally(Rival, curves[Rival])
		tally(Recommended, t.settings.Design.For(r.Site).Choose(candidates).Curve)
		for _, name := range ungaugedMethods {
			if round.ungauged {
				tally(name, curves[name])
			}
		}
	}
}

func valueAt(curve []gauge.Quantile, aep gauge.AEP) *float64 {
	if i := slices.IndexFunc(curve, func(q gauge.Quantile) bool { return q.AEP == aep }); i >= 0 {
		return &curve[i].Value
	}
	return nil
}

func (t *trial) tally(key tallyKey) *tallies {
	if t.tallies[key] == nil {
		t.tallies[key], t.keys = &tallies{score.NewTally(key.aep), score.NewTally(key.aep)}, append(t.keys, key)
	}
	return t.tallies[key]
}

func (t *trial) scores() (scores []store.BacktestScore) {
	for _, key := range t.keys {
		repeats := t.request.Repeats
		if slices.Contains(ungaugedMethods, key.method) {
			repeats = 1
		}
		sum := func(tally *score.Tally) (score.Result, bool) {
			return tally.Result(repeats, sim.Stream(t.options.Seed, "resampling"))
		}
		if result, ok := sum(t.tallies[key].overBaseline); ok {
			overRival, _ := sum(t.tallies[key].overRival)
			scores = append(scores, store.BacktestScore{
				Variable: t.records[0].Variable, Basis: t.records[0].Basis,
				Method: key.method, FittingYears: key.fittingYears, AEP: key.aep, Result: result,
				OverRival: overRival.Skill,
			})
		}
	}
	return scores
}
