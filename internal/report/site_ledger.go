package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/store"
)

// ledgerTotal is the count of a record's values by treatment, and the methods that share it.
type ledgerTotal struct {
	store.LedgerTotal
	Methods string
	All     int
}

// LedgerTotals returns one row for all the methods that treat as many values alike.
func (s *recordSection) LedgerTotals() (rows []ledgerTotal) {
	counts := func(t store.LedgerTotal) [3]int { return [3]int{t.Used, t.Censored, t.LeftOut} }
	for _, alike := range groups(s.Ledger.Totals, counts) {
		var names []method.Name
		for _, total := range alike {
			names = append(names, total.Method)
		}
		t := alike[0]
		rows = append(rows, ledgerTotal{t, s.nameMethods(names), t.Used + t.Censored + t.LeftOut})
	}
	return rows
}

func (s *recordSection) nameMethods(names []method.Name) string {
	if len(names) == len(s.Ledger.Totals) && len(names) > 1 {
		return "Every method"
	}
	var titles []string
	for _, row := range s.Methods {
		if slices.Contains(names, row.Method) {
			titles = append(titles, row.Title)
		}
	}
	return strings.Join(titles, "; ")
}

// unusedFloods are values that some methods censor or leave out for one reason.
type unusedFloods struct{ Floods, Why, Methods string }

// UnusedFloods returns what the table of years does not tell: the undated floods, the peaks that are
// not their year's maximum, and the floods that single methods do not take as the series does.
func (s *recordSection) UnusedFloods() (rows []unusedFloods) {
	inSeries := map[gauge.WaterYear]store.ReportYear{}
	for _, year := range s.Years {
		inSeries[year.Year] = year
	}
	reading := valueOf(s.Reading()).Method
	untold := where(s.Ledger.NotUsed, func(a store.LedgerEntry) bool {
		year, dated := inSeries[valueOf(a.Year)]
		isMaximum := dated && year.Date == valueOf(a.Date)
		return !isMaximum || a.Method != reading && valueOf(a.Reason) != year.Excluded
	})
	type reason struct {
		method    method.Name
		treatment method.Treatment
		why       string
	}
	type listed struct {
		unusedFloods
		method method.Name
	}
	var lists []listed
	for _, alike := range groups(untold, func(a store.LedgerEntry) reason {
		return reason{a.Method, a.Treatment, valueOf(a.Reason)}
	}) {
		how := map[method.Treatment]string{method.Censored: "Censored: ", method.Omitted: "Left out: "}
		why := how[alike[0].Treatment] + valueOf(alike[0].Reason)
		lists = append(lists, listed{unusedFloods{Floods: listFloods(alike), Why: why}, alike[0].Method})
	}
	for _, alike := range groups(lists, func(l listed) unusedFloods { return l.unusedFloods }) {
		var names []method.Name
		for _, l := range alike {
			names = append(names, l.method)
		}
		rows = append(rows, unusedFloods{alike[0].Floods, alike[0].Why, s.nameMethods(names)})
	}
	return rows
}

// listFloods names each flood or, of very many, the largest.
func listFloods(floods []store.LedgerEntry) string {
	const most = 100
	var items []string
	if rest := len(floods) - most; rest > 0 {
		floods = slices.SortedStableFunc(slices.Values(floods), func(a, b store.LedgerEntry) int {
			return cmp.Compare(valueOf(b.Value), valueOf(a.Value))
		})[:most]
		floods = append(floods, store.LedgerEntry{Count: rest})
	}
	for _, a := range floods {
		switch {
		case a.Value == nil && len(floods) > 1:
			items = append(items, fmt.Sprintf("and %d smaller", a.Count))
		case a.Value == nil:
			items = append(items, gauge.Count(a.Count, "value"))
		default:
			items = append(items, cmp.Or(valueOf(a.Date), "undated")+":\u00a0"+threeFigures(*a.Value))
		}
	}
	return tally(items)
}

// tally joins some items, and gives a run of equal ones once.
func tally(items []string) string {
	var runs []string
	for _, run := range groups(items, func(item string) string { return item }) {
		if runs = append(runs, run[0]); len(run) > 1 {
			runs[len(runs)-1] += fmt.Sprintf(" (%d times)", len(run))
		}
	}
	return strings.Join(runs, "; ")
}

// UsesEveryFlood reports whether no method censors or leaves out any flood.
func (s *recordSection) UsesEveryFlood() bool {
	return !slices.ContainsFunc(s.Ledger.NotUsed, func(a store.LedgerEntry) bool { return a.Value != nil }) &&
		!slices.ContainsFunc(s.Undated, func(flood store.ReportYear) bool { return flood.Excluded != "" })
}

// UndatedUsed lists the undated floods that the series counts.
func (s *recordSection) UndatedUsed() string {
	var values []string
	for _, flood := range s.Undated {
		if flood.Excluded == "" {
			values = append(values, flowText(flood.Value))
		}
	}
	return tally(values)
}

// OwnYear says how the record's years run, if not as the network's do.
func (s *recordSection) OwnYear() string {
	first := time.Month(s.Ledger.Calendar)
	if first == 0 || s.Ledger.Calendar == s.Series.Calendar {
		return ""
	}
	return fmt.Sprintf("Its years run from %s to %s.", first, (first+10)%12+1)
}
