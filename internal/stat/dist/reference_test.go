package dist

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

func fromRow(row sharedtest.Row) Distribution {
	var p [5]float64
	for i := range p {
		p[i], _ = strconv.ParseFloat(row.Text(fmt.Sprint("p", i+1)), 64)
	}
	return map[Law]Distribution{
		LawExponential: Exponential{p[0], p[1]}, LawGumbel: Gumbel{p[0], p[1]}, LawNormal: Normal{p[0], p[1]},
		LawGEV: GEV{p[0], p[1], p[2]}, LawLogistic: Logistic{p[0], p[1], p[2]}, LawPareto: Pareto{p[0], p[1], p[2]},
		LawGenNormal: GenNormal{p[0], p[1], p[2]}, LawPearson3: Pearson3{p[0], p[1], p[2]}, LawGamma: Gamma{p[0], p[1]},
		LawWeibull: Weibull{p[0], p[1], p[2]}, LawKappa: Kappa{p[0], p[1], p[2], p[3]},
		LawWakeby: Wakeby{p[0], p[1], p[2], p[3], p[4]},
	}[Law(row.Text("distribution"))]
}

// The table comes from R's lmom 3.2.
func TestAgainstLmom(t *testing.T) {
	for _, row := range sharedtest.Table(t, "reference", "distributions.csv") {
		d := fromRow(row)
		t.Run(fmt.Sprintf("%T%v", d, d), func(t *testing.T) {
			m := d.LMoments()
			sharedtest.Close(t, "l1", m.L1, row.Float("l1"), 1e-5)
			sharedtest.Close(t, "l2", m.L2, row.Float("l2"), 1e-5)
			sharedtest.Near(t, "t3", m.T3, row.Float("t3"), 1e-5)
			sharedtest.Near(t, "t4", m.T4, row.Float("t4"), 1e-5)
			fitted, err := Law(row.Text("distribution")).Fit(m)
			if err != nil {
				t.Fatal(err)
			}
			for _, f := range []float64{0.001, 0.01, 0.1, 0.5, 0.9, 0.99, 0.999, 0.9999} {
				column := fmt.Sprint("q_", f)
				want := row.Float(column)
				sharedtest.Close(t, column, d.Quantile(f), want, 1e-9)
				sharedtest.Near(t, "refitted "+column, fitted.Quantile(f), want, 1e-5*(math.Abs(want)+m.L2))
			}
		})
	}
}

func sample(t *testing.T, values ...float64) lmoment.Moments {
	t.Helper()
	m, err := lmoment.Sample(values)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestLogPearson3WithNegativeSkewRises(t *testing.T) {
	for _, c := range [][3]float64{{0.5, 0.083018, 1048.95}, {0.9, 1.216176, 2013.93}, {0.99, 1.954723, 3080.92}} {
		sharedtest.Near(t, "factor", FrequencyFactor(-0.5, c[0]), c[1], 5e-7)
		sharedtest.Near(t, "flow", LogPearson3{3, 0.25, -0.5}.Quantile(c[0]), c[2], 0.005)
	}
}

func TestParetoNextToZeroShape(t *testing.T) {
	for _, k := range []float64{1e-9, -1e-9} {
		d := Pareto{0, 10, k}
		sharedtest.Near(t, "mean", d.LMoments().L1, 10, 5e-7)
		sharedtest.Near(t, "variance", d.Variance(), 100, 5e-5)
		sharedtest.Near(t, "quantile", d.Quantile(0.99), 46.05170, 5e-6)
	}
}

func TestNegativeGEVShapeIsTheHeavyTail(t *testing.T) {
	for k, want := range map[float64]float64{-0.2: 326.4048, 0: 238.0045, 0.2: 190.2239} {
		sharedtest.Near(t, "quantile", GEV{100, 30, k}.Quantile(0.99), want, 5e-5)
	}
	sharedtest.Near(t, "bound", GEV{100, 30, 0.2}.Quantile(1), 250, 1e-12)
}

func TestPearson3OfASymmetricSampleIsNormal(t *testing.T) {
	d, err := FitPearson3(sample(t, 10, 20, 30, 40, 50))
	if err != nil {
		t.Fatal(err)
	}
	sharedtest.Near(t, "mean", d.Mean, 30, 1e-12)
	sharedtest.Near(t, "sd", d.SD, 17.724539, 5e-7)
	sharedtest.Near(t, "skew", d.Skew, 0, 1e-12)
	sharedtest.Near(t, "quantile", d.Quantile(0.99), 71.23344, 5e-6)
}

func TestKappaIsRefusedAboveTheLogisticLine(t *testing.T) {
	m := sample(t, 10, 48, 49, 50, 51, 52, 53, 100)
	if _, err := FitKappa(m); !errors.Is(err, ErrAboveLogistic) ||
		!strings.Contains(err.Error(), "0.8737 against 0.1741") {
		t.Errorf("error = %v", err)
	}
	d, err := FitLogistic(m)
	if err != nil {
		t.Fatal(err)
	}
	sharedtest.Near(t, "location", d.Location, 49.78263, 5e-6)
	sharedtest.Near(t, "scale", d.Scale, 11.70046, 5e-6)
	sharedtest.Near(t, "shape", d.Shape, -0.094737, 5e-7)
}
