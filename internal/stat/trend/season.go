package trend

import (
	"errors"
	"math"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Season is the mean of flood dates laid on the unit circle (Burn 1997).
type Season struct {
	// X and Y point to 1 January and to early April.
	X, Y float64
	// N counts the dates that are fully known.
	N int
	// Months counts them from January to December.
	Months [12]int
}

// SeasonOf averages the dates that are fully known; it invents no day.
func SeasonOf(dates []gauge.PartialDate) (Season, error) {
	var s Season
	for _, date := range dates {
		if day, known := date.Known(); known {
			newYear, next := gauge.NewDay(date.Year, time.January, 1), gauge.NewDay(date.Year+1, time.January, 1)
			y, x := math.Sincos(2 * math.Pi * (float64(day-newYear) + 0.5) / float64(next-newYear))
			s.X, s.Y, s.N = s.X+x, s.Y+y, s.N+1
			s.Months[date.Month-1]++
		}
	}
	if s.N == 0 {
		return s, errors.New("no flood has a fully known date")
	}
	s.X, s.Y = s.X/float64(s.N), s.Y/float64(s.N)
	return s, nil
}

// Concentration is 1 if all floods fall on one day, and near 0 if they are
// spread evenly or fall in two opposite seasons.
func (s Season) Concentration() float64 { return math.Hypot(s.X, s.Y) }

// MeanDay returns the mean date as a day of a common year, from 1 to 365.
func (s Season) MeanDay() int {
	turn := math.Atan2(s.Y, s.X) / (2 * math.Pi)
	return int((turn+1)*365)%365 + 1
}

// PValue is Rayleigh's test against floods with no season, in Zar's (1999)
// approximation.
func (s Season) PValue() float64 {
	n := float64(s.N)
	resultant := n * s.Concentration()
	return min(1, math.Exp(math.Sqrt(1+4*n+4*(n*n-resultant*resultant))-(1+2*n)))
}

// Seasonality is the figures of a Season.
type Seasonality struct {
	N             int     `db:"n"`
	MeanDay       int     `db:"mean_day"`
	Concentration float64 `db:"concentration"`
	PValue        float64 `db:"p_value"`
}

// Summary is nil for a nil season.
func (s *Season) Summary() *Seasonality {
	if s == nil {
		return nil
	}
	return &Seasonality{s.N, s.MeanDay(), s.Concentration(), s.PValue()}
}
