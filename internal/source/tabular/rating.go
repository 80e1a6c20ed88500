package tabular

import (
	"cmp"
	"maps"
	"regexp"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

var (
	ratedStage = regexp.MustCompile(`^(stage|gau?geheight|ght?|h|height|(water)?level|elevation|wse|hauteur|cote|` +
		`nivel|cota|livello|pegel|wasserstand)(cm)?$`)
	ratedFlow = regexp.MustCompile(`^(discharge|(stream)?flow|q|d[eé]bit|caudal|vaz[aã]o|portata|abfluss|durchfluss)$`)
)

func (p *Plain) columnLike(heading *regexp.Regexp) int {
	return slices.IndexFunc(p.Columns, func(c textio.Column) bool { return heading.MatchString(c.Stem) })
}

// IsRating reports whether the table has a stage and a flow in each row, and no date. One that names its sites may
// have nothing else but remarks, or it is a table of sites.
func (p *Plain) IsRating() bool {
	stage, flow := p.columnLike(ratedStage), p.columnLike(ratedFlow)
	inOther := func(role intake.Role) bool {
		return p.roles.has(role) && p.roles[role] != stage && p.roles[role] != flow
	}
	return p.Named && p.hints.Rows == "" && stage >= 0 && flow >= 0 &&
		!slices.ContainsFunc([]intake.Role{intake.RoleDate, intake.RoleTime, intake.RoleYear}, inOther) &&
		(!inOther(intake.RoleSite) || len(p.Columns) == 3+oneIf(inOther(intake.RoleCodes)))
}

// ReadRatings reads the rating of each site.
func (p *Plain) ReadRatings(out *intake.Output) error {
	stage, flow := p.columnLike(ratedStage), p.columnLike(ratedFlow)
	rating := gauge.Rating{Unit: cmp.Or(p.Columns[flow].Unit, p.hints.Unit), StageUnit: p.Columns[stage].Unit}
	if !intake.Measures(rating.Unit, gauge.Discharge) {
		return p.Errorf("the rating does not state its unit; give --unit cfs, --unit m3/s or --unit l/s")
	}
	scale := 1.0
	if slices.Contains(textio.Words(p.Columns[stage].Name), "cm") {
		rating.StageUnit, scale = gauge.Metres, 0.01
	} else if rating.StageUnit == "" {
		if rating.StageUnit = gauge.Metres; rating.Unit == gauge.CubicFeetPerSecond {
			rating.StageUnit = gauge.Feet
		}
		p.File.Notef("the stages state no unit, and were taken as %s to go with %s", rating.StageUnit, rating.Unit)
	}
	ids, err := intake.NewSiteColumn(p.Table, p.roles[intake.RoleSite], p.hints)
	if err != nil {
		return err
	}
	rows := map[gauge.SiteID][]intake.RatingRow{}
	err = p.each(func() error {
		id, idErr := ids.ID()
		height, stageErr := p.Required(stage)
		discharge, flowErr := p.Required(flow)
		if len(rows[id]) == intake.MostRatingRows {
			return intake.ErrLongRating
		}
		point := gauge.RatingPoint{Stage: scale * height, Flow: discharge}
		rows[id] = append(rows[id], intake.RatingRow{RatingPoint: point, Line: p.Line()})
		return cmp.Or(idErr, stageErr, flowErr)
	})
	for _, id := range slices.Sorted(maps.Keys(rows)) {
		if err == nil {
			err = out.Rating(gauge.Site{ID: id}, rating, rows[id])
		}
	}
	return err
}
