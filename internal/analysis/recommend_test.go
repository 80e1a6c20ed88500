package analysis_test

import (
	"testing"

	"github.com/freshet-hydro/freshet/internal/analysis"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/testkit/analysistest"
)

func TestReasonSaysWhenOnePartOfTheBlendStandsAlone(t *testing.T) {
	const reasons = `SELECT substr(reason, 1, 17), COUNT(*) FROM design_floods
		WHERE basis = 'instantaneous' AND aep = 0.01 GROUP BY 1 ORDER BY 1`
	n := analysistest.New(t, 7)
	n.Gauges[0].ID, n.Gauges[0].Peaks = "DEMO-SHORT", n.Gauges[0].Peaks[:6]
	n.Settings.Forming.Exclude = append(n.Settings.Forming.Exclude, n.Gauges[1].ID)
	n.Settings.Estimates.Methods = []method.Name{"b17c", method.Blend}
	n.Ingest()
	n.Analyse(analysis.Request{})
	n.Expect(reasons, "Averaging the sit|6", "Of the methods th|1", "The site's record|1")
}
