package report

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/report/chart"
	"github.com/freshet-hydro/freshet/internal/store"
)

// summary is the answer that one record gives. Where daily means have been converted, it is about the peaks.
type summary struct {
	quantity
	Record *recordSection
	Floods []summaryFlood
	// Answer is the one of Floods at the headline probability.
	Answer *summaryFlood
	// Conversion is nil for measured values.
	Conversion *store.ReportConversion
	// Cautions are the worst first, and ConversionCautions are those that the conversion adds.
	Cautions, ConversionCautions []string
	Largest                      *knownFlood
	Chart                        *figure
}

type summaryFlood struct {
	store.ReportEstimate
	Expected *float64
	// Guideline is Bulletin 17C's, unless that is the recommended method.
	Guideline *store.ReportEstimate
	// DailyMean is what a peak was converted from.
	DailyMean *float64
	Level     *gauge.Level
}

// knownFlood is the largest flood of any kind, whether or not the estimate uses it.
type knownFlood struct {
	quantity
	Value   float64
	AtLeast bool
	// Date is as much of it as is known.
	Date    string
	Remark  string
	LeftOut bool

	year     gauge.WaterYear
	excluded string
}

func estimateAt(estimates []store.ReportEstimate, aep gauge.AEP) *store.ReportEstimate {
	if i := slices.IndexFunc(estimates, func(e store.ReportEstimate) bool { return e.AEP == aep }); i >= 0 {
		return &estimates[i]
	}
	return nil
}

// summarise gives each record its summary, and leads with the first that has design floods.
func (p *sitePage) summarise() {
	lead := max(0, slices.IndexFunc(p.Records, func(s *recordSection) bool { return len(s.Design) > 0 }))
	for i, record := range p.Records {
		s := record.summary()
		if s.Largest = record.largestKnown(); i != lead {
			p.Others = append(p.Others, s)
			continue
		}
		// Peaks that give no design flood, as of a regulated river, may still hold the largest.
		for _, other := range p.Records {
			if known := other.largestKnown(); known != nil && other.Variable == record.Variable &&
				(s.Largest == nil || known.Value > s.Largest.Value) {
				s.Largest = known
			}
		}
		if plot := s.plot(); len(s.Floods) > 0 || record.FrequencyChart != nil {
			s.Chart = p.draw(plot, fullWidth)
		}
		p.Lead = s
	}
}

func (s *recordSection) summary() *summary {
	sum := &summary{quantity: s.quantity, Record: s}
	var guideline []store.ReportEstimate
	if s.Reference != nil && s.Reference != s.Recommended {
		guideline = s.curveOf(s.Reference)
	}
	for _, flood := range s.Design {
		sum.Floods = append(sum.Floods,
			summaryFlood{flood.ReportEstimate, flood.Expected, estimateAt(guideline, flood.AEP), nil, nil})
	}
	if len(s.Design) > 0 {
		sum.Cautions = lines(s.Design[0].Warnings)
	}
	if len(s.Converted) > 0 {
		means := s.curveOf(s.Recommended)
		sum.Basis, sum.Conversion, sum.Floods = gauge.Instantaneous, &s.Converted[0], nil
		for _, peak := range s.Converted {
			flood := summaryFlood{ReportEstimate: peak.ReportEstimate}
			if mean := estimateAt(means, peak.AEP); mean != nil {
				flood.DailyMean = &mean.Value
			}
			if guideline != nil {
				flood.Guideline = estimateAt(s.ConvertedGuideline, peak.AEP)
			}
			sum.Floods = append(sum.Floods, flood)
		}
		sum.ConversionCautions = where(lines(sum.Conversion.Warnings), func(warning string) bool {
			return !slices.Contains(sum.Cautions, warning)
		})
	}
	for i, flood := range sum.Floods {
		if j := slices.IndexFunc(s.Stages, func(l gauge.Level) bool { return l.AEP == flood.AEP }); j >= 0 &&
			sum.Basis == gauge.Instantaneous {
			sum.Floods[i].Level = &s.Stages[j]
		}
	}
	if i := slices.IndexFunc(sum.Floods, func(f summaryFlood) bool { return f.AEP == s.Headline() }); i >= 0 {
		sum.Answer = &sum.Floods[i]
	}
	codes := map[string]finding.Code{}
	for _, caution := range s.DesignCautions {
		codes[caution.Message] = caution.Code
	}
	slices.SortStableFunc(sum.Cautions, func(a, b string) int { return gravity(codes[b]) - gravity(codes[a]) })
	return sum
}

// grave are the cautions that come before any other, from the least to the worst: a number that is uncertain, one
// that is disputed, one that may be too low, one that is for another river, and one that may be a mistake.
var grave = []finding.Code{
	finding.BeyondRating.Code, finding.ShortRecord.Code, finding.FarExtrapolation.Code, finding.UnlimitedInterval.Code,
	finding.PoorFit.Code, finding.Heterogeneous.Code, finding.GuidelineDiffers.Code, finding.NeighboursConflict.Code,
	finding.SeasonalGauge.Code, finding.ManyDailyMeans.Code, finding.HistoryUnused.Code, finding.Unsteady.Code,
	finding.UndatedLeftOut.Code, finding.LargeFloodLeftOut.Code, finding.UpperBound.Code, finding.FloodBeyondCurve.Code,
	finding.BeforeRegulation.Code, finding.ImplausibleFlood.Code,
}

func gravity(code finding.Code) int { return slices.Index(grave, code) }

// MarkedBy names the method that singles out some years on the plot, unless it is the recommended one.
func (s *summary) MarkedBy() string {
	reading := s.Record.Reading()
	special := func(o store.ReportObservation) bool { return o.AEP != nil && o.Kind != method.Gauged }
	if reading == s.Record.Recommended || !slices.ContainsFunc(s.Record.observationsOf(reading), special) {
		return ""
	}
	return reading.Title
}

// Columns says which figures any of the floods has.
func (s *summary) Columns() (has struct{ Expected, Guideline, Stage bool }) {
	for _, flood := range s.Floods {
		has.Expected, has.Guideline = has.Expected || flood.Expected != nil, has.Guideline || flood.Guideline != nil
		has.Stage = has.Stage || flood.Level != nil
	}
	return has
}

func (s *recordSection) curveOf(row *methodRow) []store.ReportEstimate {
	return where(s.Curves, func(e store.ReportEstimate) bool { return row != nil && e.Method == row.Method })
}

// plot is the record with the result, the neighbours' view and Bulletin 17C, and no other rival.
func (s *summary) plot() chart.Frequency {
	r := s.Record
	c := r.frequency()
	c.Curves, c.Low = nil, true
	add := func(name string, colour chart.Colour, curve []store.ReportEstimate) {
		if len(curve) == 0 {
			return
		}
		c.Curves = append(c.Curves, chart.Curve{Name: name, Colour: colour, Quantiles: quantiles(curve)})
		if len(c.Curves) == 1 && len(s.Floods) > 0 {
			c.Curves[0].Band = "Its " + r.Interval()
		}
	}
	if s.Conversion == nil {
		add("Recommended", chart.Result, r.curveOf(r.Recommended))
	} else {
		peaks := make([]store.ReportEstimate, len(s.Floods))
		for i, flood := range s.Floods {
			peaks[i] = flood.ReportEstimate
		}
		c.Title = "Discharge (" + s.Unit + ")"
		add("Peak, converted", chart.Result, peaks)
		add("Daily mean", chart.Above, r.curveOf(r.Recommended))
	}
	if r.Account != nil && r.Recommended != nil && r.Recommended.Method == method.NetworkModel {
		var theirs []store.ReportEstimate
		for _, flood := range r.Account.Floods {
			if flood.Neighbours != nil {
				theirs = append(theirs, store.ReportEstimate{AEP: flood.AEP, Value: *flood.Neighbours})
			}
		}
		add("The other gauges alone", chart.Neighbours, theirs)
	}
	if r.Reference != r.Recommended {
		add("Bulletin 17C", chart.MethodColour(string(referenceMethod)), r.curveOf(r.Reference))
	}
	return c
}

// largestKnown looks at the annual maxima, used or not, at every flood that any method was told of, and at the
// running year.
func (s *recordSection) largestKnown() *knownFlood {
	var known []knownFlood
	reading := s.Reading()
	read, inRecord := s.observationsOf(reading), map[gauge.WaterYear]knownFlood{}
	for _, y := range s.Years {
		flood := knownFlood{Value: valueOf(y.Value), AtLeast: y.Codes.Has(gauge.CodeGreaterThan), Date: y.Date,
			year: y.Year, excluded: y.Excluded}
		corrected := slices.ContainsFunc(read, func(o store.ReportObservation) bool {
			most := cmp.Or(o.Value, o.Upper)
			return o.Year == y.Year && o.Kind != method.LeftOut && most != nil && *most < flood.Value*(1-1e-9)
		})
		if inRecord[y.Year] = flood; !corrected {
			known = append(known, flood)
		}
	}
	for _, o := range s.Observations {
		flood, gauged := inRecord[o.Year]
		if o.Year == 0 || gauged && o.Method != valueOf(reading).Method {
			continue
		} else if !gauged {
			flood = knownFlood{year: o.Year, excluded: "it is not in the gauge’s record"}
		}
		flood.Value, flood.AtLeast = cmp.Or(valueOf(o.Value), valueOf(o.Lower)), o.Value == nil
		known = append(known, flood)
	}
	for _, flood := range s.Undated {
		known = append(known, knownFlood{Value: valueOf(flood.Value), excluded: flood.Excluded})
	}
	for _, flood := range s.recordFloods {
		known = append(known, knownFlood{Value: flood.Value, Date: flood.Date, excluded: "its water year is not over"})
	}
	largest := slices.MaxFunc(append(known, knownFlood{}), func(a, b knownFlood) int {
		return cmp.Compare(a.Value, b.Value)
	})
	if largest.Value == 0 {
		return nil
	}
	largest.quantity = s.quantity
	largest.explain(s.observationsOf(s.Recommended))
	return &largest
}

// explain says what became of the flood. The recommended method's reading outweighs the annual series'.
func (f *knownFlood) explain(read []store.ReportObservation) {
	if f.Date == "" && f.year != 0 {
		f.Date = "water year " + strconv.Itoa(int(f.year))
	}
	f.LeftOut = f.excluded != ""
	for _, o := range read {
		if o.Year != f.year || f.year == 0 {
			continue
		}
		switch f.LeftOut = o.Kind == method.LeftOut; {
		case f.LeftOut:
			f.excluded = cmp.Or(o.Note, f.excluded)
		case o.Kind == method.Historic:
			f.Remark = "a historic flood, which the estimate uses"
		case o.Kind == method.Interval:
			f.Remark = "the estimate uses it as a range"
		}
	}
	if f.LeftOut {
		f.Remark = "left out: " + f.excluded
	}
}

// AllLeftOut gives the first few reasons, if no year of the record is used.
func (s *recordSection) AllLeftOut() string {
	if s.Used > 0 || len(s.Methods) > 0 {
		return ""
	}
	var reasons []string
	for _, alike := range groups(s.Years, func(y store.ReportYear) string { return y.Excluded }) {
		reasons = append(reasons, gauge.Count(len(alike), "year")+", "+alike[0].Excluded)
	}
	if len(reasons) > 4 {
		reasons = append(reasons[:3], "and others")
	}
	return strings.Join(reasons, "; ")
}

// Regulated reports whether any maximum is coded as of a regulated or built-up catchment.
func (s *recordSection) Regulated() bool {
	return slices.ContainsFunc(s.Years, func(y store.ReportYear) bool {
		return y.Codes.Has(gauge.CodeRegulated) || y.Codes.Has(gauge.CodeUrban)
	})
}

// Brief is the record with only the charts that a printed page has room for, or all of them.
func (s *recordSection) Brief(printed bool) *recordSection {
	if !printed {
		return s
	}
	brief := *s
	brief.ComparisonChart, brief.FrequencyChart, brief.SeasonChart = nil, nil, nil
	if known, err := method.Find(valueOf(s.Recommended).Method); err != nil || known.Traits().Series != method.PDS {
		brief.Hydrograph, brief.Diagnostics = nil, nil
	}
	return &brief
}

// Principal is the record with only the fits that its answer quotes.
func (s *recordSection) Principal() *recordSection {
	principal := *s
	principal.Methods = where(s.Methods, func(m *methodRow) bool { return m.Recommended || m == s.Reference })
	principal.Tables, principal.Expected = nil, nil
	return &principal
}
