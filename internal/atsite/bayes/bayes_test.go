package bayes

import (
	"math"
	"testing"

	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
)

func year(lower, upper float64, origin bulletin17.Origin) bulletin17.Year {
	return bulletin17.Year{Flow: bulletin17.Range{Lower: lower, Upper: upper}, Origin: origin}
}

func TestLikelihoodOfEveryKindOfYear(t *testing.T) {
	years := []bulletin17.Year{
		year(0, 0, 0), year(1, 1, 0), year(2, 2, 0), year(3, 4, 0), year(5, math.Inf(1), 0),
		year(9, 9, bulletin17.Historic), year(0, 8, bulletin17.Ungauged), year(0, 8, bulletin17.Ungauged),
	}
	below := func(x float64) float64 { return math.Log(1 - math.Exp(-x)) }
	common := -2 + math.Log(math.Exp(-3)-math.Exp(-4)) - 5 - 9 + 2*below(8)
	zeroOnly, twoLowest := below(1)-1, 2*below(2)
	for censoring, want := range map[Censoring]float64{
		{}: zeroOnly, {Share: 0.5}: twoLowest, {Share: 0.375}: (zeroOnly + twoLowest) / 2, {Below: 1.5}: 2 * below(1.5),
	} {
		evidence, _ := NewEvidence(years, censoring)
		if got := evidence.LogLikelihood(dist.Exponential{Scale: 1}); math.Abs(got-common-want) > 1e-12 {
			t.Errorf("%+v: got %g, want %g", censoring, got, common+want)
		}
	}
	if _, ok := NewEvidence(years[:1], Censoring{}); ok {
		t.Error("a dry record was taken as evidence")
	}
}

// With a known spread, the normal law's predictive quantile is wider by √(1 + 1/n).
func TestQuantileAndExpectedFlood(t *testing.T) {
	const count, n, z99, z95 = 2000, 4.0, 2.326348, 1.644854
	var posterior Posterior
	for i := range count {
		mean := dist.Normal{Mean: 10, SD: 1 / math.Sqrt(n)}.Quantile((float64(i) + 0.5) / count)
		posterior = append(posterior, Draw{dist.Normal{Mean: mean, SD: 1}, 1.0 / count})
	}
	q := posterior.Quantile(0.01, 0.9)
	if expected := posterior.Expected(q); math.Abs(q.Value-10-z99) > 1e-3 || math.Abs(q.Upper-q.Value-z95/2) > 0.01 ||
		math.Abs(expected-10-z99*math.Sqrt(1+1/n)) > 0.003 {
		t.Errorf("got %+v and %g", q, expected)
	}
}
