package demo

import (
	"bytes"
	_ "embed"
	"errors"
	"math"
	"slices"
	"text/template"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

var (
	//go:embed study.toml
	studyText string
	//go:embed equations.toml
	equationsText []byte
)

// WriteStudy writes a study of a bridge below the first gauge, in a folder two below that of the database.
func (n Network) WriteStudy(dir string) error {
	g := n.Gauge(0)
	historic := g.Peaks[0]
	largest := slices.MaxFunc(g.Peaks[1:], func(a, b gauge.Peak) int { return int(a.Value - b.Value) })
	var text bytes.Buffer
	err := template.Must(template.New("").Parse(studyText)).Execute(&text, struct {
		Gauge
		First, Last, Cut              gauge.WaterYear
		Threshold, PlaceArea, Earlier float64
		Rainfall                      float64
	}{
		g, gauge.WaterYear(historic.Date.Year - 15), gauge.October.Year(n.First) - 1, gauge.October.Year(n.First) + 25,
		figures(0.9 * historic.Value), figures(1.15 * g.DrainageArea.Value), math.Round(largest.Value/100) * 100,
		g.Descriptors[0].Value,
	})
	return errors.Join(err, write(text.Bytes(), dir, "study.toml"), write(equationsText, dir, "equations.toml"))
}
