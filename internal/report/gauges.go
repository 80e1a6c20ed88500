package report

import (
	"cmp"
	"maps"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/store"
)

// gaugeTable has one row a gauge, whatever records it has.
type gaugeTable struct {
	// quantity heads the column of floods. A row of another says so.
	quantity
	Rows []*gaugeLine
	// Cautions are the kinds that any row has, the commonest first, and Cautioned counts the rows with one.
	Cautions  []cautionCount
	Cautioned int
	Map       *networkMap
}

func (t gaugeTable) TooLongToPrint() bool { return len(t.Rows) > mostPrinted }

type cautionCount struct {
	Code  finding.Code
	Count int
}

// gaugeLine is a gauge by the record that gives its design flood.
type gaugeLine struct {
	networkRow
	quantity quantity
	// Label says what the flood is, unless it is a measured value of the table's quantity.
	Label    string
	Cautions []finding.Code
	// Place is the gauge's position, and its class in each colouring of the map.
	Place string
}

func (r *reporter) gaugeTable(
	f *frame, used conventions, sections []*networkSection, state store.ReportNetwork,
) (t gaugeTable) {
	converted := map[gauge.Record]store.ReportEstimate{}
	for _, peak := range state.Converted {
		converted[peak.Record] = peak.ReportEstimate
	}
	lines := map[gauge.SiteID]*gaugeLine{}
	for _, section := range sections { // peaks come first
		for _, row := range section.Rows {
			if earlier := lines[row.record.Site]; earlier != nil && (earlier.Headline != nil || row.Headline == nil) {
				continue
			}
			line := &gaugeLine{networkRow: row, quantity: section.quantity}
			if peak, found := converted[row.record]; found && row.Headline != nil {
				line.Headline = &store.ReportHeadline{
					Record: row.record, ReportEstimate: peak, Years: row.Headline.Years,
				}
				line.quantity.Basis, line.Label = gauge.Instantaneous, "converted from daily means"
			}
			if lines[row.record.Site] = line; t.Unit == "" || line.quantity.order() < t.order() {
				t.quantity = line.quantity
			}
		}
	}
	counts := map[finding.Code]int{}
	for _, caution := range state.Cautions {
		if line := lines[caution.Site]; line != nil && line.record == caution.Record &&
			!slices.Contains(line.Cautions, caution.Code) {
			line.Cautions = append(line.Cautions, caution.Code)
			counts[caution.Code]++
		}
	}
	for _, code := range slices.Sorted(maps.Keys(counts)) {
		t.Cautions = append(t.Cautions, cautionCount{code, counts[code]})
	}
	slices.SortStableFunc(t.Cautions, func(a, b cautionCount) int { return cmp.Compare(b.Count, a.Count) })
	for _, id := range slices.Sorted(maps.Keys(lines)) {
		line := lines[id]
		slices.SortStableFunc(line.Cautions, func(a, b finding.Code) int { return gravity(b) - gravity(a) })
		if line.quantity != t.quantity && line.Headline != nil {
			line.Label = line.quantity.Name() + ", " + line.quantity.Unit
		}
		t.Rows, t.Cautioned = append(t.Rows, line), t.Cautioned+min(len(line.Cautions), 1)
	}
	t.Map = r.mapNetwork(f, t.Rows, r.colourings(t, used, state))
	return t
}
