// Package solve finds roots and maxima of functions of one variable, which
// gonum does not export.
package solve

import "math"

const epsilon = 0x1p-52

// Root returns an x between a and b at which f changes sign, to within the
// tolerance, by the method of Chandrupatla (1997). If f has one sign at both
// ends it returns the end where f is nearer zero, and false.
func Root(f func(float64) float64, a, b, tolerance float64) (float64, bool) {
	fa, fb := f(a), f(b)
	if bracketed := fa <= 0 && fb >= 0 || fa >= 0 && fb <= 0; !bracketed {
		return nearerZero(a, fa, b, fb), false
	}
	step := 0.5
	for range 200 {
		if fa == 0 || fb == 0 {
			break
		}
		x := a + step*(b-a)
		fx := f(x)
		c, fc := a, fa
		if (fx > 0) != (fa > 0) {
			c, fc, b, fb = b, fb, a, fa
		}
		a, fa = x, fx
		least := (2*epsilon*math.Abs(a) + tolerance/2) / math.Abs(b-a)
		if least >= 0.5 {
			break
		}
		step = 0.5
		if xi, phi := (a-b)/(c-b), (fa-fb)/(fc-fb); phi*phi < xi && (1-phi)*(1-phi) < 1-xi {
			step = fa/(fb-fa)*fc/(fb-fc) + (c-a)/(b-a)*fa/(fc-fa)*fb/(fc-fb)
		}
		step = min(max(step, least), 1-least)
	}
	return nearerZero(a, fa, b, fb), true
}

func nearerZero(a, fa, b, fb float64) float64 {
	if math.Abs(fb) < math.Abs(fa) {
		return b
	}
	return a
}

// Maximum returns the x between a < b at which f, which must have one peak
// there, is greatest, and that value. It mixes golden sections with parabolic
// steps (Brent 1973, chapter 5).
func Maximum(f func(float64) float64, a, b, tolerance float64) (x, fx float64) {
	const golden = 0.3819660112501051
	x = a + golden*(b-a)
	fx = f(x)
	second, fSecond, third, fThird := x, fx, x, fx
	var step, earlier float64
	for range 200 {
		least := 1e-8*math.Abs(x) + tolerance/2
		if max(x-a, b-x) <= 2*least {
			break
		}
		r, q := (x-second)*(fx-fThird), (x-third)*(fx-fSecond)
		vertex := ((x-third)*q - (x-second)*r) / (2 * (r - q))
		wider := b - x
		if x-a > wider {
			wider = a - x
		}
		switch {
		case !(math.Abs(vertex) < math.Abs(earlier)/2 && x+vertex > a && x+vertex < b):
			earlier, step = wider, golden*wider
		case min(x+vertex-a, b-x-vertex) < 2*least:
			earlier, step = step, math.Copysign(least, wider)
		default:
			earlier, step = step, vertex
		}
		u := x + math.Copysign(max(math.Abs(step), least), step)
		fu := f(u)
		if fu >= fx {
			u, fu, x, fx = x, fx, u, fu
		}
		if u < x {
			a = u
		} else {
			b = u
		}
		if fu >= fSecond || second == x {
			third, fThird, second, fSecond = second, fSecond, u, fu
		} else if fu >= fThird || third == x || third == second {
			third, fThird = u, fu
		}
	}
	return x, fx
}
