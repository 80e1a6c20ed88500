package demo_test

import (
	"fmt"
	"reflect"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ingest"
	"github.com/freshet-hydro/freshet/internal/ops/demo"
	"github.com/freshet-hydro/freshet/internal/testkit/jobtest"
)

var through = gauge.NewDay(2026, 3, 1)

func TestTheShowcaseLoadsCleanlyWithItsAwkwardGauges(t *testing.T) {
	network, dir, env := demo.Showcase(through), t.TempDir(), jobtest.Env(t, time.Now())
	rows := network.Gauges
	for i := range network.Gauges {
		g := network.Gauge(i)
		rows += len(g.Days) + len(g.Peaks)
		if err := g.Write(dir); err != nil {
			t.Fatal(err)
		}
	}
	if err := network.WriteSites(dir); err != nil {
		t.Fatal(err)
	}
	summary, err := ingest.Run(t.Context(), env, ingest.DefaultSettings(), ingest.Request{Paths: []string{dir}})
	if err != nil || summary.Rows.Stored != rows {
		t.Fatalf("%v, %v; want %d rows", summary, err, rows)
	}
	jobtest.Expect(t, env.Store, `SELECT * FROM problems`)
	jobtest.Expect(t, env.Store,
		`SELECT COUNT(*) FROM sites WHERE name LIKE '%(synthetic)' AND drainage_area > 0 AND longitude < 0`, "24")
	jobtest.Expect(t, env.Store,
		`SELECT MAX(last_date), SUM(last_date < '2020') FROM records`, fmt.Sprint(through, "|1"))
	jobtest.Expect(t, env.Store, `SELECT MIN(value), MIN(approved), MAX(qualifiers) FROM daily_values`, "0|0|ICE")
	jobtest.Expect(t, env.Store, `SELECT date, codes FROM annual_peaks WHERE codes IS NOT NULL`, "1936-03|7,Bd")
}

func TestALaterDayOnlyAddsToARecord(t *testing.T) {
	for _, i := range []int{0, 2, 7, 20} {
		now, later := demo.Showcase(through).Gauge(i), demo.Showcase(through+400).Gauge(i)
		sameValue := func(a, b gauge.DailyValue) bool { return a.Day == b.Day && a.Value == b.Value }
		if !slices.EqualFunc(now.Days, later.Days[:len(later.Days)-400], sameValue) ||
			!reflect.DeepEqual(now.Peaks, later.Peaks[:len(later.Peaks)-1]) ||
			!reflect.DeepEqual(now.Site, later.Site) {
			t.Errorf("%s changed", now.ID)
		}
	}
}

func TestGaugesOfABasinRiseTogether(t *testing.T) {
	network := demo.Network{Gauges: 10_000, First: through - 3650, Through: through, Complete: true}
	flows := func(i int) (values []float64) {
		for _, v := range network.Gauge(i).Days {
			values = append(values, v.Value)
		}
		return values
	}
	if near, far := stat.Correlation(flows(0), flows(1), nil),
		stat.Correlation(flows(0), flows(9984), nil); near < 0.6 || far > 0.35 {
		t.Errorf("correlation %.2f within a basin and %.2f across the continent", near, far)
	}
}
