package report

import (
	"context"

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
	Chart  *figure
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
			trial.Lengths = append(trial.Lengths, backtestLength{rivals[0].FittingYears, rivals, drawGains(f, rivals)})
		}
		page.Trials = append(page.Trials, trial)
	}
	return page, err
}

// drawGains shows the best methods' gains, or nothing if there was no baseline.
func drawGains(f *frame, scores []store.ReportScore) *figure {
	const mostRows = 25 // as many as fit a page
	gains := chart.Comparison{Title: "Gain over Bulletin 17C with station skew (%)"}
	for _, s := range scores {
		if s.Skill != nil && len(gains.Rows) < mostRows {
			gain := estimate(*s.Skill, s.SkillLower, s.SkillUpper)
			gain.Value, gain.Lower, gain.Upper = 100*gain.Value, 100*gain.Lower, 100*gain.Upper
			gains.Rows = append(gains.Rows, chart.ComparisonRow{Name: string(s.Method), Colour: chart.MethodColour(
				string(s.Method)), Estimate: gain, Ruled: gain.Value == 0})
		}
	}
	if len(gains.Rows) == 0 {
		return nil
	}
	return f.draw(gains, fullWidth)
}
