package chart

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/testkit/proptest"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

func labelled(t *testing.T, f Figure, text string) Label {
	t.Helper()
	for _, shape := range f.Shapes {
		if shape.Label != nil && shape.Label.Text == text {
			return *shape.Label
		}
	}
	t.Fatalf("no label reads %q", text)
	return Label{}
}

func middle(l Label) float64 { return l.At.X + textWidth(l.Text)/2 }

func drawnWith(f Figure, pen Pen) (paths [][]Point) {
	for _, shape := range f.Shapes {
		if shape.Pen == pen && shape.Label == nil {
			paths = append(paths, shape.Paths...)
		}
	}
	return paths
}

// A log-normal law is a straight line on this paper, by its definition.
func TestLogNormalPlotsStraight(t *testing.T) {
	curve := Curve{Colour: blue}
	// Normal deviates from a printed table.
	for aep, z := range map[gauge.AEP]float64{0.5: 0, 0.1: 1.2816, 0.02: 2.0537, 0.01: 2.3263, 0.002: 2.8782} {
		curve.Quantiles = append(curve.Quantiles, gauge.Quantile{AEP: aep, Value: 1200 * math.Exp(z)})
	}
	figure := Frequency{Curves: []Curve{curve}}.Draw(500)
	line := drawnWith(figure, Pen{Colour: blue, Width: 1})[0]
	if len(line) != 5 {
		t.Fatalf("the curve has %d points", len(line))
	}
	first, last := line[0], line[4]
	for _, p := range line {
		sharedtest.Near(t, "height", p.Y, first.Y+(last.Y-first.Y)*(p.X-first.X)/(last.X-first.X), 0.2)
	}
	sharedtest.Near(t, "the 1% label", middle(labelled(t, figure, "1")), line[3].X, 0.2)
	sharedtest.Near(t, "the 100-year label", middle(labelled(t, figure, "100")), line[3].X, 0.2)
	low, high := labelled(t, figure, "2,000").At.Y, labelled(t, figure, "20,000").At.Y
	sharedtest.Near(t, "a decade", high-low, (last.Y-first.Y)*math.Ln10/2.8782, 0.3)
}

func TestLegendNamesOnlyWhatIsDrawn(t *testing.T) {
	svg := string(Frequency{
		Observations: []Observation{{0.5, Magnitude{Value: 10}},
			{0.01, Magnitude{Kind: Historic, Value: 90}}, {0.9, Magnitude{Kind: LowOutlier}}},
		Levels: []Level{{Historic, 60}},
	}.Draw(500).SVG(""))
	for name, want := range map[string]bool{
		"Historic peak": true, "Perception threshold": true, "Low outlier": false, "Left out": false,
	} {
		if strings.Contains(svg, name) != want {
			t.Errorf("%s: in the legend is not %v", name, want)
		}
	}
}

func TestHydrographKeepsItsFloodAndItsGap(t *testing.T) {
	var h Hydrograph
	for day := range gauge.Day(36500) {
		if day < 10000 || day > 20000 {
			h.Days = append(h.Days, gauge.DailyValue{Day: day, Value: 1})
		}
	}
	h.Days[5000].Value, h.Peaks = 100, []Reading{{5000, 100}}
	figure := h.Draw(500)
	var top, widestGap float64
	columns := drawnWith(figure, Pen{Colour: water, Width: 0.8})
	for i, column := range columns {
		top = max(top, column[len(column)-1].Y)
		widestGap = max(widestGap, column[0].X-columns[max(i-1, 0)][0].X)
	}
	sharedtest.Near(t, "the highest column", top, drawnWith(figure, Pen{Colour: ink, Width: 2.2})[0][0].Y, 0.11)
	sharedtest.Close(t, "the gap", widestGap/(columns[len(columns)-1][0].X-columns[0][0].X), 10000.0/36500, 0.02)
	if size := len(figure.SVG("")); size > 15_000 {
		t.Errorf("a century of days takes %d bytes", size)
	}
}

func TestScaleBarMeasuresTrue(t *testing.T) {
	for name, places := range map[string][2]gauge.Position{
		"east to west":     {{Latitude: 60, Longitude: 10}, {Latitude: 60, Longitude: 13}},
		"north to south":   {{Latitude: -41, Longitude: -84}, {Latitude: -44, Longitude: -84}},
		"across 180° east": {{Latitude: -17, Longitude: 179}, {Latitude: -18, Longitude: -179}},
	} {
		figure := Map{
			Units: gauge.SI, Groups: []Group{{Stations: []Station{{Position: places[0]}, {Position: places[1]}}}},
		}.Draw(500)
		dots, bar := drawnWith(figure, Pen{Colour: blue, Width: 6.5}),
			drawnWith(figure, Pen{Colour: ink, Width: 0.9})[0]
		i := slices.IndexFunc(figure.Shapes, func(s Shape) bool {
			return s.Label != nil && strings.HasSuffix(s.Label.Text, " km")
		})
		kilometres, _ := strconv.ParseFloat(strings.TrimSuffix(figure.Shapes[i].Label.Text, " km"), 64)
		apart := math.Hypot(dots[0][0].X-dots[1][0].X, dots[0][0].Y-dots[1][0].Y)
		sharedtest.Close(t, name, apart/(bar[2].X-bar[1].X)*kilometres, places[0].KilometresTo(places[1]), 0.01)
	}
}

func TestMeanDateFallsInItsMonth(t *testing.T) {
	for _, calendar := range []gauge.Calendar{1, 4, gauge.October} {
		figure := Seasons{Calendar: calendar, MeanDay: 75, Peaks: []Reading{{gauge.NewDay(1990, 3, 16), 5}}}.Draw(500)
		march := middle(labelled(t, figure, "Mar"))
		sharedtest.Near(t, "the mean date",
			drawnWith(figure, Pen{Colour: vermillion, Width: 0.9, Dash: dashed})[0][0].X, march, 2.5)
		sharedtest.Near(t, "the peak", drawnWith(figure, Pen{Colour: ink, Width: 3.2})[0][0].X, march, 1)
	}
}

func TestUsualMethodsHaveAColourEach(t *testing.T) {
	taken := map[Colour]string{}
	for _, name := range []string{"b17b", "b17c", "ams-gev-lmom", "pds-gpa-lmom",
		"regional-ams-gev", "regional-pds-gpa", "bayes-pds-gpa", "ams-gum-mom"} {
		if other, found := taken[MethodColour(name)]; found {
			t.Errorf("%s and %s share a colour", name, other)
		}
		taken[MethodColour(name)] = name
	}
}

func TestGrouped(t *testing.T) {
	for want, got := range map[string]string{
		"1,234,568": Grouped(1234567.8, 0), "−1,000.50": Grouped(-1000.5, 2),
		"0.00": Grouped(-0.001, 2), "999": Grouped(999, 0),
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// Whatever the numbers and names, a figure stays within its frame and its SVG
// is well formed, with the names as text.
func TestAnyDataGivesASoundFigure(t *testing.T) {
	const name = `<script>"&'</script>`
	proptest.Check(t, func(t *rapid.T) {
		scale := math.Pow(10, float64(rapid.IntRange(-4, 8).Draw(t, "scale")))
		values := rapid.SliceOfN(rapid.OneOf(rapid.Just(0.0), rapid.Just(1.0), rapid.Float64Range(1e-3, 10)),
			0, 12).Draw(t, "values")
		var (
			frequency  = Frequency{Title: name, Linear: len(values)%3 == 0, Curves: []Curve{{Name: name, Band: name}}}
			history    History
			hydrograph Hydrograph
			comparison Comparison
			diagnostic Diagnostic
			ratios     = RatioDiagram{Loci: []Locus{{Name: name, Tau4: func(t3 float64) float64 { return t3 * t3 }}}}
			plan       = Map{Groups: []Group{{Name: name}}}
		)
		for i, v := range values {
			aep, value := gauge.AEP(1/float64(i+2)), v*scale
			size := Magnitude{Kind: Kind(i % 5), Value: value, Low: value / 2, High: value / float64(i%2)}
			frequency.Observations = append(frequency.Observations, Observation{aep, size})
			frequency.Curves[0].Quantiles = append(frequency.Curves[0].Quantiles,
				gauge.Quantile{AEP: aep, Value: value, Lower: -value, Upper: 50 * value, HasInterval: true})
			history.Peaks = append(history.Peaks, AnnualPeak{gauge.WaterYear(2000 - 300*i), size})
			hydrograph.Days = append(hydrograph.Days, gauge.DailyValue{Day: gauge.Day(i * i), Value: value - scale})
			comparison.Rows = append(comparison.Rows,
				ComparisonRow{Name: name, Estimate: Estimate{value, 0, 9 * value, true}})
			diagnostic.Trials = append(diagnostic.Trials,
				Trial{scale * float64(i), Estimate{value, -value, 2 * value, true}})
			ratios.Sites = append(ratios.Sites, Point{v/5 - 1, v / 10})
			plan.Groups[0].Stations = append(plan.Groups[0].Stations,
				Station{gauge.Position{Latitude: 18*v - 90, Longitude: 30*float64(i) - 180}, Link{name, name}})
		}
		width := rapid.SampledFrom([]float64{244, 504}).Draw(t, "width")
		for _, c := range []Chart{frequency, history, hydrograph, comparison, diagnostic, ratios, plan, Seasons{}} {
			figure := c.Draw(width)
			for _, shape := range figure.Shapes {
				points := slices.Concat(shape.Paths...)
				if label := shape.Label; label != nil && !label.Upright {
					points = []Point{label.At, {label.At.X + textWidth(label.Text) - 1, label.At.Y}}
				}
				for _, p := range points {
					if inside := p.X >= -1 && p.X <= figure.Width+1 && p.Y >= -1 && p.Y <= figure.Height+1; !inside {
						t.Fatalf("%T: %v %v is outside %g by %g", c, p, shape.Label, figure.Width, figure.Height)
					}
				}
			}
			for decoder := xml.NewDecoder(bytes.NewReader(figure.SVG(name))); ; {
				token, err := decoder.Token()
				if errors.Is(err, io.EOF) {
					break
				}
				if element, ok := token.(xml.StartElement); err != nil || ok && element.Name.Local == "script" {
					t.Fatalf("%T: %v, %v", c, token, err)
				}
			}
		}
	})
}
