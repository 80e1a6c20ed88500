package bulletin17

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
)

func peak(year gauge.WaterYear, flow float64, codes gauge.PeakCodes) Peak {
	return Peak{Year: year, Peak: gauge.Peak{Value: flow, Codes: codes, Missing: flow < 0}}
}

// outline writes each year as "year flow perceived origin", then each omission.
func outline(r Record) (lines []string) {
	for _, y := range r.Years {
		lines = append(lines,
			fmt.Sprint(y.WaterYear, y.Flow, y.Perceived, " ", [...]string{"gauged", "historic", "ungauged"}[y.Origin]))
	}
	for _, o := range r.Omitted {
		lines = append(lines, fmt.Sprint(o.WaterYear, o.Flow, " ", o.Reason))
	}
	return lines
}

func TestYearsFromPeaksAndKnowledge(t *testing.T) {
	year := func(y gauge.WaterYear) *gauge.WaterYear { return &y }
	for name, c := range map[string]struct {
		peaks   []Peak
		known   Knowledge
		want    []string
		warning string
	}{
		"codes": {
			peaks: []Peak{
				peak(1, 10, "1,2,5,9,Bd"), peak(2, 0, ""), peak(3, 10, "4"), peak(4, 10, "8"), peak(5, 10, "3,8"),
				peak(6, 10, "4,6"), peak(7, 10, "C"), peak(8, 10, "O"), peak(9, -1, ""), peak(1, 7, ""),
			},
			want: []string{
				"1 {10 10} {0 +Inf} gauged", "2 {0 0} {0 +Inf} gauged",
				"3 {0 10} {10 +Inf} gauged", "4 {10 +Inf} {0 10} gauged",
				"1 {7 7} not the largest peak of its water year",
				"5 {10 10} dam failure (code 3)", "6 {10 10} regulated or diverted (code 6)",
				"7 {10 10} urbanised or channelised (code C)",
				"8 {10 10} opportunistic measurement (code O)", "9 {0 +Inf} no discharge is given",
			},
		},
		"regulated peaks kept": {
			peaks: []Peak{peak(1, 10, "6"), peak(2, 20, "C")}, known: Knowledge{KeepRegulated: new(true)},
			want: []string{"1 {10 10} {0 +Inf} gauged", "2 {20 20} {0 +Inf} gauged"},
		},
		"default threshold before the record": {
			peaks: []Peak{peak(1, 90, "7"), peak(2, -1, "7"), peak(3, 80, "7"), peak(5, 10, ""), peak(7, 20, "")},
			want: []string{
				"1 {90 90} {80 +Inf} historic", "3 {80 80} {80 +Inf} historic", "4 {0 80} {80 +Inf} ungauged",
				"5 {10 10} {0 +Inf} gauged", "7 {20 20} {0 +Inf} gauged", "2 {0 +Inf} no discharge is given",
			},
			warning: "1 to 4: it is assumed that every flood of 80.0 or more",
		},
		"default thresholds in a gap and after the record": {
			peaks: []Peak{peak(1, 10, ""), peak(3, 70, "7"), peak(5, 20, ""), peak(7, 90, "7")},
			want: []string{
				"1 {10 10} {0 +Inf} gauged", "2 {0 70} {70 +Inf} ungauged",
				"3 {70 70} {70 +Inf} historic", "4 {0 70} {70 +Inf} ungauged",
				"5 {20 20} {0 +Inf} gauged", "6 {0 90} {90 +Inf} ungauged", "7 {90 90} {90 +Inf} historic",
			},
			warning: "6 to 7",
		},
		"later thresholds win and later peaks still count": {
			peaks: []Peak{peak(2, 90, "7"), peak(4, 10, ""), peak(9, 20, "")},
			known: Knowledge{Thresholds: []Threshold{{From: 1, To: 5},
				{From: 1, To: 2, Lower: 50}, {From: 4, To: 4, Missing: true}}},
			want: []string{
				"1 {0 50} {50 +Inf} ungauged", "2 {90 90} {50 +Inf} historic",
				"9 {20 20} {0 +Inf} gauged", "4 {10 10} in a period stated to be missing",
			},
		},
		"stated floods": {
			peaks: []Peak{peak(1, 10, ""), peak(2, 20, ""), peak(3, 30, "3")},
			known: Knowledge{Floods: []Flood{{Year: 1, Lower: 5, Upper: new(15.0)},
				{Year: 2}, {Year: 3, Flow: new(30.0)}, {Year: 4, Upper: new(8.0)}}},
			want: []string{
				"1 {5 15} {0 +Inf} gauged", "3 {30 30} {0 +Inf} gauged", "4 {0 8} {8 +Inf} gauged",
				"1 {10 10} replaced by the flow in the site's settings", "2 {20 20} left out by the site's settings",
			},
		},
		"period of analysis": {
			peaks: []Peak{peak(1, 10, ""), peak(3, 20, ""), peak(4, 30, "")},
			known: Knowledge{
				FirstYear: year(2), LastYear: year(3), Thresholds: []Threshold{{From: -5, To: 2, Lower: 50}},
			},
			want: []string{
				"2 {0 50} {50 +Inf} ungauged", "3 {20 20} {0 +Inf} gauged",
				"1 {10 10} outside the period of analysis", "4 {30 30} outside the period of analysis",
			},
			warning: "ends in 3, which leaves out 1 later peak; " +
				"set last_year to take in later years\nthe threshold for -5 to 2 is used only",
		},
		"a year left out is not below the threshold": {
			peaks: []Peak{{Year: 1, Peak: gauge.Peak{Value: 5}, ExcludedBecause: "incomplete"}, peak(2, 99, "6")},
			known: Knowledge{Thresholds: []Threshold{{From: 1, To: 2, Lower: 50}}},
			want:  []string{"1 {5 5} incomplete", "2 {99 99} regulated or diverted (code 6)"},
		},
	} {
		record := must(NewRecord(c.peaks, c.known))
		if got := outline(record); !slices.Equal(got, c.want) {
			t.Errorf("%s:\n got %q\nwant %q", name, got, c.want)
		}
		warnings := strings.Join(record.Findings.Messages(finding.Caution), "\n")
		if !strings.Contains(warnings, c.warning) ||
			c.warning == "" && warnings != "" {
			t.Errorf("%s: warns %q, want %q", name, warnings, c.warning)
		}
	}
}

func TestKnowledgeOverridesKeepTheirCompanions(t *testing.T) {
	file := Choices{Skew: StationSkew, RegionalSkew: new(0.3), RegionalSkewMSE: new(
		0.1), LowOutlierTest: MultipleGrubbsBeck, Weighting: INV}
	got := Choices{RegionalSkew: new(-0.2), LowOutlierThreshold: 50}.Over(file)
	if skew := got.RegionalSkewUsed(); skew != (Skew{Option: WeightedSkew, Regional: -0.2,
		RegionalMSE: NationalSkewMSE}) {
		t.Errorf("a stated skew is used as %+v", skew)
	}
	if got.TestOfLowOutliers() != FixedThreshold || got.Weighting != INV {
		t.Errorf("got %+v", got)
	}
}

func TestTablesAreChecked(t *testing.T) {
	good := Year{1950, exactly(5), atLeast(0), Gauged}
	for want, years := range map[string][]Year{
		"water year 1950 is given twice":     {good, good},
		"water year 1951: a range must run ": {good, {1951, Range{9, 3}, atLeast(0), Gauged}},
	} {
		if _, err := FromTable(years); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%v, want %s", err, want)
		}
	}
}
