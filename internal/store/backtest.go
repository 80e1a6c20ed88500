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
	// OverRival is the skill over Bulletin 17C with a regional skew. It is nil if none could be fitted.
	OverRival *score.Figure `json:"skill_over_rival"`
}

// SaveBacktest replaces the results of the last backtest.
func (tx *Tx) SaveBacktest(ctx context.Context, run RunID, scores []BacktestScore) error {
	type scoreRow struct {
		Variable     gauge.Variable `db:"variable"`
		Basis        gauge.Basis    `db:"basis"`
		Method       method.Name    `db:"method"`
		FittingYears int            `db:"fitting_years"`
		AEP          gauge.AEP      `db:"aep"`
		Sites        int            `db:"sites"`
		ScoredYears  int            `db:"scored_years"`
		RefusedShare float64        `db:"refused_share"`
		Score        float64        `db:"score"`
		ScoreLower   float64        `db:"score_lower"`
		ScoreUpper   float64        `db:"score_upper"`
		Skill        *float64       `db:"skill"`
		SkillLower   *float64       `db:"skill_lower"`
		SkillUpper   *float64       `db:"skill_upper"`
		Rival        *float64       `db:"skill_over_rival"`
		RivalLower   *float64       `db:"skill_over_rival_lower"`
		RivalUpper   *float64       `db:"skill_over_rival_upper"`
		Exceedances  float64        `db:"exceedances"`
		Fewest       float64        `db:"exceedances_lower"`
		Most         float64        `db:"exceedances_upper"`
		Run          RunID          `db:"run_id"`
	}
	rows := make([]scoreRow, len(scores))
	for i, s := range scores {
		rows[i] = scoreRow{
			Variable: s.Variable, Basis: s.Basis, Method: s.Method, FittingYears: s.FittingYears, AEP: s.AEP,
			Sites: s.Sites, ScoredYears: s.ScoredYears, RefusedShare: s.RefusedShare,
			Score: s.Score.Value, ScoreLower: s.Score.Lower, ScoreUpper: s.Score.Upper,
			Exceedances: s.Exceedances.Value, Fewest: s.Exceedances.Lower, Most: s.Exceedances.Upper, Run: run,
		}
		if w := s.OverRival; w != nil {
			rows[i].Rival, rows[i].RivalLower, rows[i].RivalUpper = &w.Value, &w.Lower, &w.Upper
		}
		if s.Skill != nil {
			rows[i].Skill, rows[i].SkillLower, rows[i].SkillUpper = &s.Skill.Value, &s.Skill.Lower, &s.Skill.Upper
		}
	}
	return replaceRows(ctx, tx, "backtest_score", nil, rows...)
}
