package ingest

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/store"
)

// skips gathers the rows that a reader left out, by site and reason.
type skips map[skipKey]gauge.SkippedRows

type skipKey struct {
	site   gauge.SiteID
	reason string
}

// maxSkipReasons bounds memory where every row has a site or a reason of its own.
const maxSkipReasons = 20_000

func (s *skips) add(rows gauge.SkippedRows) {
	if *s == nil {
		*s = skips{}
	}
	if _, known := (*s)[skipKey{rows.Site, rows.Reason}]; !known && len(*s) >= maxSkipReasons {
		rows.Site, rows.Reason = "", "more sites and reasons than can be listed"
	}
	key := skipKey{rows.Site, rows.Reason}
	if earlier, known := (*s)[key]; known {
		rows.Line, rows.Count = earlier.Line, rows.Count+earlier.Count
	}
	(*s)[key] = rows
}

// outcome gives the skipped rows of the sites that pass a filter.
func (s skips) outcome(of func(gauge.SiteID) bool) (o outcome) {
	for _, key := range slices.SortedFunc(maps.Keys(s), func(a, b skipKey) int {
		return cmp.Or(cmp.Compare(a.site, b.site), cmp.Compare(a.reason, b.reason))
	}) {
		if !of(key.site) {
			continue
		}
		rows, where := s[key], ""
		if rows.Line > 0 {
			where = fmt.Sprintf(" (the first at line %d)", rows.Line)
		}
		o.Skipped += rows.Count
		o.report(rows.Site, store.Note, "%s skipped%s: %s", gauge.Count(rows.Count, "row"), where, rows.Reason)
	}
	return o
}

// outcome is what became of some rows, and what there is to say about it.
type outcome struct {
	store.RowCounts
	// revised counts the stored rows that replaced another.
	revised int
	// absent counts the values that the records hold and the source lacks.
	absent int
	// withdrawn counts the values that were pruned.
	withdrawn int
	// rescaled counts the records that were replaced by values of another size.
	rescaled int
	problems []store.Problem
	extents  []Extent
}

func (o *outcome) add(other outcome) {
	o.Stored += other.Stored
	o.Duplicate += other.Duplicate
	o.Skipped += other.Skipped
	o.revised += other.revised
	o.absent += other.absent
	o.withdrawn += other.withdrawn
	o.rescaled += other.rescaled
	o.problems = append(o.problems, other.problems...)
	o.extents = append(o.extents, other.extents...)
}

func (o *outcome) report(site gauge.SiteID, severity store.Severity, format string, args ...any) {
	o.problems = append(o.problems,
		store.Problem{Site: site, Severity: severity, Message: fmt.Sprintf(format, args...)})
}
