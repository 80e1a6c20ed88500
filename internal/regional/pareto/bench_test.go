package pareto_test

import (
	"testing"

	"github.com/freshet-hydro/freshet/internal/regional/pareto/synthetic"
)

func BenchmarkBayes(b *testing.B) {
	sites := synthetic.Design{Sites: 15, Years: 50, Rate: 3, Shape: -0.1, ShapeSpread: 0.07}.Draw(stream(1))
	b.Run("priors of a region", func(b *testing.B) {
		for b.Loop() {
			must(must(synthetic.Pool(sites)).Bayes(nil))
		}
	})
	b.Run("parametric posterior of a site", func(b *testing.B) {
		prior, random := must(must(must(synthetic.Pool(sites)).Bayes(nil)).Prior(0)), stream(2)
		for b.Loop() {
			must(prior.Parametric(random))
		}
	})
}
