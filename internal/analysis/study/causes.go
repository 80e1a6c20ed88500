package study

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Cause is a part of the difference between a scenario's design flood and the base's.
type Cause struct {
	// Choice is the kind of departure, and Detail says what it was and did.
	Choice string `json:"choice"`
	Detail string `json:"detail"`
	// Change is the share by which it moves the flood, after the departures before it.
	Change float64 `json:"change"`
}

// departures sort a scenario's choices into kinds, in the order in which they are applied.
var departures = []struct {
	name string
	take func(into *Choices, from Choices)
	tell func(before, after fitted) string
}{
	{"method", func(into *Choices, from Choices) { into.Method = from.Method },
		func(before, after fitted) string {
			return fmt.Sprintf("%s in place of %s", after.method.Name(), before.method.Name())
		}},
	{"period", func(into *Choices, from Choices) {
		into.FirstYear, into.LastYear, into.KeepRegulated = from.FirstYear, from.LastYear, from.KeepRegulated
	}, tellYears},
	{"history", func(into *Choices, from Choices) {
		into.History, into.Thresholds, into.Stages = from.History, from.Thresholds, from.Stages
		into.HistoricPeriod, into.HighOutlierThreshold = from.HistoricPeriod, from.HighOutlierThreshold
		into.Floods = append(into.Floods, floods(from, true)...)
	}, tellYears},
	{"peaks", func(into *Choices, from Choices) {
		if len(floods(from, false)) > 0 {
			into.Floods = from.Floods
		}
	}, tellPeaks},
	{"extension", func(into *Choices, from Choices) { into.Extend = from.Extend }, func(before, after fitted) string {
		return fmt.Sprintf("%d years from the donor in place of %d", len(after.filled), len(before.filled))
	}},
	{"low outliers", func(into *Choices, from Choices) {
		into.LowOutlierTest, into.LowOutlierThreshold = from.LowOutlierTest, from.LowOutlierThreshold
		into.GaugeBase = from.GaugeBase
	}, func(before, after fitted) string {
		return fmt.Sprintf("%d censored in place of %d", after.lowOutliers(), before.lowOutliers())
	}},
	{"skew", func(into *Choices, from Choices) {
		into.Skew, into.Weighting, into.SkewSource = from.Skew, from.Weighting, from.SkewSource
		into.RegionalSkew, into.RegionalSkewMSE = from.RegionalSkew, from.RegionalSkewMSE
	}, tellShape},
	{"priors", func(into *Choices, from Choices) { into.Priors = from.Priors }, tellShape},
	{"regression", func(into *Choices, from Choices) { into.Regression = from.Regression },
		func(_, _ fitted) string { return "another regression estimate" }},
	{"populations", func(into *Choices, from Choices) { into.Populations = from.Populations },
		func(before, after fitted) string {
			return fmt.Sprintf("%d in place of %d", max(len(after.populations), 1), max(len(before.populations), 1))
		}},
	{"trend", func(into *Choices, from Choices) { into.Trend = from.Trend },
		func(_, after fitted) string { return "following " + cmp.Or(after.covariate, "nothing") }},
	{"curve points", func(into *Choices, from Choices) { into.CurvePoints = from.CurvePoints },
		func(_, after fitted) string { return fmt.Sprint(len(after.choices.CurvePoints), " stated") }},
	{"climate allowance", func(into *Choices, from Choices) { into.Allowance = from.Allowance },
		func(_, after fitted) string { return fmt.Sprintf("a factor of %.4g", after.choices.uplift()) }},
	{"regulation", func(into *Choices, from Choices) { into.Transform = from.Transform },
		func(_, after fitted) string {
			return map[bool]string{true: "through the transform",
				false: "with no transform"}[after.choices.transforms()]
		}},
}

func floods(c Choices, historic bool) []bulletin17.Flood {
	return slices.DeleteFunc(slices.Clone(c.Floods), func(f bulletin17.Flood) bool { return f.Historic != historic })
}

func tellYears(before, after fitted) string {
	count := func(f fitted) string {
		gauged := f.record.GaugedYears()
		return fmt.Sprintf("%d gauged and %d other years", gauged, len(f.record.Years)-gauged)
	}
	if count(before) == count(after) {
		return "the same " + count(after)
	}
	return count(after) + " in place of " + count(before)
}

func tellPeaks(before, after fitted) string {
	var told []string
	for _, f := range floods(after.choices, false)[len(floods(before.choices, false)):] {
		told = append(told, fmt.Sprint(f.Year, map[bool]string{true: " left out", false: " restated"}[leavesOut(f)]))
	}
	return strings.Join(told, ", ")
}

func tellShape(before, after fitted) string {
	if len(after.Parameters) < 3 || len(before.Parameters) < 3 {
		return "the curve has no shape parameter"
	}
	return fmt.Sprintf("%s %.3f in place of %.3f", strings.TrimPrefix(after.Parameters[2].Name, "log10_"),
		after.Parameters[2].Value, before.Parameters[2].Value)
}

// causes applies a scenario's departures one kind at a time, so that their changes multiply to the whole difference.
// A kind that gives no curve by itself is taken together with the next.
func (s station) causes(base, whole fitted, scenario Choices) (causes []Cause) {
	var (
		applied Choices
		pending []int
		kinds   []int
	)
	for i, d := range departures {
		var only Choices
		if d.take(&only, scenario); !reflect.DeepEqual(only, Choices{}) {
			kinds = append(kinds, i)
		}
	}
	before := base
	for n, i := range kinds {
		departures[i].take(&applied, scenario)
		after, err := whole, error(nil)
		if pending = append(pending, i); n < len(kinds)-1 {
			after, err = s.fit(applied.Over(base.choices), []gauge.AEP{s.DesignAEP}, 0)
		}
		from, _ := before.at(s.DesignAEP)
		to, found := after.at(s.DesignAEP)
		if err != nil || !found || from.Value <= 0 {
			continue
		}
		var names, details []string
		for _, i := range pending {
			names, details = append(names, departures[i].name), append(details, departures[i].tell(before, after))
		}
		causes = append(causes,
			Cause{strings.Join(names, " and "), strings.Join(details, "; "), to.Value/from.Value - 1})
		before, pending = after, nil
	}
	return causes
}

// DueTo says in words why a scenario's design flood is not the base's.
func (o Outcome) DueTo() string {
	if o.Refusal != "" {
		return o.Refusal
	}
	told := make([]string, len(o.Causes))
	for i, c := range o.Causes {
		if told[i] = fmt.Sprintf("%s %+.1f%% (%s)", c.Choice, 100*c.Change, c.Detail); math.Abs(c.Change) < 1e-9 {
			told[i] = c.Choice + ", which has no effect here"
		}
	}
	return strings.Join(told, "; ")
}
