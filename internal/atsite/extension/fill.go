package extension

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Technique is a way of filling years that maintains the variance, which a
// regression would shrink.
type Technique string

// The techniques.
const (
	// MOVE1 fills every year on the line of organic correlation (Hirsch 1982).
	MOVE1 Technique = "move1"
	// MOVE3 fills every year so that, with the shared years, they have the
	// augmented moments (Vogel and Stedinger 1985).
	MOVE3 Technique = "move3"
	// Bulletin17C is MOVE3 on only the latest years, as many as the gain in the
	// variance, so that the record's length states its worth (appendix 8).
	Bulletin17C Technique = "move3-17c"
)

// Techniques lists them all.
func Techniques() []Technique { return []Technique{MOVE1, MOVE3, Bulletin17C} }

// Fill returns estimates for years that the record lacks, in order.
func (p Pair) Fill(technique Technique) ([]Flood, error) {
	if technique == MOVE1 {
		slope := math.Copysign(math.Sqrt(p.Observed.Variance/p.donorShared.Variance), p.Correlation)
		return onLine(p.extra, p.donorShared.Mean, p.Observed.Mean, slope), nil
	}
	count := p.Extra()
	if technique == Bulletin17C {
		count = min(int(math.Round(p.Gain().Variance)), count)
	}
	if count < 2 {
		return nil, errors.New("the donor gives fewer than the two years that MOVE.3 needs")
	}
	years := p.extra[p.Extra()-count:]
	n1, ne := float64(p.Shared), float64(count)
	own, target, donor := p.Observed, p.Augmented(), momentsOf(values(years))
	mean := ((n1+ne)*target.Mean - n1*own.Mean) / ne
	apart := mean - own.Mean
	squares := (n1+ne-1)*target.Variance - (n1-1)*own.Variance - n1*ne/(n1+ne)*apart*apart
	if squares <= 0 || donor.Variance < 1e-20 {
		return nil, fmt.Errorf("no %d filled years can give the record its augmented mean and variance", count)
	}
	return onLine(years, donor.Mean, mean, math.Sqrt(squares/((ne-1)*donor.Variance))), nil
}

// onLine maps the donor's logarithms to flows by a line through (x, y).
func onLine(donor []Flood, x, y, slope float64) []Flood {
	filled := make([]Flood, len(donor))
	for i, flood := range donor {
		filled[i] = Flood{flood.Year, math.Pow(10, y+slope*(flood.Value-x))}
	}
	return filled
}

// Criteria say which donors are good enough.
type Criteria struct {
	MinShared      int     `toml:"min_shared_years"`
	MinCorrelation float64 `toml:"min_correlation"`
}

// DefaultCriteria returns those of Bulletin 17C.
func DefaultCriteria() Criteria { return Criteria{MinShared: 10, MinCorrelation: 0.8} }

// Validate names the first setting that is out of range.
func (c Criteria) Validate() error {
	switch {
	case c.MinShared < FewestShared:
		return fmt.Errorf("min_shared_years must be at least %d", FewestShared)
	case !(c.MinCorrelation >= 0.5 && c.MinCorrelation < 1):
		return errors.New("min_correlation must be from 0.5 to below 1")
	}
	return nil
}

// Check says why a pair falls short, if it does.
func (c Criteria) Check(p Pair) error {
	switch {
	case p.Shared < c.MinShared:
		return fmt.Errorf("the records share %d years, and %d are needed", p.Shared, c.MinShared)
	case p.Correlation < c.MinCorrelation:
		return fmt.Errorf("the correlation is %.3f, and %g is needed", p.Correlation, c.MinCorrelation)
	case p.Gain().Variance <= 0:
		return errors.New("the donor would make the estimate of the variance worse")
	}
	return nil
}

// Propose returns the donors that meet the criteria, the greatest gain in the
// variance first, since that is what limits rare floods. With none, it says why.
func (c Criteria) Propose(short Record, donors []Record, open func(gauge.WaterYear) bool) ([]Pair, error) {
	var pairs []Pair
	reason, closest := errors.New("there is no other record to draw on"), math.Inf(-1)
	for _, donor := range donors {
		p, err := NewPair(short, donor, open)
		if err == nil {
			err = c.Check(p)
		}
		if err == nil {
			pairs = append(pairs, p)
		} else if merit := p.Correlation + float64(min(p.Shared, c.MinShared)); merit > closest {
			reason, closest = fmt.Errorf("no donor is good enough; with %s, which comes closest, %w",
				donor.Site, err), merit
		}
	}
	if len(pairs) == 0 {
		return nil, reason
	}
	slices.SortFunc(pairs, func(a, b Pair) int {
		return cmp.Or(cmp.Compare(b.Gain().Variance, a.Gain().Variance), cmp.Compare(a.Donor, b.Donor))
	})
	return pairs, nil
}
