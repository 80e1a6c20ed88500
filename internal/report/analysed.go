package report

import (
	"math"
	"time"

	"github.com/pelletier/go-toml/v2"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// conventions are the settings of the analysis that the wording of a page
// depends on. They come from the database, since the configuration may have
// changed since the results were computed.
type conventions struct {
	Analysis struct {
		AEPs       []gauge.AEP      `toml:"aeps"`
		Confidence gauge.Confidence `toml:"confidence"`
	} `toml:"analysis"`
	Series struct {
		Calendar gauge.Calendar `toml:"first_month"`
	} `toml:"series"`
}

func readConventions(settings string) (c conventions, err error) {
	c.Analysis.AEPs, c.Analysis.Confidence, c.Series.Calendar = gauge.DefaultAEPs(),
		gauge.DefaultConfidence, gauge.October
	return c, toml.Unmarshal([]byte(settings), &c)
}

// Interval names the intervals: "90% interval".
func (c conventions) Interval() string {
	return short(100*float64(c.Analysis.Confidence)) + "% interval"
}

// FirstMonth names the start of the water year.
func (c conventions) FirstMonth() time.Month { return time.Month(c.Series.Calendar) }

// Headline is the probability that pages lead with: 1%, or the nearest to it.
func (c conventions) Headline() gauge.AEP {
	distance := func(p gauge.AEP) float64 { return math.Abs(math.Log(float64(p) / 0.01)) }
	nearest := gauge.AEP(0.01)
	for i, p := range c.Analysis.AEPs {
		if i == 0 || distance(p) < distance(nearest) {
			nearest = p
		}
	}
	return nearest
}
