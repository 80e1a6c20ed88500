package report

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	handbook "github.com/freshet-hydro/freshet/internal/analysis/supplement"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
	"github.com/freshet-hydro/freshet/internal/testkit/jobtest"
)

func TestEachSupplementHasItsSectionOnlyWhileItIsOn(t *testing.T) {
	n := newTestNetwork(t)
	n.settings.Formats = []Format{HTML}
	n.analysis.Estimates.Methods = n.analysis.Estimates.Methods[:1]
	n.analysis.LowFlows.PartialRecords = []handbook.PartialRecord{
		{Site: "Mill <Creek>", Index: gauge.SiteID(testID(1)), Area: new(40.0)},
	}
	headings := []string{"<h2>Low flows</h2>", "Flow duration", "Flood volumes",
		"extending the record", "mixed populations", "Low flows at Mill &lt;Creek&gt;"}
	for _, on := range []bool{true, false} {
		s := &n.analysis.SupplementSettings
		s.LowFlows.Enabled, s.Volumes.Enabled, s.Extension.Enabled, s.Mixture.Enabled = on, on, on, on
		n.load(dailyFile(1, gauge.October.Start(2005), testToday))
		n.report(Request{})
		page := string(n.read("sites/" + testID(1) + ".html"))
		for _, heading := range headings {
			if strings.Contains(page, heading) != on {
				t.Errorf("%s: shown is not %t", heading, on)
			}
		}
		if !on {
			continue
		}
		for _, query := range []string{
			`SELECT value FROM low_flows WHERE statistic = '7Q10'`,
			`SELECT volume FROM flood_volumes WHERE aep = 0.01 AND duration_days > 1`,
			`SELECT value FROM flow_duration WHERE percent_exceeded = 95`,
			`SELECT value FROM mixture_quantiles WHERE aep = 0.01`,
		} {
			rows := jobtest.Rows(t, n.env.Store, query)
			for _, row := range rows {
				value, err := strconv.ParseFloat(row, 64)
				if err != nil || !strings.Contains(page, `<td class="n">`+threeFigures(value)+"<") {
					t.Errorf("%s: %s is in no table", query, row)
				}
			}
			if len(rows) == 0 {
				t.Errorf("%s: no rows", query)
			}
		}
	}
}

func TestRainfallHasBothTablesAndBothPlots(t *testing.T) {
	n := newTestNetwork(t)
	n.analysis.Estimates.Methods, n.analysis.Rainfall.Enabled = n.analysis.Estimates.Methods[:1], true
	var text strings.Builder
	text.WriteString("site_id,date,precipitation (in)\n")
	rng := sim.Stream(1)
	for day := gauge.October.Start(2009); day < testToday; day++ {
		fmt.Fprintf(&text, "synthetic,%s,%.2f\n", day, max(0, rng.ExpFloat64()-1)/2)
	}
	n.load(text.String())
	n.report(Request{})
	page := string(n.read("sites/synthetic.html"))
	for _, want := range []string{"<th>Depth (in)</th>",
		"<th>Intensity (in/h)</th>", "factors of up to 1.13", "Duration (days)"} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
}
