package store

import (
	"context"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/stat/score"
)

// BacktestScore is how one method did on one network.
type BacktestScore struct {
	Variable     gauge.Variable `json:"variable"`
	Basis        gauge.Basis    `json:"basis"`
	Method       method.Name    `json:"method"`
	FittingYears int            `json:"fitting_years"`
	AEP          gauge.AEP      `json:"aep"`
	score.Result
}

// SaveBacktest replaces the results of the last backtest.
func (tx *Tx) SaveBacktest(ctx context.Context, run RunID, scores []BacktestScore) error {
	if err := tx.deleteRows(ctx, nil, "backtest_score"); err != nil {
		return err
	}
	for _, s := range scores {
		var skill [3]*float64
		if s.Skill != nil {
			skill = [3]*float64{&s.Skill.Value, &s.Skill.Lower, &s.Skill.Upper}
		}
		if err := tx.exec(ctx,
			`INSERT INTO backtest_score VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
			s.Variable, s.Basis, s.Method, s.FittingYears, s.AEP, s.Sites, s.ScoredYears, s.RefusedShare,
			s.Score.Value, s.Score.Lower, s.Score.Upper, skill[0], skill[1], skill[2],
			s.Exceedances.Value, s.Exceedances.Lower, s.Exceedances.Upper, run); err != nil {
			return err
		}
	}
	return nil
}
