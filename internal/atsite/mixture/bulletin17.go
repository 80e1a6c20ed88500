package mixture

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

// Kind is a population as Bulletin 17C fitted it.
type Kind struct {
	Name string
	// Peaks counts the annual peaks that were its own.
	Peaks int
	Law   dist.LogPearson3
}

// rivalry is a record in which each year's peak is one population's, and the others' floods are known to be below it.
type rivalry struct {
	years []bulletin17.Year
	// winners is anyone for a year that is known only to have been low.
	winners []int
	options bulletin17.Options
}

const anyone = -1

// Fit17C fits each population by the Expected Moments Algorithm, and multiplies their distribution functions. A year
// that another population won is censored at its peak, so history and thresholds count for all. peaks give the dates
// and codes of the record's years.
func (rules Rules) Fit17C(
	record bulletin17.Record, peaks ams.Series, options bulletin17.Options, rng *rand.Rand,
) (Analysis, []Kind, error) {
	var kinds []Kind
	for _, p := range rules.emptySplit(Product).Populations {
		kinds = append(kinds, Kind{Name: p.Name})
	}
	// The floods that are low for the river are censored for every population, which is not screened again.
	r := rivalry{years: record.Years, options: bulletin17.Options{Choices: options.Choices, Unit: options.Unit}}
	r.options.LowOutlierThreshold = record.LowFloodBound(options.Choices)
	r.options.LowOutlierTest = bulletin17.FixedThreshold
	for _, y := range record.Years {
		m := ams.Maximum{Year: y.WaterYear}
		if i := slices.IndexFunc(peaks, func(p ams.Maximum) bool { return p.Year == y.WaterYear }); i >= 0 {
			m = peaks[i]
		}
		winner, known := rules.place(m)
		switch {
		case y.Flow.Lower == 0 || y.Flow.Upper < r.options.LowOutlierThreshold:
			winner = anyone
		case !known || !y.WaterYear.IsKnown():
			return Analysis{}, nil, fmt.Errorf("the peak of %s in %s has no month; list its year under a population, "+
				"before any that goes by months", gauge.ThreeFigures(y.Flow.Lower), yearName(y.WaterYear))
		default:
			kinds[winner].Peaks++
		}
		r.winners = append(r.winners, winner)
	}
	if kinds[len(rules)].Peaks == 0 {
		kinds = kinds[:len(rules)]
	}
	for _, k := range kinds {
		if k.Peaks < FewestFloods || len(kinds) < 2 {
			return Analysis{}, nil, fmt.Errorf("%q has %s, and two populations of %d or more are needed",
				k.Name, gauge.Count(k.Peaks, "peak"), FewestFloods)
		}
	}
	m, err := r.fit(len(kinds))
	if err != nil {
		return Analysis{}, nil, err
	}
	tables := make([]*sim.Table, len(kinds))
	for i, c := range m.components {
		kinds[i].Law, _ = c.Distribution.(dist.LogPearson3)
		tables[i] = sim.Tabulate(c.Quantile)
	}
	analysis := m.analysis(options.AEPs)
	if options.Confidence > 0 {
		m.bound(analysis.Combined, options.Confidence, func() (model, error) {
			return r.simulated(tables, rng).fit(len(kinds))
		})
	}
	return analysis, kinds, nil
}

func yearName(year gauge.WaterYear) string {
	if !year.IsKnown() {
		return "an unknown year"
	}
	return fmt.Sprint(year)
}

func (r rivalry) fit(populations int) (model, error) {
	m := model{combination: Product, years: 1}
	for population := range populations {
		years := slices.Clone(r.years)
		for i, y := range years {
			if winner := r.winners[i]; winner != population && winner != anyone {
				years[i].Flow, years[i].Origin = bulletin17.Range{Upper: y.Flow.Upper}, bulletin17.Ungauged
			}
		}
		years = slices.DeleteFunc(years, func(y bulletin17.Year) bool { return y.Flow == bulletin17.Unknown })
		fit, err := bulletin17.Fit17C(bulletin17.Record{Years: years}, r.options)
		if err != nil {
			return m, err
		}
		m.components = append(m.components,
			component{dist.LogPearson3{LogMean: fit.Mean, LogSD: fit.SD, LogSkew: fit.Skew.Used}, 1})
	}
	return m, nil
}

// simulated draws the same years again, and sees them through the same thresholds.
func (r rivalry) simulated(laws []*sim.Table, rng *rand.Rand) rivalry {
	again := rivalry{slices.Clone(r.years), make([]int, len(r.years)), r.options}
	for i := range again.years {
		peak, y := math.Inf(-1), &again.years[i]
		for population, law := range laws {
			var flood [1]float64
			if law.Sorted(rng, flood[:]); flood[0] > peak {
				peak, again.winners[i] = flood[0], population
			}
		}
		if y.Flow = (bulletin17.Range{Lower: peak, Upper: peak}); peak < y.Perceived.Lower {
			y.Flow, again.winners[i] = bulletin17.Range{Upper: y.Perceived.Lower}, anyone
		} else if peak < r.options.LowOutlierThreshold {
			again.winners[i] = anyone
		}
		if y.Origin != bulletin17.Gauged {
			y.Origin = map[bool]bulletin17.Origin{true: bulletin17.Historic, false: bulletin17.Ungauged}[y.Flow.Exact()]
		}
	}
	return again
}
