// Package graphical draws a frequency curve through the floods themselves, for rivers that no law describes, such as
// those below a reservoir (U.S. Army Corps of Engineers, EM 1110-2-1415, chapter 3).
package graphical

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
	"github.com/freshet-hydro/freshet/internal/stat/solve"
)

// Point is a flow and its probability.
type Point struct {
	AEP  gauge.AEP `toml:"aep" json:"aep"`
	Flow float64   `toml:"flow" json:"flow"`
}

// Points are some that are stated, as from routing design floods through a reservoir.
type Points []Point

// Validate refuses points that cannot lie on one curve.
func (ps Points) Validate() error {
	const most = 100
	for i, p := range ps {
		err := p.AEP.Validate()
		switch {
		case i == most:
			err = fmt.Errorf("there may be at most %d", most)
		case !(p.Flow > 0 && p.Flow < 1e15):
			err = errors.New("flow must be a number above zero")
		case slices.ContainsFunc(ps[:i], func(o Point) bool {
			return float64(o.AEP-p.AEP)*(o.Flow-p.Flow) > 0 || o.AEP == p.AEP
		}):
			err = errors.New("each probability needs one flow, and a rarer flood may not be smaller")
		}
		if err != nil {
			return setting.InItem("curve_points", i, err)
		}
	}
	return nil
}

// Curve is straight between its points on lognormal paper, and does not go beyond them.
type Curve struct {
	points Points // the rarest first
}

func rarestFirst(points Points) Points {
	return slices.SortedFunc(slices.Values(points), func(a, b Point) int { return cmp.Compare(a.AEP, b.AEP) })
}

// New joins the plotted floods and any stated points. Those take the place of the floods that are as rare as they.
func New(plotted, stated Points) (Curve, error) {
	plotted, stated = rarestFirst(plotted), rarestFirst(stated)
	if len(stated) > 0 {
		joint := stated[len(stated)-1]
		plotted = slices.DeleteFunc(plotted, func(p Point) bool { return p.AEP <= joint.AEP })
		if len(plotted) > 0 && plotted[0].Flow > joint.Flow {
			return Curve{}, fmt.Errorf("curve_points has %s at probability %g, below the recorded %s at %.3g",
				gauge.ThreeFigures(joint.Flow), joint.AEP, gauge.ThreeFigures(plotted[0].Flow), plotted[0].AEP)
		}
	}
	if len(plotted) < 2 {
		return Curve{}, errors.New("a graphical curve needs two or more recorded floods")
	}
	return Curve{slices.Concat(stated, plotted)}, nil
}

// Rarest is the probability at which the curve ends.
func (c Curve) Rarest() gauge.AEP { return c.points[0].AEP }

func (c Curve) at(aep gauge.AEP) (flow float64, reaches bool) {
	const rounding = 1 + 1e-9
	if aep*rounding < c.Rarest() || aep > c.points[len(c.points)-1].AEP*rounding {
		return 0, false
	}
	i, _ := slices.BinarySearchFunc(c.points, aep, func(p Point, aep gauge.AEP) int { return cmp.Compare(p.AEP, aep) })
	i = min(max(i, 1), len(c.points)-1)
	score := func(aep gauge.AEP) float64 { return distuv.UnitNormal.Quantile(float64(aep)) }
	high, low := c.points[i-1], c.points[i]
	share := min(max((score(aep)-score(low.AEP))/(score(high.AEP)-score(low.AEP)), 0), 1)
	if low.Flow == 0 {
		return share * high.Flow, true
	}
	return low.Flow * math.Pow(high.Flow/low.Flow, share), true
}

// Quantile reads the curve, if it reaches a probability. The limits are the order statistics, of fractional rank, that
// hold the true flood between them whatever the law (Hutson, 1999). There are none where the curve stops short of
// those ranks.
func (c Curve) Quantile(aep gauge.AEP, years float64, confidence gauge.Confidence) (q gauge.Quantile, reaches bool) {
	if q.Value, reaches = c.at(aep); !reaches || confidence == 0 {
		return gauge.Quantile{AEP: aep, Value: q.Value}, reaches
	}
	// The flood of rank r from the top is exceeded with a probability that is Beta(r, n+1-r).
	limit := func(chanceAbove float64) (float64, bool) {
		const least = 1e-6
		rank, _ := solve.Root(func(rank float64) float64 {
			return mathext.RegIncBeta(rank, years+1-rank, float64(aep)) - chanceAbove
		}, least, years+1-least, least)
		return c.at(gauge.AEP(rank / (years + 1)))
	}
	lower, hasLower := limit(confidence.Tail())
	upper, hasUpper := limit(1 - confidence.Tail())
	if q.AEP = aep; hasLower && hasUpper {
		q.Lower, q.Upper, q.HasInterval = min(lower, q.Value), max(upper, q.Value), true
	}
	return q, true
}
