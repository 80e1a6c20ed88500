package bulletin17

import (
	"math"
	"sync"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// The limits of one record need some 3,000 frequency factors, each an inverse
// of the incomplete gamma function, but every record asks at the same few
// probabilities. So each probability gets a table over skew, built on first use.
const (
	tableStep  = 0.04
	tableReach = 100 // steps on each side of zero
)

type factorTable struct {
	p       gauge.AEP
	factors [2*tableReach + 1]float64
}

var factorTables sync.Map // gauge.AEP to *factorTable

func tabulatedFactors(p gauge.AEP) func(skew float64) float64 {
	stored, _ := factorTables.Load(p)
	table, ok := stored.(*factorTable)
	if !ok {
		table = &factorTable{p: p}
		for i := range table.factors {
			table.factors[i] = frequencyFactor(float64(i-tableReach)*tableStep, p)
		}
		factorTables.Store(p, table)
	}
	return table.at
}

// FrequencyFactor returns a Pearson type III quantile in standard deviations from the mean, for callers that ask at
// many skews and few probabilities.
func FrequencyFactor(skew float64, p gauge.AEP) float64 { return tabulatedFactors(p)(skew) }

// at interpolates a cubic through the four nearest entries.
func (t *factorTable) at(skew float64) float64 {
	if inside := math.Abs(skew) < (tableReach-2)*tableStep; !inside {
		return frequencyFactor(skew, t.p)
	}
	whole, u := math.Modf(skew/tableStep + tableReach)
	k := t.factors[int(whole)-1:]
	return u*(u-1)*(k[3]*(u+1)-k[0]*(u-2))/6 + (u+1)*(u-2)*(k[1]*(u-1)-k[2]*u)/2
}
