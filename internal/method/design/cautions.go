package design

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/stat/trend"
)

// material is the factor by which a flood must change for an engineer to act on it.
const material = 1.2

// Judge returns the cautions that belong to a recommendation, whatever its
// method. guideline is the curve of Bulletin 17C, if there is one.
func Judge(chosen Candidate, guideline []gauge.Quantile, sample *method.Sample) finding.List {
	m, err := method.Find(chosen.Method)
	if err != nil || len(chosen.Curve) == 0 {
		return nil
	}
	regulated := m.Name() == method.Graphical
	if regulated {
		sample, _ = sample.AsRegulated()
	}
	return slices.Concat(LeftOut(sample, regulated), unsteady(chosen.Curve, sample), unusedHistory(m, sample),
		againstGuideline(chosen.Curve, guideline))
}

func at(curve []gauge.Quantile, aep gauge.AEP) (gauge.Quantile, bool) {
	i := slices.IndexFunc(curve, func(q gauge.Quantile) bool { return q.AEP == aep })
	if i < 0 {
		return gauge.Quantile{}, false
	}
	return curve[i], curve[i].Value > 0
}

func differs(a, b float64) bool { return a > material*b || b > material*a }

func againstGuideline(curve, guideline []gauge.Quantile) (found finding.List) {
	ours, known := at(curve, 0.01)
	theirs, compared := at(guideline, 0.01)
	outside := theirs.Value < ours.Lower || theirs.Value > ours.Upper
	if known && compared && ours.HasInterval && outside && differs(ours.Value, theirs.Value) {
		found.Add(finding.GuidelineDiffers, theirs.Value, 100*(theirs.Value/ours.Value-1), ours.Lower, ours.Upper)
	}
	return found
}

// unsteady asks for a trend or a step that is both beyond doubt and large.
func unsteady(curve []gauge.Quantile, sample *method.Sample) (found finding.List) {
	const level, fewest, mostRecent = 0.01, 10, 20
	var series []trend.Point
	for _, m := range method.Corrected(sample.Maxima, sample.Stated.Floods).Dated().Used() {
		series = append(series, trend.Point{Year: m.Year, Value: m.Value})
	}
	usual, hasUsual := at(curve, 0.5)
	rare, hasRare := at(curve, 0.01)
	drift, driftErr := trend.MannKendall(series)
	step, stepErr := trend.Pettitt(series)
	if len(series) < 2*fewest || !hasUsual || !hasRare || driftErr != nil || stepErr != nil ||
		min(drift.PValue, step.PValue) > level {
		return nil
	}
	recent := series[len(series)-min(len(series)/2, mostRecent):]
	values, above := make([]float64, len(recent)), 0
	for i, point := range recent {
		if values[i] = point.Value; point.Value > usual.Value {
			above++
		}
	}
	slices.Sort(values)
	today := stat.Mean(values[(len(values)-1)/2:len(values)/2+1], nil)
	if differs(today, usual.Value) {
		found.Add(finding.Unsteady, above, len(recent), usual.Value,
			today, rare.Value*today/usual.Value, recent[0].Year)
	}
	return found
}

// LeftOut names the recorded floods that matter and that no method is given: regulated, or with only a stage. The
// regulated ones need no word beside a curve that is itself regulated.
func LeftOut(sample *method.Sample, regulated bool) (found finding.List) {
	if later := sample.SinceRegulation(); len(later) > 0 && !regulated {
		largest := slices.MaxFunc(later, func(a, b ams.Maximum) int { return int(math.Copysign(1, a.Value-b.Value)) })
		found.Add(finding.BeforeRegulation, len(later), later[0].Year, largest.Value, later[0].Year)
	}
	used := sample.Maxima.Used()
	if len(used) == 0 {
		return found
	}
	largest := used[0]
	for _, maximum := range used {
		if maximum.Value > largest.Value {
			largest = maximum
		}
	}
	for _, y := range sample.Maxima {
		stated := slices.ContainsFunc(sample.Stated.Floods, func(f bulletin17.Flood) bool { return f.Year == y.Year })
		if y.Missing && !stated && !sample.Stated.Stages.Recorded && largest.Year.IsKnown() &&
			method.TrueStage(y.Peak) && method.TrueStage(largest.Peak) &&
			*y.GageHeight > *largest.GageHeight {
			found.Add(finding.StageUnused, y.Year, largest.Year, largest.Value, y.Year, math.Floor(largest.Value))
			break
		}
	}
	return found
}

// BeyondRating names the commonest flood whose stage is extrapolated.
func BeyondRating(rating gauge.Rating, levels []gauge.Level) (found finding.List) {
	if i := slices.IndexFunc(levels, func(l gauge.Level) bool { return l.Beyond }); i >= 0 {
		top := rating.Top()
		found.Add(finding.BeyondRating, levels[i].AEP.ReturnPeriod(), top.Flow, rating.Unit, top.Stage,
			rating.StageUnit)
	}
	return found
}

// unusedHistory names what is known of floods outside the gauged years, and that the method was not given.
func unusedHistory(m method.Method, sample *method.Sample) (found finding.List) {
	if m.Name() == method.NetworkModel || len(sample.Maxima.Used()) == 0 {
		return found
	}
	if known, _, err := sample.WholeRecord(); err == nil {
		given := bulletin17.Record{}
		if m.Traits().ReadsHistory {
			given, _ = sample.Years()
		}
		isHistory := func(y bulletin17.Year) bool { return y.Origin != bulletin17.Gauged }
		if unused := count(known.Years, isHistory) - count(given.Years, isHistory); unused >= 10 {
			found.Add(finding.HistoryUnused, m.Name(), unused)
		}
	}
	return found
}

func count[T any](items []T, counts func(T) bool) (n int) {
	for _, item := range items {
		if counts(item) {
			n++
		}
	}
	return n
}
