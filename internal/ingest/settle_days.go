package ingest

import (
	"cmp"
	"context"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/store"
)

// The first and last days that can be written as dates.
var (
	firstDay = gauge.NewDay(0, 1, 1)
	lastDay  = gauge.NewDay(9999, 12, 31)
	allDays  = gauge.Span{From: firstDay, Until: lastDay + 1}
)

// withdrawnCode marks a date whose value was pruned.
const withdrawnCode = "WITHDRAWN"

type (
	heldDay      = store.Held[gauge.DailyValue]
	dayStatement = store.Statement[store.Days]
)

func findDay(days []heldDay, day gauge.Day) (int, bool) {
	return slices.BinarySearchFunc(days, day, func(h heldDay, day gauge.Day) int {
		return cmp.Compare(h.Value.Day, day)
	})
}

// pairDays calls each for every day of either list, with nil for one that lacks it.
func pairDays[T any](held []heldDay, others []T, dayOf func(*T) gauge.Day, each func(*heldDay, *T)) {
	for len(held) > 0 || len(others) > 0 {
		switch {
		case len(others) == 0 || len(held) > 0 && held[0].Value.Day < dayOf(&others[0]):
			each(&held[0], nil)
			held = held[1:]
		case len(held) == 0 || dayOf(&others[0]) < held[0].Value.Day:
			each(nil, &others[0])
			others = others[1:]
		default:
			each(&held[0], &others[0])
			held, others = held[1:], others[1:]
		}
	}
}

func dayOfHeld(h *heldDay) gauge.Day           { return h.Value.Day }
func dayOfValue(v *gauge.DailyValue) gauge.Day { return v.Day }

// dayClaims reads one id's statements from the last to the first, and returns each voice's last word on the days of
// a window. held is what the id's own record holds there.
func (s *settler) dayClaims(statements []dayStatement, held []heldDay, window gauge.Span) []claim[gauge.DailyValue] {
	type progress struct {
		// open are the days that the voice has had no later word on.
		open gauge.Spans
		// pruner made its latest pruning.
		pruner *speaker
	}
	var claims []claim[gauge.DailyValue]
	voices, displaced := map[voice]*progress{}, map[gauge.Day]gauge.DailyValue{}
	for _, statement := range slices.Backward(statements) {
		said, by := statement.Said, s.speaker(statement.Speaker)
		if statement.Source == 0 {
			for _, v := range said.Values {
				displaced[v.Day] = v
			}
		}
		if statement.Source == 0 || by == nil {
			continue
		}
		if voices[by.voice()] == nil {
			voices[by.voice()] = &progress{open: gauge.Spans{window}}
		}
		p := voices[by.voice()]
		rest := p.open.Without(said.Stated)
		for _, span := range p.open.Without(rest) {
			for day := span.From; day < span.Until; day++ {
				value, found := statedValue(day, said.Values, displaced, held)
				if found && p.pruner != nil && !value.Missing {
					claims = append(claims, claim[gauge.DailyValue]{
						gauge.DailyValue{Day: day, Missing: true, Qualifiers: withdrawnCode}, p.pruner, true,
					})
				} else if found {
					claims = append(claims, claim[gauge.DailyValue]{value: value, by: by})
				}
			}
		}
		if p.open = rest; said.Pruned && len(said.Stated) == 0 { // the voice has left the record, and leaves no mark
			p.open = nil
		} else if said.Pruned {
			p.pruner = by
		}
	}
	return claims
}

func statedValue(day gauge.Day, own []gauge.DailyValue, displaced map[gauge.Day]gauge.DailyValue, held []heldDay) (
	gauge.DailyValue, bool,
) {
	if i, found := slices.BinarySearchFunc(own, day, func(v gauge.DailyValue, day gauge.Day) int {
		return cmp.Compare(v.Day, day)
	}); found {
		return own[i], true
	}
	if value, found := displaced[day]; found {
		return value, true
	}
	if i, found := findDay(held, day); found {
		return held[i].Value, true
	}
	return gauge.DailyValue{}, false
}

// daysInForce returns what a record should hold in a window. held is what it does hold, there at least. fresh is any
// statement that is yet to be stored.
func (s *settler) daysInForce(
	ctx context.Context, r *settledRecord, held []heldDay, window gauge.Span, fresh *dayStatement,
) (days []heldDay, _ error) {
	records, err := s.statedRecords(ctx)
	if err != nil {
		return nil, err
	}
	var claims []claim[gauge.DailyValue]
	for _, stated := range records {
		if !sameKind(stated.Record, r.Record.Record) {
			continue
		}
		statements, err := s.tx.DayStatements(ctx, stated, window.From)
		itsHeld := held
		if stated.ID != r.ID && err == nil {
			itsHeld, err = s.tx.HeldDays(ctx, stated.ID, window.From, window.Until)
		}
		if err != nil {
			return nil, err
		}
		if fresh != nil && fresh.Site == stated.Site {
			statements = append(statements, *fresh)
		}
		claims = append(claims, s.dayClaims(statements, itsHeld, window)...)
	}
	slices.SortFunc(claims, func(a, b claim[gauge.DailyValue]) int { return cmp.Compare(a.value.Day, b.value.Day) })
	for n := 0; len(claims) > 0; claims = claims[n:] {
		for n = 1; n < len(claims) && claims[n].value.Day == claims[0].value.Day; {
			n++
		}
		days = append(days, decide(s, r, claims[:n], intake.ObserveDay).held())
	}
	return days, nil
}

func (s *settler) settleDays(ctx context.Context, r *settledRecord) error {
	held, err := s.tx.HeldDays(ctx, r.ID, allDays.From, allDays.Until)
	if err != nil {
		return err
	}
	days, err := s.daysInForce(ctx, r, held, allDays, nil)
	if err != nil {
		return err
	}
	return s.saveDays(ctx, r, held, days, allDays)
}

// saveDays changes the days that are held into others, and screens those of a span again.
func (s *settler) saveDays(ctx context.Context, r *settledRecord, held, days []heldDay, screened gauge.Span) error {
	var displaced []gauge.DailyValue
	e, first := newEdit(r, store.KindDaily, intake.ObserveDay), lastDay
	pairDays(held, days, dayOfHeld, func(old, next *heldDay) {
		if old != nil && next != nil && *old == *next {
			return
		}
		if e.note(old, next); old != nil && (next == nil || old.Value != next.Value) {
			displaced = append(displaced, old.Value)
		}
		first = min(first, cmp.Or(old, next).Value.Day)
	})
	if len(e.updates) == 0 {
		return nil
	}
	revised := s.revised
	if revised == store.All && min(len(held), len(days)) == 0 { // one revision stands for them all
		revised = store.None
		s.change.wholeRecords = append(s.change.wholeRecords, store.SiteRevision{
			Attribute: string(r.Basis) + " " + string(r.Variable),
			OldValue:  new(float64(e.Withdrawn)), NewValue: new(float64(e.Added)),
		})
	}
	values, earlier := make([]gauge.DailyValue, len(days)), 0
	for i, h := range days {
		values[i], earlier = h.Value, earlier+oneIf(h.Value.Day < first && !h.Value.Missing)
	}
	if earlier < openingDays {
		first = firstDay
	}
	s.changedSince = min(s.changedSince, first)
	if err := s.tx.StateDays(ctx, store.Speaker{Site: s.site, Run: s.run}, r.ID,
		store.Days{Values: displaced}); err != nil {
		return err
	}
	if err := e.save(ctx, s, r, revised, s.tx.SaveDays); err != nil {
		return err
	}
	return screenDays(ctx, s.tx, r.Record, values, screened.From, min(screened.Until, lastDay))
}

// addDays is saveDays where nothing is held, as in a first load, which must be quick.
func (s *settler) addDays(
	ctx context.Context, r *settledRecord, source store.SourceID, days []gauge.DailyValue, screened gauge.Span,
) error {
	e := newEdit(r, store.KindDaily, intake.ObserveDay)
	e.from(source).Added, s.changedSince = days, firstDay
	if err := e.save(ctx, s, r, s.revised, s.tx.SaveDays); err != nil {
		return err
	}
	return screenDays(ctx, s.tx, r.Record, days, screened.From, min(screened.Until, lastDay))
}

// daysStatement leaves out the values that the record holds.
func daysStatement(said []gauge.DailyValue, held []heldDay) store.Days {
	days := store.Days{Stated: gauge.SpansOf(said)}
	pairDays(held, said, dayOfValue, func(h *heldDay, v *gauge.DailyValue) {
		if v != nil && (h == nil || h.Value != *v) {
			days.Values = append(days.Values, *v)
		}
	})
	return days
}
