package bulletin17

import "math"

// The covariance of three moments is worked out thousands of times for one
// record, so these small types stay on the stack where gonum's would not.
type (
	vector [3]float64
	matrix [3]vector
)

var identity = matrix{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}

// plus returns v + weight·w.
func (v vector) plus(weight float64, w vector) vector {
	return vector{v[0] + weight*w[0], v[1] + weight*w[1], v[2] + weight*w[2]}
}

// plus returns a + weight·b.
func (a matrix) plus(weight float64, b matrix) matrix {
	return matrix{a[0].plus(weight, b[0]), a[1].plus(weight, b[1]), a[2].plus(weight, b[2])}
}

// square returns v·vᵀ.
func (v vector) square() (a matrix) {
	for i := range a {
		a[i] = a[i].plus(v[i], v)
	}
	return a
}

func (a matrix) transposed() matrix {
	return matrix{{a[0][0], a[1][0], a[2][0]}, {a[0][1], a[1][1], a[2][1]}, {a[0][2], a[1][2], a[2][2]}}
}

func (a matrix) times(b matrix) (product matrix) {
	for i := range a {
		for k := range b {
			product[i] = product[i].plus(a[i][k], b[k])
		}
	}
	return product
}

// sandwich returns a·b·aᵀ.
func (a matrix) sandwich(b matrix) matrix { return a.times(b).times(a.transposed()) }

func (a matrix) cofactor(i, j int) float64 {
	return a[(i+1)%3][(j+1)%3]*a[(i+2)%3][(j+2)%3] - a[(i+1)%3][(j+2)%3]*a[(i+2)%3][(j+1)%3]
}

func (a matrix) determinant() float64 {
	return a[0][0]*a.cofactor(0, 0) + a[0][1]*a.cofactor(0, 1) + a[0][2]*a.cofactor(0, 2)
}

func (a matrix) inverse() (inverse matrix) {
	determinant := a.determinant()
	for i := range a {
		for j := range a {
			inverse[j][i] = a.cofactor(i, j) / determinant
		}
	}
	return inverse
}

// jacobian differentiates a function of standardised moments by central differences.
func jacobian(at vector, f func(vector) vector) matrix {
	const step = 1e-5
	var columns matrix
	for j := range columns {
		difference := f(at.plus(step, identity[j])).plus(-1, f(at.plus(-step, identity[j])))
		columns[j] = vector{}.plus(1/(2*step), difference)
	}
	return columns.transposed()
}

// The places of the moments in a vector or a covariance matrix.
const (
	iMean = iota
	iVariance
	iSkew
)

// grid is an eight-point quadrature rule for the sampling distribution of a
// curve: gamma in the variance, normal in the mean and the skew.
type grid struct {
	points  [8]curve
	weights [8]float64
}

// newGrid fails unless the covariance is positive definite, or is so but for a
// skew that is known exactly.
func newGrid(centre curve, covariance matrix) (g grid, ok bool) {
	// The Cholesky factor, in the order variance, mean, skew.
	vv := math.Sqrt(covariance[iVariance][iVariance])
	mv, gv := covariance[iMean][iVariance]/vv, covariance[iSkew][iVariance]/vv
	mm := math.Sqrt(covariance[iMean][iMean] - mv*mv)
	gm := (covariance[iSkew][iMean] - gv*mv) / mm
	gg := math.Sqrt(covariance[iSkew][iSkew] - gv*gv - gm*gm)

	shape := min(160, centre.variance*centre.variance/(vv*vv))
	rho := math.Sqrt(shape + 1)
	for i := range g.points {
		side, zMean, zSkew := float64(i>>2*2-1), float64(i>>1&1*2-1), float64(i&1*2-1)
		zVariance := (1 + side*rho) / math.Sqrt(shape)
		g.weights[i] = (1 - side/rho) / 8
		g.points[i] = curve{
			centre.mean + mv*zVariance + mm*zMean,
			centre.variance + vv*zVariance,
			centre.skew + gv*zVariance + gm*zMean + gg*zSkew,
		}
		if !g.points[i].usable() {
			return g, false
		}
	}
	return g, true
}

// covariance returns that of two quantities given at the grid's points.
func (g *grid) covariance(x, y *[8]float64) float64 {
	var meanX, meanY, sum float64
	for i, weight := range g.weights {
		meanX += weight * x[i]
		meanY += weight * y[i]
	}
	for i, weight := range g.weights {
		sum += weight * (x[i] - meanX) * (y[i] - meanY)
	}
	return sum
}
