package cli

import (
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
)

// print writes the result for a reader. Lines with tabs in them form columns.
func (r *fitResult) print(out io.Writer) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	r.printRecord(w)
	for _, fit := range r.Fits {
		r.printFit(w, fit)
	}
	if len(r.Skipped) > 0 {
		fmt.Fprintln(w, "\nNot fitted")
	}
	for _, skipped := range r.Skipped {
		fmt.Fprintf(w, "  %s\t%s\n", skipped.Method, skipped.Reason)
	}
	if slices.ContainsFunc(r.Fits, methodFit.hasHoskingShape) {
		fmt.Fprintln(w, "\nA shape k has Hosking's sign: negative means a heavy upper tail.")
	}
	return w.Flush()
}

func (f methodFit) hasHoskingShape() bool {
	has := slices.ContainsFunc(f.Parameters, func(p method.Parameter) bool { return p.Name == "shape" })
	return has && f.law != dist.LawGamma && f.law != dist.LawWeibull
}

func (r *fitResult) printRecord(w io.Writer) {
	if r.Site != "" {
		fmt.Fprintf(w, "%s: ", r.Site)
	}
	fmt.Fprint(w, r.N,
		map[method.Series]string{method.AMS: " annual maxima", method.PDS: " peaks over a threshold"}[r.Series])
	if undated := slices.IndexFunc(r.Observations, func(f plottedFlood) bool { return f.Year != 0 }); undated >= 0 {
		if fmt.Fprintf(w, ", %d to %d", r.Observations[undated].Year, r.Observations[r.N-1].Year); undated > 0 {
			fmt.Fprintf(w, " and %d undated", undated)
		}
	}
	if r.Unit != "" {
		fmt.Fprint(w, ", in ", r.Unit)
	}
	fmt.Fprintf(w, "\n  Read %s\n", r.Understood)
	if m := r.LMoments; m.L1 != nil {
		fmt.Fprintf(w, "  L-moments: l1 %s, l2 %s, t %s, t3 %s, t4 %s, t5 %s\n",
			orDash(m.L1, fiveFigures), orDash(m.L2, fiveFigures), orDash(m.T, fourPlaces),
			orDash(m.T3, fourPlaces), orDash(m.T4, fourPlaces), orDash(m.T5, fourPlaces))
	}
	if p := r.Peaks; p != nil {
		fmt.Fprintf(w, "  Peaks over %s: %d in %.1f years, or %.2f a year\n",
			fiveFigures(p.Threshold), p.Events, p.Years, p.Rate)
	}
	for _, what := range []string{"value ", ""} {
		leftOut := map[string][]int{}
		for _, m := range r.LeftOut {
			if (m.Position > 0) == (what != "") {
				leftOut[m.Reason] = append(leftOut[m.Reason], int(m.Year)+m.Position)
			}
		}
		for _, reason := range slices.Sorted(maps.Keys(leftOut)) {
			fmt.Fprintf(w, "  Left out %s%s: %s\n", what,
				numberRuns(slices.Sorted(slices.Values(leftOut[reason]))), reason)
		}
	}
	for _, check := range r.Checks {
		if check.PValue != nil {
			fmt.Fprintf(w, "  %s: %s; %s\n", check.Title, pValueText(*check.PValue),
				strings.Join(strings.Fields(check.Finding), " "))
		} else {
			fmt.Fprintf(w, "  %s: %s\n", check.Title, check.Finding)
		}
	}
	if s := r.Season; s != nil {
		day := time.Date(2001, time.January, s.MeanDay, 0, 0, 0, 0, time.UTC).Format("2 January")
		fmt.Fprintf(w, "  Season: %s; mean date %s, concentration %.2f\n", pValueText(s.PValue), day, s.Concentration)
	}
	for _, note := range r.Notes {
		fmt.Fprintf(w, "  Note: %s\n", note)
	}
}

func (r *fitResult) printFit(w io.Writer, fit methodFit) {
	var parameters []string
	for _, p := range fit.Parameters {
		parameters = append(parameters, p.Name+" "+fiveFigures(p.Value))
	}
	fmt.Fprintf(w, "\n%s: %s\n  %s\n", fit.Method, fit.Title, strings.Join(parameters, ", "))
	for _, warning := range fit.Warnings {
		fmt.Fprintf(w, "  WARNING: %s\n", warning)
	}
	interval := fmt.Sprintf("%.4g%% interval", 100*r.Confidence)
	fmt.Fprintf(w, "\n  AEP\tYears\tFlood\t%s", interval)
	for _, level := range fit.Intervals {
		fmt.Fprintf(w, "\t%.4g%% interval", 100*level.Confidence)
	}
	if fit.Quantiles[0].Expected != nil {
		fmt.Fprint(w, "\tExpected")
	}
	if r.DesignLife > 0 {
		fmt.Fprintf(w, "\tRisk in %d years", r.DesignLife)
	}
	for i, q := range fit.Quantiles {
		fmt.Fprintf(w, "\n  %g\t%s\t%s\t%s to %s", q.AEP, fiveFigures(q.ReturnPeriod),
			floodText(q.Value), orDash(q.Lower, floodText), orDash(q.Upper, floodText))
		for _, level := range fit.Intervals {
			if fmt.Fprint(w, "\t"); i < len(level.Quantiles) {
				at := level.Quantiles[i]
				fmt.Fprintf(w, "%s to %s", orDash(at.Lower, floodText), orDash(at.Upper, floodText))
			}
		}
		if q.Expected != nil {
			fmt.Fprint(w, "\t", floodText(*q.Expected))
		}
		if r.DesignLife > 0 {
			fmt.Fprintf(w, "\t%.1f%%", 100*q.Risk)
		}
	}
	fmt.Fprint(w, "\n\n")
	fit.printDetail(w)
	for _, f := range fit.Flows {
		side := map[string]string{"above": "over ", "below": "under "}[f.Beyond]
		fmt.Fprintf(w, "  A flow of %s has a return period of %s%s years",
			strconv.FormatFloat(f.Flow, 'f', -1, 64), side, floodText(f.ReturnPeriod))
		switch {
		case f.Shortest != nil && f.Longest != nil:
			fmt.Fprintf(w, " (%s %s to %s)", interval, floodText(*f.Shortest), floodText(*f.Longest))
		case f.Shortest != nil:
			fmt.Fprintf(w, " (%s from %s upwards)", interval, floodText(*f.Shortest))
		case f.Longest != nil:
			fmt.Fprintf(w, " (%s up to %s)", interval, floodText(*f.Longest))
		}
		if r.DesignLife > 0 && f.Beyond == "" {
			fmt.Fprintf(w, ", and a risk of %.1f%% in %d years", 100*f.Risk, r.DesignLife)
		}
		fmt.Fprintln(w)
	}
	for _, s := range fit.Statistics {
		fmt.Fprintf(w, "  %s\t%s", s.Title(), fiveFigures(s.Value))
		if s.PValue != nil {
			fmt.Fprintf(w, "\t%s", pValueText(*s.PValue))
		}
		fmt.Fprintln(w)
	}
	for _, note := range fit.Notes {
		fmt.Fprintf(w, "  Note: %s\n", note)
	}
}

// printDetail gives what only some methods have at each probability.
func (f methodFit) printDetail(w io.Writer) {
	switch {
	case f.Posterior != nil:
		fmt.Fprintln(w, "  AEP\tPosterior mode\tMedian\tAt mean parameters\tPredictive")
		for _, p := range f.Posterior.Floods {
			fmt.Fprintf(w, "  %g\t%s\t%s\t%s\t%s\n", p.AEP, orDash(p.Mode, floodText), floodText(p.Median),
				floodText(p.AtMeanParameters), floodText(p.Predictive))
		}
	case f.Weighting != nil:
		fmt.Fprintln(w, "  AEP\tStation\tVariance\tRegression\tVariance\tWeighted variance\tEquivalent years")
		for i, p := range f.Weighting {
			fmt.Fprintf(w, "  %g\t%s\t%.4f\t%s\t%.4f\t%.4f\t%.0f\n", p.Site.AEP, floodText(p.Site.Flow),
				p.Site.Variance, floodText(p.Regression.Flow), p.Regression.Variance, p.Weighted.Variance,
				f.Variances[i].EquivalentYears)
		}
	case f.Variances != nil:
		expected := map[gauge.AEP]*float64{}
		for _, e := range f.Expected {
			expected[e.AEP] = &e.Value
		}
		fmt.Fprintln(w, "  AEP\tVariance of log10\tEquivalent years\tExpected-probability flood")
		for _, v := range f.Variances {
			fmt.Fprintf(w, "  %g\t%.4f\t%.0f\t%s\n", v.AEP, v.Log10, v.EquivalentYears,
				orDash(expected[v.AEP], floodText))
		}
	default:
		return
	}
	fmt.Fprintln(w)
}

func orDash(value *float64, format func(float64) string) string {
	if value == nil {
		return "-"
	}
	return format(*value)
}

func fiveFigures(x float64) string {
	if size := math.Abs(x); size >= 1e4 && size < 1e12 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x, 'g', 5, 64)
}

func fourPlaces(x float64) string { return strconv.FormatFloat(x, 'f', 4, 64) }

// floodText rounds as the reports do, but spares a wild limit its train of zeros.
func floodText(x float64) string {
	if x >= 1e12 || x > 0 && x < 1e-6 {
		return strconv.FormatFloat(x, 'g', 3, 64)
	}
	return gauge.ThreeFigures(x)
}

func pValueText(p float64) string {
	if p < 0.001 {
		return "p < 0.001"
	}
	return fmt.Sprintf("p = %.3f", p)
}

// numberRuns writes ascending numbers as "1890-1896, 1902".
func numberRuns(numbers []int) string {
	var runs []string
	for first := 0; first < len(numbers); {
		last := first
		for last+1 < len(numbers) && numbers[last+1] == numbers[last]+1 {
			last++
		}
		run := strconv.Itoa(numbers[first])
		if last > first {
			run += "-" + strconv.Itoa(numbers[last])
		}
		runs, first = append(runs, run), last+1
	}
	return strings.Join(runs, ", ")
}
