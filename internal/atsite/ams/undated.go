package ams

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// undatedMaxima returns a record's undated peaks in order of size, and apart those that it also has with a year:
// a file that lost the dates which lack a day has often been loaded beside one that kept them.
func (o Options) undatedMaxima(peaks []gauge.Peak, dated Series) (series Series, repeated []Other) {
	var undated []gauge.Peak
	withoutDay, size := map[string][]gauge.Peak{}, func(p gauge.Peak) string { return fmt.Sprintf("%.10g", p.Value) }
	for _, peak := range peaks {
		if peak.Date.IsUndated() && !peak.Missing {
			undated = append(undated, peak)
		} else if peak.Date.Day == 0 && !peak.Missing && peak.Codes != "" {
			withoutDay[size(peak)] = append(withoutDay[size(peak)], peak)
		}
	}
	slices.SortFunc(undated, func(a, b gauge.Peak) int {
		return cmp.Or(cmp.Compare(a.Value, b.Value), cmp.Compare(a.Codes, b.Codes), a.Date.Compare(b.Date))
	})
	hash, gauged := crc32.NewIEEE(), dated.Values()
	for _, peak := range undated {
		fmt.Fprintln(hash, size(peak))
	}
	for _, peak := range undated {
		if same := withoutDay[size(peak)]; len(same) > 0 {
			reason := "undated, and the same as the peak of " + same[0].Date.String()
			repeated = append(repeated, Other{Peak: peak, Reason: reason})
			withoutDay[size(peak)] = same[1:]
			continue
		}
		m := Maximum{Peak: peak, Year: gauge.UnknownYear(hash.Sum32(), len(series)), Published: true}
		switch m.ExcludedBecause = o.exclusion(m); {
		case m.ExcludedBecause != "":
		case len(dated) > 0 && o.FirstYear+o.LastYear != 0:
			m.ExcludedBecause = "undated, so it may lie outside the chosen period of record"
		// Where a file has codes, they say which peaks are historic.
		case peak.HighestSince != 0, peak.Codes == "" && len(gauged) > 0 && peak.Value > slices.Max(gauged):
			m.ExcludedBecause = "undated, and may be a historic flood"
		}
		series = append(series, m)
	}
	return series, repeated
}
