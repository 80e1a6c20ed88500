package gauge

import "fmt"

// Unit is a unit of measure, spelt as the views spell it.
type Unit string

// The units.
const (
	CubicFeetPerSecond   Unit = "cfs"
	CubicMetresPerSecond Unit = "m3/s"
	LitresPerSecond      Unit = "l/s"
	Inches               Unit = "in"
	Millimetres          Unit = "mm"
	Feet                 Unit = "ft"
	Metres               Unit = "m"
	SquareMiles          Unit = "mi2"
	SquareKilometres     Unit = "km2"
)

// si returns the SI unit of the same dimension and how many of it make one u.
func (u Unit) si() (base Unit, size float64) {
	const foot, mile = 0.3048, 1.609344
	switch u {
	case CubicFeetPerSecond:
		return CubicMetresPerSecond, foot * foot * foot
	case LitresPerSecond:
		return CubicMetresPerSecond, 1e-3
	case Inches:
		return Millimetres, 25.4
	case Feet:
		return Metres, foot
	case SquareMiles:
		return SquareKilometres, mile * mile
	default:
		return u, 1
	}
}

// FactorTo returns the number that turns a value in u into one in target.
func (u Unit) FactorTo(target Unit) (float64, error) {
	base, size := u.si()
	targetBase, targetSize := target.si()
	if base != targetBase {
		return 0, fmt.Errorf("%q cannot be converted to %s", u, target)
	}
	return size / targetSize, nil
}

// System is the set of units that a database keeps its values in.
type System string

// The unit systems.
const (
	US System = "us"
	SI System = "si"
)

// Validate refuses a system that is not known.
func (s System) Validate() error {
	if s != US && s != SI {
		return fmt.Errorf(`must be "us" or "si", not %q`, s)
	}
	return nil
}

func (s System) choose(us, si Unit) Unit {
	if s == SI {
		return si
	}
	return us
}

// Unit returns the system's unit for a variable.
func (s System) Unit(v Variable) Unit {
	if v == Precipitation {
		return s.choose(Inches, Millimetres)
	}
	return s.choose(CubicFeetPerSecond, CubicMetresPerSecond)
}

// AreaUnit returns the system's unit of drainage area.
func (s System) AreaUnit() Unit { return s.choose(SquareMiles, SquareKilometres) }

// StageUnit returns the system's unit of gage height.
func (s System) StageUnit() Unit { return s.choose(Feet, Metres) }

// Area is a drainage area in SquareMiles or SquareKilometres.
type Area struct {
	Value float64
	Unit  Unit
}

// In returns the area in the system's unit.
func (a Area) In(s System) float64 {
	_, size := a.Unit.si()
	_, targetSize := s.AreaUnit().si()
	return a.Value * (size / targetSize)
}
