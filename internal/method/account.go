package method

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/regional/network"
)

// Account is how the network model came by a site's floods.
type Account struct {
	// Reason tells it in a sentence or two.
	Reason string
	// Floods are those of the reported probabilities.
	Floods  []AccountedFlood
	Lenders []network.Lender
	Laws    []network.LawResult
}

// AccountedFlood is what stands beside one flood. A side that says nothing is nil.
type AccountedFlood struct {
	AEP gauge.AEP
	// Expected is exceeded with probability AEP, on average over all that is uncertain.
	Expected                     float64
	RecordAlone, NeighboursAlone *gauge.Quantile
}

// WorthYears names the statistic that gives the years of record that the neighbours are worth.
const WorthYears = "neighbours_worth_years"

// modelFit is one site's fit by the network model, to be put into words.
type modelFit struct {
	sample *Sample
	prior  network.Prior
	network.Result
	options Options
}

func (m modelFit) flood(aep gauge.AEP) (gauge.Quantile, AccountedFlood) {
	find := func(curve []gauge.Quantile) *gauge.Quantile {
		if i := slices.IndexFunc(curve, func(q gauge.Quantile) bool { return q.AEP == aep }); i >= 0 {
			return &curve[i]
		}
		return nil
	}
	flood := m.Floods[slices.IndexFunc(m.Floods, func(f network.Flood) bool { return f.AEP == aep })]
	return flood.Quantile, AccountedFlood{aep, flood.Expected, find(m.RecordAlone), find(m.NeighboursAlone)}
}

func (m modelFit) describe(fit *Fit, reported []gauge.AEP) {
	fit.Account = &Account{Lenders: m.prior.Lenders, Laws: m.Laws}
	for _, aep := range m.options.AEPs {
		if _, accounted := m.flood(aep); slices.Contains(reported, aep) {
			fit.Account.Floods = append(fit.Account.Floods, accounted)
		}
	}
	if m.options.Confidence == 0 {
		return
	}
	var median, dispersion float64
	for _, law := range m.Laws {
		median, dispersion = median+law.Weight*law.Median, dispersion+law.Weight*law.Dispersion
	}
	fit.Parameters = []Parameter{{"median", median}, {"dispersion", dispersion}}
	fit.Statistics = []Statistic{{Name: WorthYears, Value: m.WorthYears}, {Name: "censored_below", Value: m.LowFlow}}
	fit.Findings = slices.Concat(m.cautions(), fit.Findings, m.notes(dispersion))
	fit.Account.Reason = m.reason()
}

func (m modelFit) cautions() (found finding.List) {
	const usualYears, unlikely, farBeyond = 10, 0.02, 2.5
	if usual := max(m.options.MinYears, usualYears); m.GaugedYears < usual {
		found.Add(finding.ShortForModel, m.GaugedYears, usual)
	}
	flood, beside := m.flood(onePercent)
	if own, theirs := beside.RecordAlone, beside.NeighboursAlone; own != nil && theirs != nil &&
		m.conflict(flood, *own, *theirs) {
		found.Add(finding.NeighboursConflict, own.Value, theirs.Value)
	}
	if largest := m.Largest; largest.Chance < unlikely {
		var year any = largest.Year
		if !largest.Year.IsKnown() {
			year = "an unknown year"
		}
		found.Add(finding.FloodBeyondCurve, year, largest.Flow, min(largest.AEP.ReturnPeriod(), 1e6),
			100*largest.Chance, largest.Years)
	}
	if multiple := flood.Value / m.Largest.Flow; multiple > farBeyond {
		found.Add(finding.FarExtrapolation, multiple, m.Largest.Flow)
	}
	if beside.NeighboursAlone != nil && slices.ContainsFunc(m.sample.Maxima.Used(), altered) {
		found.Add(finding.Regulated)
	}
	return found
}

// conflict reports whether the two sides disagree beyond their errors, or the
// neighbours have moved the flood to where the record does not expect it.
func (m modelFit) conflict(flood, own, theirs gauge.Quantile) bool {
	const beyond = 2.58 // standard errors, for one site in a hundred
	spread := func(q gauge.Quantile) float64 {
		return math.Log(q.Upper/q.Lower) / (2 * distuv.UnitNormal.Quantile(1-m.options.Confidence.Tail()))
	}
	return math.Abs(math.Log(own.Value/theirs.Value)) > beyond*math.Hypot(spread(own), spread(theirs)) ||
		math.Abs(math.Log(own.Value/flood.Value)) > 1.64*spread(own)
}

func (m modelFit) notes(dispersion float64) (found finding.List) {
	if d := m.prior.Repeats; d != nil {
		found.Add(finding.Duplicate, d.Of, d.Identical)
	}
	if percent := 100 * math.Expm1(m.prior.Wetness*dispersion); math.Abs(percent) >= 3 {
		found.Add(finding.YearsAtNeighbours, percent)
	}
	found.Add(finding.LowFloodsCensored, m.LowFlow)
	return found
}

func (m modelFit) reason() string {
	var text strings.Builder
	fmt.Fprintf(&text, "The site's %s", gauge.Count(m.GaugedYears, "gauged year"))
	if len(m.sample.SinceRegulation()) > 0 {
		text.WriteString(" from before the river was regulated or built up")
	}
	if m.OtherYears > 0 {
		fmt.Fprintf(&text, ", with %s of history,", gauge.Count(m.OtherYears, "year"))
	}
	_, beside := m.flood(onePercent)
	if beside.RecordAlone == nil || beside.NeighboursAlone == nil {
		return text.String() + " must stand alone, as no other gauges bear on it."
	}
	fmt.Fprintf(&text, " would alone put the 1%% value at %s %s, and the other gauges alone at %s.",
		gauge.ThreeFigures(beside.RecordAlone.Value), m.sample.Unit, gauge.ThreeFigures(beside.NeighboursAlone.Value))
	if worth := int(math.Round(m.WorthYears)); worth > 0 {
		fmt.Fprintf(&text, " Those are worth %s of record", gauge.Count(worth, "more year"))
	} else {
		text.WriteString(" Those add little to the record")
	}
	if lenders := m.prior.Lenders; len(lenders) > 0 {
		fmt.Fprintf(&text, ", and %s counts most", lenders[0].Site)
	}
	return text.String() + "."
}
