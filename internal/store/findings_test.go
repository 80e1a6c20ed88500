package store_test

import (
	"encoding/json"
	"errors"
	"testing"
	"time"

	"github.com/freshet-hydro/freshet/internal/analysis"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/store"
	"github.com/freshet-hydro/freshet/internal/testkit/analysistest"
)

func testFindings(t *testing.T, address string) {
	n := analysistest.NewAt(t, address, 1)
	n.Settings.Estimates.Methods, n.Settings.Design.Method = []method.Name{"b17b", "ams-gev-lmom"}, "b17b"
	n.Analyse(analysis.Request{})
	records, err := n.Store.Records(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	record := records[0]
	save := func(name method.Name, findings ...finding.Finding) {
		t.Helper()
		m, _ := method.Find(name)
		fit := method.Fit{Quantiles: []gauge.Quantile{{AEP: 0.01, Value: 9}}, Findings: findings}
		if err := n.Store.Write(t.Context(), func(tx *store.Tx) error {
			if name == "" {
				return tx.SaveDesignFindings(t.Context(), record.ID, findings)
			}
			return tx.SaveEstimate(t.Context(), store.Estimate{
				Run: 99, Record: record.ID, Method: m, Outcome: method.Outcome{Fit: fit}, Reported: gauge.DefaultAEPs(),
			})
		}); err != nil {
			t.Fatal(err)
		}
	}
	save("b17b", finding.NoPeaks.With(2.5), finding.ShortForIndexFlood.With(4))
	save("ams-gev-lmom", finding.NoWakeby.With())
	save("", finding.NoLimits.With())
	save("", finding.RegionUntested.With("why"))
	where := ` WHERE variable = '` + string(record.Variable) + `' AND basis = '` + string(record.Basis) + `' `
	n.Expect(`SELECT method || ' ' || code FROM fit_findings`+where+`ORDER BY method, position`,
		"ams-gev-lmom no_wakeby", "b17b short_record", "b17b no_peaks")
	n.Expect(`SELECT warnings FROM design_floods`+where, "the index flood is the mean of only 4 years")

	lineage, err := n.Store.Lineage(t.Context(), record.Record, time.Time{})
	got, marshalErr := json.Marshal(lineage.Cautions)
	const want = `[{"code":"short_record","level":"caution","message":"the index flood is the mean of only 4 years",` +
		`"numbers":{"years":4},"method":"b17b"},` +
		`{"code":"region_untested","level":"note","message":"why","method":null},` +
		`{"code":"no_peaks","level":"note","message":"nothing exceeded the threshold of 2.5",` +
		`"numbers":{"threshold":2.5},"method":"b17b"}]`
	if err = errors.Join(err, marshalErr); err != nil || string(got) != want {
		t.Errorf("the cautions are %s: %v", got, err)
	}
}
