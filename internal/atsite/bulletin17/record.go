package bulletin17

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
)

// Peak is a recorded peak in its water year.
type Peak struct {
	gauge.Peak
	Year gauge.WaterYear
	// ExcludedBecause is a reason of the caller's own to leave the year out.
	ExcludedBecause string
}

// peakReport is what the record or the hydrologist says of one year's peak.
type peakReport struct {
	flow     Range
	historic bool
	// unusable is the reason why the year says nothing, if so.
	unusable string
	// noDischarge marks a year with a stage alone.
	noDischarge bool
}

// NewRecord gives each year its flow interval and perception range, from the
// peaks' qualification codes and from what is known of the site.
func NewRecord(peaks []Peak, known Knowledge) (Record, error) {
	if err := known.Validate(); err != nil {
		return Record{}, err
	}
	var record Record
	reportOf := record.gather(peaks, known)
	undated := maps.Clone(reportOf)
	maps.DeleteFunc(undated, func(year gauge.WaterYear, _ peakReport) bool { return year.IsKnown() })
	maps.DeleteFunc(reportOf, func(year gauge.WaterYear, _ peakReport) bool { return !year.IsKnown() })
	record.keepPeriod(reportOf, known)
	perceived := record.statedThresholds(known)
	if err := record.placeCountedFloods(known, perceived, reportOf); err != nil {
		return Record{}, err
	}
	record.assumeThresholds(perceived, reportOf)

	for year, threshold := range perceived {
		if found, ok := reportOf[year]; (!ok || found.noDischarge) && threshold.Lower > 0 &&
			!math.IsInf(threshold.Lower, 1) {
			record.Years = append(record.Years, Year{year, Range{0, threshold.Lower}, threshold, Ungauged})
		}
	}
	for _, year := range slices.Sorted(maps.Keys(reportOf)) {
		threshold, stated := perceived[year]
		record.add(year, reportOf[year], threshold, stated)
	}
	record.addUndated(undated, known)
	slices.SortFunc(record.Years, func(a, b Year) int { return cmp.Compare(a.WaterYear, b.WaterYear) })
	sortOmissions(record.Omitted)
	return record, nil
}

// addUndated enters peaks with no date as gauged years, unless their years may already count in another way.
func (r *Record) addUndated(reportOf map[gauge.WaterYear]peakReport, known Knowledge) {
	reason := ""
	if known.FirstYear != nil || known.LastYear != nil || known.HistoricPeriod > 0 || len(known.Floods) > 0 ||
		slices.ContainsFunc(r.Years, func(year Year) bool { return year.Origin != Gauged }) {
		reason = "undated, so it cannot be placed among the thresholds and periods of the site"
	}
	for year, found := range reportOf {
		found.unusable = cmp.Or(found.unusable, reason)
		r.add(year, found, Range{}, false)
	}
}

func sortOmissions(omitted []Omission) {
	slices.SortFunc(omitted, func(a, b Omission) int {
		return cmp.Or(cmp.Compare(a.WaterYear, b.WaterYear),
			cmp.Compare(b.Flow.Lower, a.Flow.Lower), cmp.Compare(a.Reason, b.Reason))
	})
}

func (r *Record) omit(year gauge.WaterYear, flow Range, reason string) {
	r.Omitted = append(r.Omitted, Omission{year, flow, reason})
}

// gather finds each year's evidence: its largest peak, unless a flood is stated.
func (r *Record) gather(peaks []Peak, known Knowledge) map[gauge.WaterYear]peakReport {
	keepRegulated := known.KeepRegulated != nil && *known.KeepRegulated
	reportOf := make(map[gauge.WaterYear]peakReport, len(peaks))
	for _, peak := range slices.SortedFunc(slices.Values(peaks), largestFirst) {
		year, found := peak.Year, readCodes(exactly(peak.Value), peak.Codes, keepRegulated)
		switch {
		case peak.Missing:
			found = peakReport{
				flow: Unknown, unusable: "no discharge is given", noDischarge: peak.ExcludedBecause == "",
			}
		case found.historic && known.KeepHistoric != nil && !*known.KeepHistoric:
			found.unusable = "historic peak (code 7), and no historic period is in use"
		case !exactly(peak.Value).valid() || math.IsInf(peak.Value, 0):
			found = peakReport{flow: Unknown, unusable: "the discharge is negative or not a number"}
		}
		found.unusable = cmp.Or(peak.ExcludedBecause, found.unusable)
		if _, taken := reportOf[year]; taken {
			r.omit(year, found.flow, "not the largest peak of its water year")
			continue
		}
		reportOf[year] = found
	}
	for _, flood := range known.Floods {
		stated := readCodes(flood.flow(), flood.Codes, keepRegulated)
		recorded, replaces := reportOf[flood.Year]
		stated.historic = stated.historic || flood.Historic || recorded.historic && flood.Flow == nil
		switch {
		case stated.flow == Unknown:
			if stated.unusable = "left out by the site's settings"; replaces {
				stated.flow = recorded.flow
			}
		case replaces && recorded.flow.Exact() && !sameFlow(stated.flow, recorded.flow):
			r.omit(flood.Year, recorded.flow, "replaced by the flow in the site's settings")
		}
		reportOf[flood.Year] = stated
	}
	return reportOf
}

func sameFlow(a, b Range) bool {
	return !below(a.Lower, b.Lower) && !below(b.Lower, a.Lower) && !below(a.Upper, b.Upper) && !below(b.Upper, a.Upper)
}

func largestFirst(a, b Peak) int {
	size := func(peak Peak) float64 {
		if peak.Missing {
			return math.Inf(-1)
		}
		return peak.Value
	}
	return cmp.Or(cmp.Compare(size(b), size(a)), cmp.Compare(a.Codes, b.Codes))
}

// readCodes applies qualification codes as PeakFQ 8 does: exclusion wins over
// censoring, and codes not named here change nothing.
func readCodes(flow Range, codes gauge.PeakCodes, keepRegulated bool) peakReport {
	found := peakReport{flow: flow, historic: codes.Has(gauge.CodeHistoric)}
	switch {
	case codes.Has(gauge.CodeDamFailure):
		found.unusable = "dam failure (code 3)"
	case codes.Has(gauge.CodeOpportunistic):
		found.unusable = "opportunistic measurement (code O)"
	case codes.Has(gauge.CodeRegulated) && !keepRegulated:
		found.unusable = "regulated or diverted (code 6)"
	case codes.Has(gauge.CodeUrban) && !keepRegulated:
		found.unusable = "urbanised or channelised (code C)"
	case codes.Has(gauge.CodeLessThan):
		found.flow.Lower = 0
	case codes.Has(gauge.CodeGreaterThan):
		found.flow.Upper = math.Inf(1)
		if flow.Lower == 0 {
			found.unusable = "known only to be above zero (code 8)"
		}
	}
	return found
}

// keepPeriod drops the evidence from outside the period of analysis.
func (r *Record) keepPeriod(reportOf map[gauge.WaterYear]peakReport, known Knowledge) {
	first, last := known.period()
	later := 0
	for year, found := range reportOf {
		if year < first || year > last {
			r.omit(year, found.flow, "outside the period of analysis")
			delete(reportOf, year)
		}
		if year > last && found.unusable == "" {
			later++
		}
	}
	if later > 0 {
		r.Findings.Add(finding.LaterPeaks, last, later)
	}
}

func (r *Record) statedThresholds(known Knowledge) map[gauge.WaterYear]Range {
	first, last := known.period()
	perceived := make(map[gauge.WaterYear]Range)
	for _, threshold := range known.Thresholds {
		if threshold.Lower > 0 && (threshold.From < first || threshold.To > last) {
			r.Findings.Add(finding.ThresholdCut, span(threshold.From, threshold.To))
		}
		for year := max(threshold.From, first); year <= min(threshold.To, last); year++ {
			perceived[year] = threshold.perceived()
		}
	}
	return perceived
}

// placeCountedFloods gives floods of unknown date the first free years of their period. No fit depends on which.
func (r *Record) placeCountedFloods(
	known Knowledge, perceived map[gauge.WaterYear]Range, reportOf map[gauge.WaterYear]peakReport,
) error {
	first, last := known.period()
	for _, t := range known.Thresholds {
		if t.Exceeded == 0 {
			continue
		}
		var held, free []gauge.WaterYear
		for year := t.From; year <= t.To; year++ {
			if perceived[year] == t.perceived() {
				held = append(held, year)
				if _, taken := reportOf[year]; !taken {
					free = append(free, year)
				}
			}
		}
		switch {
		case len(held) == 0: // the period of analysis or a later threshold sets it aside
			continue
		case t.From < first || t.To > last:
			return fmt.Errorf("the period of analysis cuts through %s, whose floods are counted but not dated",
				span(t.From, t.To))
		case len(free) < t.Exceeded:
			return fmt.Errorf("exceeded counts %s in %s, which has only %s without a peak",
				gauge.Count(t.Exceeded, "flood"), span(t.From, t.To), gauge.Count(len(free), "year"))
		}
		for _, year := range free[:t.Exceeded] {
			reportOf[year] = peakReport{flow: atLeast(t.Lower), historic: true}
		}
		r.Findings.Add(finding.CountedFloods, t.Exceeded, t.Lower, span(t.From, t.To))
	}
	return nil
}

// assumeThresholds gives a threshold to historic peaks that have none. Each
// stretch without gauging takes the smallest of its historic peaks. Before and
// after the gauged record the stretch ends at the outermost historic peak.
func (r *Record) assumeThresholds(perceived map[gauge.WaterYear]Range, reportOf map[gauge.WaterYear]peakReport) {
	var years []gauge.WaterYear
	for year, found := range reportOf {
		if !found.noDischarge && (!found.historic || found.unusable == "") {
			years = append(years, year)
		}
	}
	slices.Sort(years)
	for start := 0; start < len(years); start++ {
		end, smallest := start, math.Inf(1)
		for ; end < len(years) && reportOf[years[end]].historic; end++ {
			if _, stated := perceived[years[end]]; !stated && reportOf[years[end]].flow.Lower > 0 {
				smallest = min(smallest, reportOf[years[end]].flow.Lower)
			}
		}
		if !math.IsInf(smallest, 1) {
			from, to := years[start], years[end-1]
			if start > 0 {
				from = years[start-1] + 1
			}
			if end < len(years) {
				to = years[end] - 1
			}
			for year := from; year <= to; year++ {
				// A flood that left only a stage may well have passed the threshold.
				if _, stated := perceived[year]; !stated && !reportOf[year].noDischarge {
					perceived[year] = atLeast(smallest)
				}
			}
			r.Findings.Add(finding.ThresholdAssumed, span(from, to), smallest)
		}
		start = end
	}
}

// add enters a year that has evidence, or says why it is left out.
func (r *Record) add(waterYear gauge.WaterYear, found peakReport, threshold Range, stated bool) {
	switch {
	case found.noDischarge && threshold.Lower > 0 && !math.IsInf(threshold.Lower, 1):
		r.Findings.Add(finding.StageOnly, waterYear, threshold.Lower)
		return
	case found.unusable != "":
		r.omit(waterYear, found.flow, found.unusable)
		return
	case math.IsInf(threshold.Lower, 1):
		r.omit(waterYear, found.flow, "in a period stated to be missing")
		return
	case stated:
	case found.flow.lessThan():
		threshold = atLeast(found.flow.Upper)
	case !found.flow.Bounded():
		threshold = Range{0, found.flow.Lower}
	default:
		threshold = atLeast(0)
	}
	year := Year{waterYear, found.flow, threshold, Gauged}
	if found.historic {
		year.Origin = Historic
		if threshold.Lower == 0 {
			r.Findings.Add(finding.ZeroThreshold, waterYear)
		}
	}
	if found.flow.Exact() && below(found.flow.Upper, threshold.Lower) {
		r.Findings.Add(finding.BelowPerception, waterYear, threshold.Lower)
	}
	r.Years = append(r.Years, year)
}
