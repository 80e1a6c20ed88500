package demo

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Gauge returns the gauge with an index from 0.
func (n Network) Gauge(i int) Gauge {
	c := n.catchment(i)
	days, crests := n.flows(c)
	g := Gauge{Site: c.site, Days: days, Peaks: n.annualPeaks(days, crests)}
	if !n.Complete {
		n.age(&g, i)
	}
	return g
}

// flows routes rain through a quick and a slow linear reservoir. It returns
// each day's mean and its crest.
func (n Network) flows(c catchment) (days []gauge.DailyValue, crests []float64) {
	const (
		cfsPerInchDay = 26.89 // on one square mile
		shared        = 0.75  // of the variance of the weather, within a basin
		warmUp        = 365
		provisional   = 120 // days
		slowRecession = 0.975
	)
	weather, local := n.stream("basin", strconv.Itoa(c.basin)), n.stream("flows", string(c.site.ID))
	quickRecession := 0.25 + 0.06*math.Log(c.area)
	// The mean of a Pareto day's rain is its scale over 1 - tail.
	scale := c.rainfall * c.runoffShare / gauge.DaysPerYear / c.wetDays * (1 - c.tail) * c.area * cfsPerInchDay
	seepage := 0.0
	if c.runoffShare < 0.2 { // dry beds swallow the last of the flow
		seepage = 0.02 * c.area
	}
	span, epoch := max(int(n.Through-n.First)+1, 0), gauge.October.Start(1970)
	days, crests = make([]gauge.DailyValue, 0, span), make([]float64, 0, span)
	// Small catchments crest furthest above their mean (Fuller, 1914).
	peakiness := math.Pow(c.area, -0.3)
	var storm, quick, slow float64
	for day := n.First - warmUp; day <= n.Through; day++ {
		storm = 0.4*storm + math.Sqrt(1-0.4*0.4)*weather.NormFloat64()
		rarity := distuv.UnitNormal.Survival(math.Sqrt(shared)*storm+
			math.Sqrt(1-shared)*local.NormFloat64()) / c.wetDays
		runoff := 0.0
		if rarity < 1 {
			season := 1 + c.seasonality*math.Cos(2*math.Pi*(float64(day-epoch)-c.wettestDay)/gauge.DaysPerYear)
			runoff = scale * season * paretoExcess(rarity, c.tail)
		}
		rise := (1 - quickRecession) * c.quickShare * runoff
		quick = quickRecession*quick + rise
		slow = slowRecession*slow + (1-slowRecession)*(1-c.quickShare)*runoff
		mean, sharpness := max(quick+slow-seepage, 0), local.Float64()
		if day < n.First {
			continue
		}
		value := gauge.DailyValue{Day: day, Value: figures(mean), Approval: gauge.Approved}
		if day > n.Through-provisional {
			value.Approval = gauge.Provisional
		}
		days, crests = append(days, value), append(crests, mean+rise*2*peakiness*(0.5+sharpness))
	}
	return days, crests
}

// paretoExcess returns the excess of unit scale that is exceeded with a probability.
func paretoExcess(probability, tail float64) float64 {
	if tail == 0 {
		return -math.Log(probability)
	}
	return (math.Pow(probability, -tail) - 1) / tail
}

// annualPeaks returns the highest crest of each water year that is over.
func (n Network) annualPeaks(days []gauge.DailyValue, crests []float64) (peaks []gauge.Peak) {
	for year := gauge.October.Year(n.First-1) + 1; gauge.October.Start(year+1) <= n.Through+1; year++ {
		start := int(gauge.October.Start(year) - n.First)
		own := crests[start : start+gauge.October.Days(year)]
		top := slices.Index(own, slices.Max(own))
		peaks = append(peaks, gauge.Peak{Date: days[start+top].Day.Date(), Value: figures(own[top])})
	}
	return peaks
}

// age gives a gauge the marks of a real one. Over each 24 gauges there are
// late starts, a short record, a closure, gaps, estimates and a historic flood.
func (n Network) age(g *Gauge, i int) {
	first := gauge.October.Year(n.First)
	span := min(50, gauge.October.Year(n.Through)-first)
	drop := func(from, until gauge.WaterYear) {
		outside := func(year gauge.WaterYear) bool { return year >= from && year < until }
		g.Days = slices.DeleteFunc(g.Days, func(v gauge.DailyValue) bool { return outside(gauge.October.Year(v.Day)) })
		g.Peaks = slices.DeleteFunc(g.Peaks, func(p gauge.Peak) bool {
			return outside(gauge.October.YearOfDate(p.Date))
		})
	}
	mark := func(year gauge.WaterYear, offset, length gauge.Day, change func(*gauge.DailyValue)) {
		for j := range g.Days {
			if since := g.Days[j].Day - gauge.October.Start(year) - offset; since >= 0 && since < length {
				change(&g.Days[j])
			}
		}
	}
	switch i % 24 {
	case 0:
		if len(g.Peaks) > 0 {
			highest := slices.MaxFunc(g.Peaks[:min(len(g.Peaks), int(span))], func(a, b gauge.Peak) int {
				return int(a.Value - b.Value)
			})
			g.Peaks = slices.Insert(g.Peaks, 0, gauge.Peak{
				Date:  gauge.PartialDate{Year: int(first) - 30, Month: 3},
				Value: figures(1.3 * highest.Value), Codes: gauge.NewPeakCodes(gauge.CodeHistoric, "Bd"),
			})
		}
	case 2, 11, 18:
		drop(first+span/3, first+span/3+span/12)
	case 4, 13:
		mark(first+span/2, 70, 80, func(v *gauge.DailyValue) { v.Value, v.Missing, v.Qualifiers = 0, true, "ICE" })
		mark(first+span/2+1, 90, 20, func(v *gauge.DailyValue) { v.Qualifiers = "ESTIMATED" })
	case 7:
		drop(first, first+span)
	case 14:
		drop(first+span*4/5, 9999)
	default:
		drop(first, first+gauge.WaterYear(n.stream("start", string(g.ID)).IntN(int(span)/2+1)))
	}
}
