package store_test

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/pds"
	"github.com/freshet-hydro/freshet/internal/regional/pareto"
	"github.com/freshet-hydro/freshet/internal/regional/peaking"
	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
	"github.com/freshet-hydro/freshet/internal/stat/score"
	"github.com/freshet-hydro/freshet/internal/stat/trend"
	"github.com/freshet-hydro/freshet/internal/store"
)

func TestNoInsertIsWrittenByHand(t *testing.T) {
	insert := regexp.MustCompile(`(?i)\b(?:INSERT(?:\s+OR\s+\w+)?|REPLACE)\s+INTO\s+([\w%]*)\s*(\(?)`)
	// Days are checked by SaveDays, and the other tables have no column of measurements. A GeoPackage is an export.
	allowed := []string{
		"rows.go %s", "sqlite_bulk.go daily", "migrate.go schema_migrations", "statements.go statement",
	}
	files, _ := filepath.Glob("*.go")
	var found []string
	for _, file := range slices.DeleteFunc(files, func(f string) bool {
		return strings.HasSuffix(f, "_test.go") || f == "geopackage.go"
	}) {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range insert.FindAllStringSubmatch(string(text), -1) {
			if found = append(found, file+" "+match[1]); match[2] == "" {
				t.Errorf("%s: the insert into %s does not name its columns", file, match[1])
			}
		}
	}
	if !slices.Equal(slices.Sorted(slices.Values(found)), slices.Sorted(slices.Values(allowed))) {
		t.Errorf("inserts are written out in %q, want only %q: use insertRows, which refuses NaN", found, allowed)
	}
}

func testNotFinite(t *testing.T, address string) {
	db, ctx := mustOpen(t, address, ""), t.Context()
	for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
		type days = store.Update[gauge.DailyValue]
		good, day := store.Held[gauge.DailyValue]{Value: gauge.DailyValue{Value: 1}}, gauge.DailyValue{Value: bad}
		for _, c := range []struct {
			column string
			save   func(*store.Tx) error
		}{
			{"daily.value", func(tx *store.Tx) error { return tx.SaveDays(ctx, days{Added: []gauge.DailyValue{day}}) }},
			{"daily.value", func(tx *store.Tx) error {
				return tx.SaveDays(ctx, days{Replaced: []store.Replacement[gauge.DailyValue]{{Old: good, New: day}}})
			}},
			{"descriptor.value", func(tx *store.Tx) error {
				site := gauge.Site{ID: "A", Descriptors: []gauge.Descriptor{{Name: "slope", Value: bad}}}
				return tx.SaveSite(ctx, site, []store.Held[gauge.Site]{{Value: site}})
			}},
			{"series_lmoment.t3", func(tx *store.Tx) error {
				return tx.SaveLMoments(ctx, 1, "ams", &lmoment.Summary{T3: &bad})
			}},
			{"pds_series.rate", func(tx *store.Tx) error { return tx.SavePDS(ctx, 1, &pds.Summary{Rate: bad}, nil) }},
			{"flood_season.p_value", func(tx *store.Tx) error {
				return tx.SaveChecks(ctx, 1, nil, &trend.Seasonality{PValue: bad})
			}},
			{"peak_region.shape", func(tx *store.Tx) error {
				return tx.SavePeakRegion(ctx, 1, &pareto.Summary{Shape: bad})
			}},
			{"peak_factor.upper", func(tx *store.Tx) error {
				return tx.SaveConversion(ctx, 1, store.Conversion{Factor: peaking.Factor{Upper: bad}})
			}},
			{"backtest_score.skill", func(tx *store.Tx) error {
				return tx.SaveBacktest(ctx, 1,
					[]store.BacktestScore{{Result: score.Result{Skill: &score.Figure{Value: bad}}}})
			}},
			{"regression.aep", func(tx *store.Tx) error { // a column of the key
				return tx.SaveRegressions(ctx, 1, "ams", []store.Regression{{AEP: gauge.AEP(bad)}})
			}},
		} {
			if err := db.Write(ctx, c.save); !errors.Is(err, store.ErrNotFinite) ||
				!strings.Contains(err.Error(), c.column) {
				t.Errorf("%v in %s gave %v", bad, c.column, err)
			}
		}
	}
}
