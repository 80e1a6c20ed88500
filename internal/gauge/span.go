package gauge

import (
	"cmp"
	"slices"
)

// Span is the days from one up to, but without, another.
type Span struct{ From, Until Day }

// Spans is a set of days, as spans that are in order and do not touch.
type Spans []Span

// SpansOf returns the days of values that are in order.
func SpansOf(values []DailyValue) (spans Spans) {
	for _, v := range values {
		spans = spans.extend(Span{v.Day, v.Day + 1})
	}
	return spans
}

// extend adds a span that starts no earlier than the last.
func (s Spans) extend(next Span) Spans {
	if last := len(s) - 1; last >= 0 && next.From <= s[last].Until {
		s[last].Until = max(s[last].Until, next.Until)
		return s
	}
	return append(s, next)
}

// With returns the days that are in either set.
func (s Spans) With(other Spans) (both Spans) {
	all := slices.Concat(s, other)
	slices.SortFunc(all, func(a, b Span) int { return cmp.Compare(a.From, b.From) })
	for _, span := range all {
		both = both.extend(span)
	}
	return both
}

// Without returns the days that are not in the other set.
func (s Spans) Without(other Spans) (rest Spans) {
	for _, span := range s {
		for ; len(other) > 0 && other[0].From < span.Until; other = other[1:] {
			if span.From < other[0].From {
				rest = append(rest, Span{span.From, other[0].From})
			}
			if span.From = max(span.From, other[0].Until); span.From >= span.Until {
				break // the other may reach into the next span too
			}
		}
		if span.From < span.Until {
			rest = append(rest, span)
		}
	}
	return rest
}
