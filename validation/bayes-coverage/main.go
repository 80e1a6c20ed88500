// Command bayes-coverage measures how often the 90% intervals of the regional
// methods on peaks over threshold hold the true 1% flood.
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/regional/pareto/synthetic"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

const aep gauge.AEP = 0.01

type score struct{ trials, covered, squares float64 }

func (s *score) add(quantiles []gauge.Quantile, truth float64) {
	q := quantiles[0]
	s.trials++
	miss := q.Value/truth - 1
	s.squares += miss * miss
	if q.Lower <= truth && truth <= q.Upper {
		s.covered++
	}
}

func (s *score) String() string {
	return fmt.Sprintf("%.1f (%.1f)", 100*s.covered/s.trials, 100*math.Sqrt(s.squares/s.trials))
}

type scores struct{ indexFlood, linear, parametric score }

func (s *scores) trial(design synthetic.Design, random *rand.Rand) error {
	sites := design.Draw(random)
	region, err := synthetic.Pool(sites)
	if err != nil {
		return err
	}
	bayes, err := region.Bayes(nil)
	if err != nil {
		return err
	}
	aeps := []gauge.AEP{aep}
	for i, site := range sites {
		truth := site.Annual.Quantile(aep.NonExceedance())
		prior, err := bayes.Prior(i)
		if err != nil {
			return err
		}
		s.indexFlood.add(region.IndexFlood(i).Quantiles(aeps, gauge.DefaultConfidence), truth)
		s.linear.add(prior.Linear().Quantiles(aeps, gauge.DefaultConfidence), truth)
		if i < 2 { // it is the costly one
			if posterior, err := prior.Parametric(random); err == nil {
				s.parametric.add(posterior.Quantiles(aeps, gauge.DefaultConfidence), truth)
			}
		}
	}
	return nil
}

func main() {
	regions := flag.Int("regions", 600, "regions simulated for each row")
	flag.Parse()
	fmt.Println("| Sites | Years | Mean k | SD of k | Correlation | " +
		"`regional-pds-gpa` | `bayes-pds-gpa` | `bayes-pds-gpa-parametric` |")
	fmt.Println("|---|---|---|---|---|---|---|---|")
	for _, d := range []synthetic.Design{
		{Sites: 15, Years: 20, Shape: -0.1},
		{Sites: 15, Years: 20, Shape: -0.1, ShapeSpread: 0.05},
		{Sites: 15, Years: 20, Shape: -0.1, ShapeSpread: 0.1},
		{Sites: 15, Years: 50, Shape: -0.1},
		{Sites: 15, Years: 50, Shape: -0.1, ShapeSpread: 0.05},
		{Sites: 15, Years: 50, Shape: -0.1, ShapeSpread: 0.1},
		{Sites: 15, Years: 40, Shape: -0.2, ShapeSpread: 0.07},
		{Sites: 15, Years: 40, Shape: 0.1, ShapeSpread: 0.07},
		{Sites: 15, Years: 40, Shape: -0.1, ShapeSpread: 0.07, Correlation: 0.5},
		{Sites: 6, Years: 40, Shape: -0.1, ShapeSpread: 0.07},
		{Sites: 40, Years: 40, Shape: -0.1, ShapeSpread: 0.07},
	} {
		d.Rate = 3
		random := sim.Stream(1, fmt.Sprint(d))
		var s scores
		for range *regions {
			if err := s.trial(d, random); err != nil {
				log.Fatal(err)
			}
		}
		fmt.Printf("| %d | %d | %g | %g | %g | %v | %v | %v |\n", d.Sites, d.Years,
			d.Shape, d.ShapeSpread, d.Correlation, &s.indexFlood, &s.linear, &s.parametric)
	}
}
