package report

import (
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/store"
	"github.com/freshet-hydro/freshet/internal/testkit/proptest"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

func TestNoPathOfTheMachineIsShown(t *testing.T) {
	for text, want := range map[string]string{
		"read from /home/ann/River Data/a.psf: line 3": "Read from a.psf: line 3.",
		`"C:\Users\ann\peaks.csv" is empty`:            `"peaks.csv" is empty.`,
		"see https://example.org/a/b for m3/s and/or":  "See https://example.org/a/b for m3/s and/or.",
	} {
		if got := sentence(text); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestWording(t *testing.T) {
	for _, c := range [][2]string{
		{threeFigures(12345), "12,300"}, {threeFigures(999.6), "1,000"},
		{threeFigures(9.996), "10.0"}, {threeFigures(4.5), "4.50"},
		{threeFigures(0.012345), "0.0123"}, {threeFigures(0), "0"},
		{threeFigures(-1870), "−1,870"}, {threeFigures(3e15), "3.00e+15"},
		{short(100), "100"}, {short(0.2), "0.2"}, {roughYears(24.96), "25"}, {roughYears(347), "350"},
		{signedPercent(12.4), "+12%"}, {signedPercent(-0.3), "0%"}, {signedPercent(-7), "−7%"},
		{risk(0.9999), ">99"}, {risk(0.395), "40"}, {pValue(0.0004), "<0.001"},
		{longDate("1950-04-12"), "12 Apr 1950"}, {longDate("1911-03"), "Mar 1911"},
		{longDate("1902"), "1902"}, {longDate("2021-03-20T01:02:03Z"), "20 Mar 2021"},
		{sentence("the record is short"), "The record is short."}, {sentence("b17c failed."), "b17c failed."},
		{equation([]store.ReportTerm{{Term: "intercept", Coefficient: -4.2},
			{Term: "ln(area)", Coefficient: 0.75}, {Term: "slope", Coefficient: -0.1}}),
			"−4.20 + 0.750\u00a0ln(area) − 0.100\u00a0slope"},
		{statistic(store.ReportFigure{Statistic: method.Statistic{Name: "sd_log10", Value: 0.20004}}),
			"sd log10\u00a0=\u00a00.200"},
		{statistic(store.ReportFigure{Statistic: method.Statistic{Name: "low_outliers", Value: 3}}),
			"low outliers\u00a0=\u00a03"},
		{sourceName("/home/someone/data/peaks/a.rdb"), "a.rdb"},
		{doubtAmong([]store.ReportFinding{{Code: finding.Heterogeneous.Code}}), "heterogeneous region"},
		{heterogeneityLabel("possibly heterogeneous"), "possibly heterogeneous region"},
		{doubtAmong([]store.ReportFinding{{Code: finding.Discordant.Code}}), ""},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestOrdinaryNamesAreTheirOwnFileNames(t *testing.T) {
	for name, file := range fileNames([]string{"04208000", "02GA_003",
		"Upper Lake Erie", "peak-01", "Côte-Nord", "St. Joseph"}) {
		if file != name {
			t.Errorf("%s became %s", name, file)
		}
	}
}

func TestFileNamesAreSafeAndDistinct(t *testing.T) {
	name := rapid.OneOf(rapid.String(), rapid.StringMatching(`[aA./\\ :_~]{0,3}`),
		rapid.StringMatching(`(?i)(con|nul|com1)(\.a)?`), rapid.StringMatching(`é{130}[ab]`))
	proptest.Check(t, func(t *rapid.T) {
		taken := map[string]bool{}
		for name, file := range fileNames(rapid.SliceOfDistinct(name, rapid.ID).Draw(t, "names")) {
			if !filepath.IsLocal(file) || strings.ContainsAny(file, `/\:*?"<>|`) || file[0] == '.' || len(file) > 200 ||
				!utf8.ValidString(file) || deviceName.MatchString(file) || taken[strings.ToLower(file)] {
				t.Fatalf("%q became %q", name, file)
			}
			taken[strings.ToLower(file)] = true
		}
	})
}

func TestEllipseLiesAtTheCriticalDistance(t *testing.T) {
	e := store.ReportEllipse{T3: 0.2, T4: 0.15, VarianceT3: 4e-4, VarianceT4: 2e-4, Covariance: 1.5e-4}
	for _, p := range outline(e) {
		x, y := p.X-e.T3, p.Y-e.T4
		distance := (x*x*e.VarianceT4 - 2*x*y*e.Covariance +
			y*y*e.VarianceT3) / (e.VarianceT3*e.VarianceT4 - e.Covariance*e.Covariance)
		// the 90% point of chi-square with 2 degrees of freedom
		sharedtest.Near(t, "squared distance", distance, 4.605, 1e-3)
	}
}
