package method

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
)

// Stages asks for floods that left only a stage to be read from the site's rating, as intervals.
type Stages struct {
	// Recorded takes those of the record, and Marks adds historic ones.
	Recorded bool   `toml:"recorded"`
	Marks    []Mark `toml:"marks"`
	// ErrorPercent is how far the rating of that time may have been from today's.
	ErrorPercent float64 `toml:"error_percent"`
}

// Mark is the height of a historic flood, on the gauge's datum.
type Mark struct {
	Year    gauge.WaterYear `toml:"year"`
	Stage   float64         `toml:"stage"`
	Comment string          `toml:"comment"`
}

// Asked reports whether any stage is to be read.
func (s Stages) Asked() bool { return s.Recorded || len(s.Marks) > 0 }

func (s Stages) over(base Stages) Stages {
	return Stages{
		s.Recorded || base.Recorded, slices.Concat(base.Marks, s.Marks), cmp.Or(s.ErrorPercent, base.ErrorPercent),
	}
}

func (s Stages) validate() error {
	if s.ErrorPercent != 0 && !(s.ErrorPercent >= 1 && s.ErrorPercent <= 200) {
		return errors.New("error_percent must be from 1 to 200")
	}
	for i, m := range s.Marks {
		if m.Year == 0 || m.Year < bulletin17.EarliestYear || m.Year > bulletin17.LatestYear ||
			!(math.Abs(m.Stage) < 1e6) {
			return setting.InItem("marks", i, errors.New("a mark needs a year and a stage"))
		}
	}
	return nil
}

// TrueStage reports whether a stage is free of backwater (code 1) and on today's datum (code 3).
func TrueStage(m gauge.Peak) bool {
	return m.GageHeight != nil && !strings.ContainsAny(m.GageHeightCodes, "13")
}

// ratedFloods turns the stages that were asked for into intervals. Above the rating's top the error counts double.
func (s *Sample) ratedFloods() (floods []bulletin17.Flood, err error) {
	const usualErrorPercent = 25
	stages, rating := s.Stated.Stages, s.Stated.Rating
	if !stages.Asked() {
		return nil, nil
	} else if rating == nil {
		return nil, errors.New("stages are to be read from a rating, and the site has none")
	}
	add := func(year gauge.WaterYear, stage float64, historic bool, comment string) {
		flow, reaches := rating.Flow(stage)
		if !reaches || flow <= 0 {
			err = cmp.Or(err, fmt.Errorf("the stage of %d, %g %s, is below the rating; is it on the gauge's datum?",
				year, stage, rating.StageUnit))
		}
		factor := 1 + cmp.Or(stages.ErrorPercent, usualErrorPercent)/100
		if stage > rating.Top().Stage {
			factor *= factor
		}
		floods = append(floods, bulletin17.Flood{
			Year: year, Lower: flow / factor, Upper: new(flow * factor), Historic: historic,
			Comment: strings.TrimSpace(fmt.Sprintf("From a stage of %.6g %s. %s", stage, rating.StageUnit, comment)),
		})
	}
	for _, m := range s.Maxima.Dated() {
		if stages.Recorded && m.Missing && TrueStage(m.Peak) {
			add(m.Year, *m.GageHeight, m.Codes.Has(gauge.CodeHistoric), "")
		}
	}
	for _, mark := range stages.Marks {
		add(mark.Year, mark.Stage, true, mark.Comment)
	}
	return floods, err
}

// Floods returns all that are stated, as flows or as stages. Of two for one year the later holds.
func (s *Sample) Floods() ([]bulletin17.Flood, error) {
	rated, err := s.ratedFloods()
	return append(rated, s.Stated.Floods...), err
}
