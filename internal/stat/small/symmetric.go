// Package small factors symmetric matrices of a few dozen rows, in place. It is
// for loops that factor millions, where gonum's checks and copies cost more than
// the arithmetic.
package small

import "math"

// Symmetric is a matrix kept as its lower triangle, row after row.
type Symmetric struct {
	Size   int
	Packed []float64
}

// New returns a matrix of zeros.
func New(size int) Symmetric { return Symmetric{size, make([]float64, size*(size+1)/2)} }

// Row returns row i, up to and with the diagonal.
func (s Symmetric) Row(i int) []float64 { return s.Packed[i*(i+1)/2:][:i+1] }

// Leading returns the first rows and columns, which share their storage with s.
func (s Symmetric) Leading(size int) Symmetric { return Symmetric{size, s.Packed[:size*(size+1)/2]} }

// At returns an element.
func (s Symmetric) At(i, j int) float64 { return s.Row(max(i, j))[min(i, j)] }

// Set changes an element, and so its mirror image.
func (s Symmetric) Set(i, j int, value float64) { s.Row(max(i, j))[min(i, j)] = value }

// Scaled returns a copy, multiplied by a factor.
func (s Symmetric) Scaled(factor float64) Symmetric {
	scaled := New(s.Size)
	scaled.AddScaled(factor, s)
	return scaled
}

// AddScaled adds a multiple of another matrix.
func (s Symmetric) AddScaled(factor float64, other Symmetric) {
	for i, value := range other.Packed[:len(s.Packed)] {
		s.Packed[i] += factor * value
	}
}

// AddOuter adds a multiple of x times its transpose.
func (s Symmetric) AddOuter(factor float64, x []float64) {
	for i := range s.Size {
		row, scaled := s.Row(i), factor*x[i]
		for j, value := range x[:len(row)] {
			row[j] += scaled * value
		}
	}
}

// Factor replaces the matrix by its Cholesky factor L. It reports false unless
// the matrix is positive definite. The methods below are those of a factor.
func (s Symmetric) Factor() bool {
	for i := range s.Size {
		row := s.Row(i)
		s.Leading(i).Forward(row[:i])
		rest := row[i] - Dot(row[:i], row[:i])
		if positive := rest > 0; !positive {
			return false
		}
		row[i] = math.Sqrt(rest)
	}
	return true
}

// Forward replaces x by the solution of L y = x.
func (s Symmetric) Forward(x []float64) {
	for i := range s.Size {
		row := s.Row(i)
		x[i] = (x[i] - Dot(row[:i], x)) / row[i]
	}
}

// Backward replaces x by the solution of Lᵀ y = x.
func (s Symmetric) Backward(x []float64) {
	for i := s.Size - 1; i >= 0; i-- {
		row := s.Row(i)
		x[i] /= row[i]
		solved := x[i]
		for j, value := range row[:i] {
			x[j] -= value * solved
		}
	}
}

// Solve returns the solution of L Lᵀ y = x.
func (s Symmetric) Solve(x []float64) []float64 {
	y := append([]float64(nil), x...)
	s.Forward(y)
	s.Backward(y)
	return y
}

// LogRootDeterminant is the logarithm of the determinant of L.
func (s Symmetric) LogRootDeterminant() (sum float64) {
	for i := range s.Size {
		sum += math.Log(s.Row(i)[i])
	}
	return sum
}

// Dot is the inner product of x and as much of y.
func Dot(x, y []float64) (sum float64) {
	y = y[:len(x)]
	for i, value := range x {
		sum += value * y[i]
	}
	return sum
}
