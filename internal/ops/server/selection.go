package server

import (
	"context"
	"fmt"
	"maps"
	"math"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/store"
)

const (
	defaultLimit = 1000
	maxLimit     = 10000
	maxValues    = 500
)

// controls are the parameters that choose no rows. A column of such a name is no filter.
var controls = []string{"limit", "offset", "format"}

// spellings are all the values of the columns that have few.
var spellings = map[string][]string{
	"basis":    spelt(gauge.Bases()...),
	"variable": spelt(gauge.Variables()...),
	"series":   spelt(method.AMS, method.PDS),
	"severity": spelt(store.Error, store.Warning, store.Note),
	"level":    spelt(finding.Caution, finding.Note),
}

func spelt[Word ~string](words ...Word) (texts []string) {
	for _, word := range words {
		texts = append(texts, string(word))
	}
	return texts
}

// needsSite reports whether a view is too large to page through whole.
func needsSite(view store.View) bool {
	return view.Name == "daily_values" || view.Name == "daily_maxima"
}

func (a *api) selectionOf(ctx context.Context, view store.View, query url.Values) (s store.Selection, err error) {
	s = store.Selection{View: view, Limit: defaultLimit}
	for _, name := range slices.Sorted(maps.Keys(query)) {
		switch values := query[name]; {
		case name == "limit":
			if s.Limit, err = strconv.Atoi(values[0]); err != nil || s.Limit < 1 || s.Limit > maxLimit {
				return s, mistakef("limit must be from 1 to %d", maxLimit)
			}
		case name == "offset":
			if s.Offset, err = strconv.Atoi(values[0]); err != nil || s.Offset < 0 {
				return s, mistakef("offset must be a whole number, not %q", values[0])
			}
		case name == "format":
			if values[0] != "json" && values[0] != "csv" {
				return s, mistakef("format must be json or csv, not %q", values[0])
			}
		case !view.Has(name):
			known := slices.Clone(controls)
			for _, column := range view.Columns {
				known = append(known, column.Name)
			}
			return s, mistakef("%s takes no parameter %q; the nearest is %s", view.Name, name, nearest(name, known))
		case len(values) > maxValues:
			return s, mistakef("%s may be given at most %d times", name, maxValues)
		default:
			filter := store.Filter{Column: name, Values: make([]string, len(values))}
			for i, value := range values {
				if filter.Values[i], err = filterValue(view.Column(name), value); err != nil {
					return s, mistake{err}
				}
			}
			if err := a.checkMethods(ctx, view, filter); err != nil {
				return s, err
			}
			s.Filters = append(s.Filters, filter)
		}
	}
	if needsSite(view) && len(query["site_id"]) != 1 {
		return s, mistakef("%s needs one site_id", view.Name)
	}
	return s, nil
}

// filterValue spells a value as its column does.
func filterValue(column store.Column, text string) (string, error) {
	refuse := func(form string) (string, error) {
		return "", fmt.Errorf("%s must be %s, not %q", column.Name, form, text)
	}
	switch known, few := spellings[column.Name]; {
	case column.Type == store.Integer:
		whole, err := strconv.ParseInt(text, 10, 32)
		if err == nil {
			return strconv.FormatInt(whole, 10), nil
		} else if strings.HasSuffix(column.Name, "_year") {
			return refuse("a year")
		}
		return refuse("a whole number")
	case column.Type == store.Number:
		number, err := strconv.ParseFloat(text, 64)
		if column.Name == "aep" && (err != nil || gauge.AEP(number).Validate() != nil) {
			return refuse("a number between 0 and 1")
		} else if err != nil || math.IsNaN(number) || math.IsInf(number, 0) {
			return refuse("a number")
		}
		return strconv.FormatFloat(number, 'g', -1, 64), nil
	case !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl):
		return refuse("text")
	case few && !slices.Contains(known, text):
		return refuse("one of " + strings.Join(known, ", "))
	case column.Name == "site_id":
		id, err := gauge.ParseSiteID(text)
		return string(id), err
	case column.Name == "date" || strings.HasSuffix(column.Name, "_date"):
		date, err := gauge.ParsePartialDate(text)
		if err != nil {
			return "", fmt.Errorf("%s: %w", column.Name, err)
		}
		return date.String(), nil
	}
	return text, nil
}

// checkMethods refuses a name that is no method's. Some views have methods of their own, such as a backtest's rivals.
func (a *api) checkMethods(ctx context.Context, view store.View, filter store.Filter) error {
	if filter.Column != "method" {
		return nil
	}
	for _, name := range filter.Values {
		_, unknown := method.Find(method.Name(name[:min(len(name), 60)]))
		if unknown == nil {
			continue
		}
		held, err := a.holds(ctx, view, store.Filter{Column: "method", Values: []string{name}})
		if err != nil {
			return err
		} else if held {
			continue
		}
		if filled, err := a.holds(ctx, view); err != nil {
			return err
		} else if filled || name != strings.ToLower(name) {
			return mistake{unknown}
		}
	}
	return nil
}

func (a *api) holds(ctx context.Context, view store.View, filters ...store.Filter) (bool, error) {
	return a.Store.Holds(ctx, store.Selection{View: view, Filters: filters})
}

// whyEmpty finds the first reason that a selection has no rows: an unknown site, an empty view, the filter that
// leaves nothing, or the offset.
func (a *api) whyEmpty(ctx context.Context, s store.Selection) (string, error) {
	filters := slices.Clone(s.Filters)
	if i := slices.IndexFunc(filters, func(f store.Filter) bool { return f.Column == "site_id" }); i >= 0 {
		filters[0], filters[i] = filters[i], filters[0] // which also bounds the searches below
		id := gauge.SiteID(filters[0].Values[0])
		switch like, err := a.Store.SitesLike(ctx, id); {
		case err != nil:
			return "", err
		case len(like) == 0:
			return fmt.Sprintf("there is no site %q; %ssites lists them", id, apiRoot), nil
		case !slices.Contains(like, id):
			return fmt.Sprintf("there is no site %q, but there is %q", id, like[0]), nil
		}
	}
	var conditions []string
	// A gauge with daily means alone has its peaks in another view.
	var hint string
	if s.View.Name == "design_floods" && slices.ContainsFunc(filters, func(f store.Filter) bool {
		return f.Column == "basis" && slices.Contains(f.Values, string(gauge.Instantaneous))
	}) {
		hint = "; converted_floods has any peaks that were converted from daily means"
	}
	for n := range len(filters) + 1 {
		if n > 0 {
			conditions = append(conditions, filters[n-1].Column+" "+strings.Join(filters[n-1].Values, " or "))
		}
		switch held, err := a.holds(ctx, s.View, filters[:n]...); {
		case err != nil:
			return "", err
		case !held && n == 0:
			return s.View.Name + " is empty in this database", nil
		case !held:
			return s.View.Name + " has no row with " + strings.Join(conditions, " and ") + hint, nil
		}
	}
	return fmt.Sprintf("offset %d is past the last row", s.Offset), nil
}
