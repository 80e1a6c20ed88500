package sim

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/stat/distuv"
)

// The normal quantile function is tabulated in pieces of equal probability, good
// to 1e-4, and is computed in the few outermost.
const (
	uniformBits = 10
	exactPieces = 4
)

var normalPieces = sync.OnceValue(func() *[1 << uniformBits]parabola {
	var table [1 << uniformBits]parabola
	at := func(piece float64) float64 { return distuv.UnitNormal.Quantile(piece / (1 << uniformBits)) }
	for i := exactPieces; i < len(table)-exactPieces; i++ {
		table[i] = parabolaThrough(at(float64(i)), at(float64(i)+0.5), at(float64(i)+1), 1<<31)
	}
	return &table
})

func exactNormal(random uint64) float64 {
	return distuv.UnitNormal.Quantile(float64(random>>11|1) / (1 << 53))
}

// A Table is also kept by normal score, from -scoreLimit to scoreLimit.
const (
	scoreLimit     = 4
	piecesPerScore = 16
	scorePieces    = 2 * scoreLimit * piecesPerScore
)

// scorePiece maps a normal score to its value and, roughly, to its probability.
type scorePiece struct {
	value       parabola
	probability chord
}

// variateOf returns the reduced variate of a normal score.
func variateOf(score float64) float64 {
	if score < 0 {
		return -math.Log1p(-distuv.UnitNormal.CDF(score))
	}
	return -math.Log(distuv.UnitNormal.CDF(-score))
}

func (t *Table) tabulateByScore() *[scorePieces]scorePiece {
	score := func(piece float64) float64 { return piece/piecesPerScore - scoreLimit }
	value := func(piece float64) float64 {
		x, _ := t.lookUp(variateOf(score(piece))) // The limit lies within the table.
		return x
	}
	var table [scorePieces]scorePiece
	for i := range table {
		at := float64(i)
		start, end := distuv.UnitNormal.CDF(score(at)), distuv.UnitNormal.CDF(score(at+1))
		table[i] = scorePiece{parabolaThrough(value(at), value(at+0.5), value(at+1), 1), chord{start, end - start}}
	}
	return &table
}
