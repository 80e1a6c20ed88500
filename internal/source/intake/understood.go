package intake

import (
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// extent sums up the values of one kind that a file held.
type extent struct {
	noun           string
	unit           gauge.Unit
	count, undated int
	first, last    gauge.PartialDate
	// sites counts up to mostCounted.
	sites map[gauge.SiteID]bool
}

const mostCounted = 10_000

func (o *Output) extent(b *batch, noun string) *extent {
	i := slices.IndexFunc(o.extents, func(e *extent) bool { return e.noun == noun && e.unit == b.Unit })
	if i < 0 {
		i = len(o.extents)
		o.extents = append(o.extents, &extent{noun: noun, unit: b.Unit, sites: map[gauge.SiteID]bool{}})
	}
	e := o.extents[i]
	if len(e.sites) < mostCounted {
		e.sites[b.Record.Site] = true
	}
	return e
}

func (e *extent) reach(date gauge.PartialDate) {
	if date.IsUndated() {
		e.undated++
		return
	}
	if e.first.Year == 0 || date.Compare(e.first) < 0 {
		e.first = date
	}
	if date.Compare(e.last) > 0 {
		e.last = date
	}
}

var dailyNouns = map[gauge.Basis]string{
	gauge.DailyMean: "daily flow", gauge.Instantaneous: "daily peak", gauge.DailyTotal: "daily rainfall",
}

// measure takes in a batch that is about to be sent.
func (o *Output) measure(b *batch) {
	count, first, last := 0, gauge.Day(0), gauge.Day(0)
	for i := range b.days {
		if day := &b.days[i]; !day.Missing {
			if count++; count == 1 {
				first, last = day.Day, day.Day
			}
			first, last = min(first, day.Day), max(last, day.Day)
		}
	}
	if count > 0 {
		e := o.extent(b, dailyNouns[b.Record.Basis])
		e.count += count
		e.reach(first.Date())
		e.reach(last.Date())
	}
	for _, peak := range b.peaks {
		noun := "annual peak"
		switch {
		case peak.Missing:
			continue
		case peak.Codes.Has(gauge.CodeMonthly):
			noun = "monthly peak"
		case peak.Codes.Has(gauge.CodeListed):
			noun = "flood peak"
		}
		e := o.extent(b, noun)
		e.count++
		e.reach(peak.Date)
	}
}

func (e *extent) String() string {
	english := message.NewPrinter(language.English)
	text := english.Sprintf("%d %s", e.count, e.noun)
	if e.count != 1 {
		text += "s"
	}
	if e.unit != "" {
		text += " in " + strings.Replace(string(e.unit), "3", "³", 1)
	}
	if n := len(e.sites); n == mostCounted {
		text += english.Sprintf(" at %d sites or more", n)
	} else if n > 1 {
		text += english.Sprintf(" at %d sites", n)
	}
	month := func(date gauge.PartialDate) string {
		if date.Month == 0 {
			return date.String()
		}
		return fmt.Sprint(date.Month, " ", date.Year)
	}
	switch {
	case e.undated == e.count:
		return text + ", undated"
	case e.undated > 0:
		return text + english.Sprintf(", %s to %s and %d undated", month(e.first), month(e.last), e.undated)
	}
	return fmt.Sprintf("%s, %s to %s", text, month(e.first), month(e.last))
}

// Understood says in a line what a closed output was given.
func (o *Output) Understood() string {
	var parts []string
	for _, e := range o.extents {
		parts = append(parts, e.String())
	}
	if o.SiteRows == 1 && o.rated != "" {
		parts = append(parts, o.rated)
	} else if o.SiteRows > 0 {
		parts = append(parts, "the description of "+gauge.Count(o.SiteRows, "site"))
	}
	if len(parts) == 0 {
		return "no values"
	}
	if o.Origin != "" {
		return strings.Join(parts, "; ") + ", " + o.Origin
	}
	return strings.Join(parts, "; ")
}
