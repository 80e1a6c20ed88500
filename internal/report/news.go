package report

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/store"
)

// news is what happened in the period.
type news struct {
	// Floods and Moves have a list for each quantity that has any.
	Floods                []shortList[floodRow]
	Moves                 []shortList[moveRow]
	Stale                 shortList[staleRow]
	Problems              shortList[problemRow]
	FloodCount, MoveCount int
	// SmallMoves are those under leastMove, which are only counted.
	SmallMoves, StaleDays int
}

// shortList is the head of a list. The page says how long the whole is, and
// which view has it.
type shortList[T any] struct {
	quantity
	Rows  []T
	Total int
}

func shorten[T any](q quantity, rows []T) shortList[T] {
	const longest = 12
	return shortList[T]{q, rows[:min(len(rows), longest)], len(rows)}
}

// More reports whether rows were left off.
func (l shortList[T]) More() bool { return l.Total > len(l.Rows) }

type floodRow struct {
	gaugeRow
	store.ReportEvent
	Doubt string
}

type moveRow struct {
	gaugeRow
	store.ReportChange
	// Share is the change as a share of the old value, if there are both.
	Share *float64
	Doubt string
}

type staleRow struct {
	gaugeRow
	Record, LastDate string
	Days             int
}

type problemRow struct {
	gaugeRow
	store.Problem
}

const (
	// commonFlood is the return period, in years, under which a flow is no news.
	commonFlood = 2
	// leastMove is the share by which a design flood must move to be news.
	leastMove = 0.02
)

func (r *reporter) gatherNews(f *frame, state store.ReportNetwork, doubts map[gauge.Record]string,
	silent []store.StaleGauge, problems []store.Problem) news {
	n := news{StaleDays: r.request.StaleDays}

	var floods []floodRow
	for _, events := range groups(state.Events, func(e store.ReportEvent) gauge.Record { return e.Record }) {
		if rarest := events[0]; rarest.ReturnPeriod >= commonFlood {
			floods = append(floods, floodRow{r.gaugeRow(f, rarest.Site), rarest, doubts[rarest.Record]})
		}
	}
	n.Floods, n.FloodCount = listsByQuantity(floods, r.units, func(row floodRow) gauge.Record {
		return row.Record
	}), len(floods)

	var moves []moveRow
	for _, changes := range groups(state.Changes, func(c store.ReportChange) gauge.Record { return c.Record }) {
		switch move := netChange(changes); {
		case flowText(move.Old) == flowText(move.New):
		case move.Share != nil && move.size() < leastMove:
			n.SmallMoves++
		default:
			move.gaugeRow, move.Doubt = r.gaugeRow(f, move.Site), doubts[move.Record]
			moves = append(moves, move)
		}
	}
	slices.SortStableFunc(moves, func(a, b moveRow) int { return cmp.Compare(b.size(), a.size()) })
	n.Moves, n.MoveCount = listsByQuantity(moves, r.units, func(row moveRow) gauge.Record {
		return row.Record
	}), len(moves)

	var stale []staleRow
	for _, record := range slices.Backward(silent) {
		if last, err := gauge.ParseDay(record.LastDate); err == nil {
			stale = append(stale, staleRow{r.gaugeRow(f, record.Site),
				newQuantity(record.Record, r.units).Name(), record.LastDate, int(r.today() - last)})
		}
	}
	n.Stale = shorten(quantity{}, stale)

	var open []problemRow
	for _, problem := range problems {
		if problem.Severity != store.Note {
			problem.Message = strings.ReplaceAll(problem.Message, problem.Source, sourceName(problem.Source))
			open = append(open, problemRow{r.gaugeRow(f, problem.Site), problem})
		}
	}
	n.Problems = shorten(quantity{}, open)
	return n
}

func listsByQuantity[T any](rows []T, units gauge.System, record func(T) gauge.Record) []shortList[T] {
	var lists []shortList[T]
	of := func(row T) quantity { return newQuantity(record(row), units) }
	for _, alike := range groups(rows, of) {
		lists = append(lists, shorten(of(alike[0]), alike))
	}
	slices.SortFunc(lists, func(a, b shortList[T]) int { return a.order() - b.order() })
	return lists
}

// netChange is one record's changes taken together, from before the first to
// after the last.
func netChange(changes []store.ReportChange) moveRow {
	move := moveRow{ReportChange: changes[len(changes)-1]}
	var causes []string
	for _, change := range changes {
		for cause := range strings.SplitSeq(change.Cause, ",") {
			if cause = strings.TrimSpace(cause); !slices.Contains(causes, cause) {
				causes = append(causes, cause)
			}
		}
	}
	move.Old, move.Cause = changes[0].Old, strings.Join(causes, ", ")
	if was := changes[0].OldMethod; move.Old != nil && move.New != nil && was != "" && was != move.Method {
		causes = slices.DeleteFunc(causes, func(cause string) bool { return strings.Contains(cause, "method") })
		move.Cause = "change of method, from " + methodTitle(was) + " to " + methodTitle(move.Method)
		if len(causes) > 0 {
			move.Cause += " (" + strings.Join(causes, ", ") + ")"
		}
	}
	if move.New != nil && valueOf(move.Old) != 0 {
		move.Share = new(*move.New / *move.Old - 1)
	}
	return move
}

// size ranks an estimate that was withdrawn above any that moved, and a new one below.
func (m moveRow) size() float64 {
	if m.New == nil {
		return math.Inf(1)
	}
	return math.Abs(valueOf(m.Share))
}
