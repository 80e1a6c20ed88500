package peakfq

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
)

// Write returns the specification of a station whose thresholds cover its whole period, and whose peaks are on the
// WATSTORE cards of stem.txt. A flood that is not historic must be an interval.
func (s Station) Write(stem string, bulletin17B bool) []byte {
	var text bytes.Buffer
	line := func(format string, args ...any) { fmt.Fprintf(&text, format+"\r\n", args...) }
	number := func(value *float64) string {
		if value == nil {
			return "1E+20"
		}
		return strconv.FormatFloat(*value, 'f', -1, 64)
	}
	known := s.Knowledge
	line("I ASCI %[1]s.txt\r\nO File %[1]s.prt\r\nStation %s", stem, s.Site)
	line("     Analyze %s", map[bool]string{false: "EMA", true: "B17B"}[bulletin17B])
	line("     BegYear %d\r\n     EndYear %d", known.Thresholds[0].From, known.Thresholds[len(known.Thresholds)-1].To)
	for _, t := range known.Thresholds {
		if t.Missing {
			line("     PCPT_Thresh %d %d 1E+20 1E+20 Missing", t.From, t.To)
		} else {
			line("     PCPT_Thresh %d %d %s %s Study", t.From, t.To, number(&t.Lower), number(t.Upper))
		}
	}
	for _, f := range known.Floods {
		if f.Flow != nil && f.Year > 0 {
			line("     Peak %d %s 7 Historic", f.Year, number(f.Flow))
		} else {
			line("     Interval %d %s %s Study", f.Year, number(cmp.Or(f.Flow, &f.Lower)),
				number(cmp.Or(f.Flow, f.Upper)))
		}
	}
	skew := known.RegionalSkewUsed()
	line("     SkewOpt %s", map[bulletin17.SkewOption]string{
		bulletin17.StationSkew: "Station", bulletin17.WeightedSkew: "Weighted", bulletin17.RegionalSkew: "Generalized",
	}[skew.Option])
	if skew.Option != bulletin17.StationSkew {
		line("     GenSkew %s\r\n     SkewSE %.8g", number(&skew.Regional), math.Sqrt(skew.RegionalMSE))
	}
	if skew.Option == bulletin17.WeightedSkew && !bulletin17B {
		line("     WeightOpt %s", strings.ToUpper(string(cmp.Or(known.Weighting, bulletin17.HWN))))
	}
	line("     LOType %s", strings.ToUpper(string(known.TestOfLowOutliers())))
	if known.TestOfLowOutliers() == bulletin17.FixedThreshold {
		line("     LoThresh %s", number(&known.LowOutlierThreshold))
	}
	for _, option := range []struct {
		keyword string
		value   float64
	}{
		{"HiThresh", known.HighOutlierThreshold}, {"GageBase", known.GaugeBase},
		{"HistPeriod", float64(known.HistoricPeriod)},
	} {
		if bulletin17B && option.value > 0 {
			line("     %s %s", option.keyword, number(&option.value))
		}
	}
	return text.Bytes()
}
