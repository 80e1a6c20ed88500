package gauge

import (
	"cmp"
	"errors"
	"math"
	"slices"
)

// Rating relates a gauge's stage to its discharge.
type Rating struct {
	Unit, StageUnit Unit
	// Logarithmic ratings are straight between their points in the logarithms of flow and of stage above an offset,
	// as the USGS draws them (Kennedy, 1984). Others are straight as they stand.
	Logarithmic bool
	// Points rise in both stage and flow.
	Points []RatingPoint
}

// RatingPoint has the offset of the stretch that ends at it.
type RatingPoint struct {
	Stage  float64 `db:"stage"`
	Flow   float64 `db:"flow"`
	Offset float64 `db:"stage_offset"`
}

// In converts a rating to a system's units.
func (r Rating) In(units System) (*Rating, error) {
	converted := &Rating{units.Unit(Discharge), units.StageUnit(), r.Logarithmic, slices.Clone(r.Points)}
	flow, flowErr := r.Unit.FactorTo(converted.Unit)
	stage, stageErr := r.StageUnit.FactorTo(converted.StageUnit)
	for i, p := range r.Points {
		converted.Points[i] = RatingPoint{p.Stage * stage, p.Flow * flow, p.Offset * stage}
	}
	return converted, errors.Join(flowErr, stageErr)
}

// Top is the highest point.
func (r Rating) Top() RatingPoint { return r.Points[len(r.Points)-1] }

// Stage returns that of a flow, and false below the lowest point. Above the Top it extends the rating.
func (r Rating) Stage(flow float64) (float64, bool) {
	low, high, found := r.around(flow, func(p RatingPoint) float64 { return p.Flow })
	if offset := high.Offset; r.isCurved(low, high) {
		share := math.Log(flow/low.Flow) / math.Log(high.Flow/low.Flow)
		return offset + (low.Stage-offset)*math.Pow((high.Stage-offset)/(low.Stage-offset), share), found
	}
	return low.Stage + (high.Stage-low.Stage)*(flow-low.Flow)/(high.Flow-low.Flow), found
}

// Flow is the inverse of Stage.
func (r Rating) Flow(stage float64) (float64, bool) {
	low, high, found := r.around(stage, func(p RatingPoint) float64 { return p.Stage })
	if offset := high.Offset; found && r.isCurved(low, high) {
		share := math.Log((stage-offset)/(low.Stage-offset)) / math.Log((high.Stage-offset)/(low.Stage-offset))
		return low.Flow * math.Pow(high.Flow/low.Flow, share), true
	}
	return low.Flow + (high.Flow-low.Flow)*(stage-low.Stage)/(high.Stage-low.Stage), found
}

func (r Rating) isCurved(low, high RatingPoint) bool {
	return r.Logarithmic && low.Flow > 0 && low.Stage > high.Offset
}

// around returns the stretch that holds a value. Above the top it is the highest third of the flows, since the last
// step of a fine table is mostly rounding.
func (r Rating) around(value float64, of func(RatingPoint) float64) (low, high RatingPoint, found bool) {
	search := func(value float64, of func(RatingPoint) float64) int {
		i, _ := slices.BinarySearchFunc(r.Points, value, func(p RatingPoint, v float64) int {
			return cmp.Compare(of(p), v)
		})
		return max(i, 1)
	}
	if i := search(value, of); i < len(r.Points) {
		return r.Points[i-1], r.Points[i], value >= of(r.Points[0])
	}
	return r.Points[search(r.Top().Flow*2/3, func(p RatingPoint) float64 { return p.Flow })-1], r.Top(), true
}

// Level is the stage of a flood.
type Level struct {
	AEP   AEP     `db:"aep" json:"aep"`
	Flow  float64 `db:"flow" json:"flow"`
	Stage float64 `db:"stage" json:"stage"`
	// Lower and Upper are the stages of the flood's limits, or nil.
	Lower *float64 `db:"lower" json:"lower"`
	Upper *float64 `db:"upper" json:"upper"`
	// Beyond is set if the flood is above the rating's top.
	Beyond bool `db:"beyond_rating" json:"beyond_rating"`
}

// Levels returns the stages of those floods that reach the rating.
func (r Rating) Levels(floods []Quantile) (levels []Level) {
	limit := func(flow float64, known bool) *float64 {
		if stage, reaches := r.Stage(flow); known && reaches {
			return &stage
		}
		return nil
	}
	for _, q := range floods {
		if stage, reaches := r.Stage(q.Value); reaches {
			levels = append(levels, Level{
				q.AEP, q.Value, stage, limit(q.Lower, q.HasInterval), limit(q.Upper, q.HasInterval),
				q.Value > r.Top().Flow,
			})
		}
	}
	return levels
}
