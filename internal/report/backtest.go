package report

import (
	"context"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/report/chart"
	"github.com/freshet-hydro/freshet/internal/store"
)

// backtestPage is what backtest.html is given.
type backtestPage struct {
	*frame
	Trials []backtestTrial
}

// backtestTrial is the methods' scores for one quantity and probability.
type backtestTrial struct {
	quantity
	AEP     gauge.AEP
	Lengths []backtestLength
}

// backtestLength is the scores from one length of fitting data, the best first.
type backtestLength struct {
	Years  int
	Scores []store.ReportScore
	// Chart has the gains, and Exceedances how often each method's flood was passed.
	Chart, Exceedances *figure
	// Recommended is the score of the design floods, if they were scored.
	Recommended *store.ReportScore
}

// Verdict says whether the design floods were exceeded as often as they should be.
func (l backtestLength) Verdict() string {
	switch s := l.Recommended; {
	case s.Fewest == nil || s.Most == nil:
		return ""
	case *s.Fewest > s.Expected:
		return "too low"
	case *s.Most < s.Expected:
		return "too high"
	}
	return "as expected"
}

func loadBacktest(ctx context.Context, r *reporter, db store.Reader, f *frame) (content, error) {
	scores, err := db.ReportScores(ctx)
	page := &backtestPage{frame: f}
	type subject struct {
		gauge.Record
		gauge.AEP
	}
	about := func(s store.ReportScore) subject {
		return subject{gauge.Record{Variable: s.Variable, Basis: s.Basis}, s.AEP}
	}
	for _, alike := range groups(scores, about) {
		trial := backtestTrial{quantity: newQuantity(about(alike[0]).Record, r.units), AEP: alike[0].AEP}
		for _, rivals := range groups(alike, func(s store.ReportScore) int { return s.FittingYears }) {
			length := backtestLength{
				Years: rivals[0].FittingYears, Scores: rivals,
				Chart: drawGains(f, rivals), Exceedances: drawExceedances(f, rivals),
			}
			if i := slices.IndexFunc(rivals, func(s store.ReportScore) bool {
				return s.Method == "recommended"
			}); i >= 0 {
				length.Recommended = &rivals[i]
			}
			trial.Lengths = append(trial.Lengths, length)
		}
		page.Trials = append(page.Trials, trial)
	}
	return page, err
}

// drawGains shows the best methods' gains, or nothing if there was no baseline.
func drawGains(f *frame, scores []store.ReportScore) *figure {
	gains := chart.Comparison{Title: "Gain over Bulletin 17C with station skew (%)", Ideal: new(0.0)}
	for _, s := range scores {
		if s.Skill != nil && len(gains.Rows) < mostRows {
			gain := estimate(*s.Skill, s.SkillLower, s.SkillUpper)
			gain.Value, gain.Lower, gain.Upper = 100*gain.Value, 100*gain.Lower, 100*gain.Upper
			gains.Rows = append(gains.Rows, scoreRow(s, gain))
		}
	}
	return drawRows(f, gains)
}

// drawExceedances shows how many times as often as expected each method's flood was passed.
func drawExceedances(f *frame, scores []store.ReportScore) *figure {
	ratios := chart.Comparison{Title: "Exceedances, over those expected", Ideal: new(1.0)}
	for _, s := range scores {
		if s.Expected > 0 && len(ratios.Rows) < mostRows {
			ratio := estimate(s.Exceedances/s.Expected, s.Fewest, s.Most)
			ratio.Lower, ratio.Upper = ratio.Lower/s.Expected, ratio.Upper/s.Expected
			ratios.Rows = append(ratios.Rows, scoreRow(s, ratio))
		}
	}
	return drawRows(f, ratios)
}

// mostRows are as many as fit a page.
const mostRows = 25

func scoreRow(s store.ReportScore, e chart.Estimate) chart.ComparisonRow {
	return chart.ComparisonRow{
		Name: capital(methodTitle(s.Method)), Colour: chart.MethodColour(string(s.Method)), Estimate: e,
	}
}

func drawRows(f *frame, c chart.Comparison) *figure {
	if len(c.Rows) == 0 {
		return nil
	}
	return f.draw(c, halfWidth)
}
