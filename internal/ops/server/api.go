package server

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/ops/export"
	"github.com/freshet-hydro/freshet/internal/store"
)

const (
	apiRoot      = "/api/v1/"
	defaultLimit = 1000
	maxLimit     = 10000
	maxValues    = 500
)

// published are the views that the API gives. Those that name files stay private.
var published = []string{
	"annual_maxima", "changes", "daily_values", "design_floods", "flood_watch", "growth_curves", "method_comparison",
	"pds_peaks", "pds_summary", "quantiles", "record_checks", "region_sites", "regions", "site_lmoments", "sites",
}

// filters are the columns that a request can choose rows by.
var filters = []string{"site_id", "region", "variable", "basis", "method", "series", "aep", "water_year", "date"}

// spellings are all the values of the filters that have few.
var spellings = map[string][]string{
	"basis":    spelt(gauge.Bases()...),
	"variable": spelt(gauge.Variables()...),
	"series":   spelt(method.AMS, method.PDS),
}

func spelt[Word ~string](words ...Word) (texts []string) {
	for _, word := range words {
		texts = append(texts, string(word))
	}
	return texts
}

// needsSite reports whether a view is too large to page through whole.
func needsSite(view store.View) bool { return view.Name == "daily_values" }

func (s Site) apiRoutes(mux *http.ServeMux, views []store.View) {
	description := describe(views)
	mux.HandleFunc("GET "+apiRoot+"openapi.json", func(w http.ResponseWriter, _ *http.Request) {
		s.reply(w, http.StatusOK, description)
	})
	mux.HandleFunc("GET "+apiRoot, func(w http.ResponseWriter, _ *http.Request) {
		s.reply(w, http.StatusNotFound, fault{"no such route; " + apiRoot + "openapi.json lists them"})
	})
	for _, view := range views {
		mux.HandleFunc("GET "+apiRoot+view.Name, func(w http.ResponseWriter, r *http.Request) { s.page(w, r, view) })
	}
}

type fault struct {
	Error string `json:"error"`
}

func (s Site) reply(w http.ResponseWriter, status int, body any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	if err := json.NewEncoder(w).Encode(body); err != nil {
		s.Log.Debug("reply not delivered", "cause", err)
	}
}

// pageWriter holds back the row after a page's last, which shows that there is more.
type pageWriter struct {
	export.Writer
	room int
}

func (p *pageWriter) Row(cells []any) error {
	if p.room--; p.room < 0 {
		return nil
	}
	return p.Writer.Row(cells)
}

func (s Site) page(w http.ResponseWriter, r *http.Request, view store.View) {
	query, err := url.ParseQuery(r.URL.RawQuery)
	selection, selectErr := selectionOf(view, query)
	if err = cmp.Or(err, selectErr); err != nil {
		s.reply(w, http.StatusBadRequest, fault{err.Error()})
		return
	}
	var rows bytes.Buffer
	page := &pageWriter{export.NewJSON(&rows), selection.Limit}
	query.Set("offset", strconv.Itoa(selection.Offset+selection.Limit))
	selection.Limit++
	if err := cmp.Or(s.Store.Select(r.Context(), page, selection), page.Close()); err != nil {
		s.Log.Error("request failed", "view", view.Name, "cause", err)
		s.reply(w, http.StatusInternalServerError, fault{"the database could not be read"})
		return
	}
	var next *string
	if page.room < 0 {
		next = new(apiRoot + view.Name + "?" + query.Encode())
	}
	s.reply(w, http.StatusOK, struct {
		Rows json.RawMessage `json:"rows"`
		Next *string         `json:"next"`
	}{rows.Bytes(), next})
}

func selectionOf(view store.View, query url.Values) (selection store.Selection, err error) {
	selection = store.Selection{View: view, Limit: defaultLimit}
	for _, name := range slices.Sorted(maps.Keys(query)) {
		values := slices.Clone(query[name])
		switch {
		case name == "limit":
			if selection.Limit, err = strconv.Atoi(values[0]); err != nil || selection.Limit < 1 ||
				selection.Limit > maxLimit {
				return selection, fmt.Errorf("limit must be from 1 to %d", maxLimit)
			}
		case name == "offset":
			if selection.Offset, err = strconv.Atoi(values[0]); err != nil || selection.Offset < 0 {
				return selection, fmt.Errorf("offset must be a whole number, not %q", values[0])
			}
		case !slices.Contains(filters, name) || !view.Has(name):
			return selection, fmt.Errorf("%s takes no parameter %q", view.Name, name)
		case len(values) > maxValues:
			return selection, fmt.Errorf("%s may be given at most %d times", name, maxValues)
		default:
			for i, value := range values {
				if values[i], err = filterValue(name, value); err != nil {
					return selection, err
				}
			}
			selection.Filters = append(selection.Filters, store.Filter{Column: name, Values: values})
		}
	}
	if needsSite(view) && len(query["site_id"]) != 1 {
		return selection, fmt.Errorf("%s needs one site_id", view.Name)
	}
	return selection, nil
}

// filterValue spells a value as its column does.
func filterValue(column, text string) (string, error) {
	if known, few := spellings[column]; few && !slices.Contains(known, text) {
		return "", fmt.Errorf("%s must be one of %s, not %q", column, strings.Join(known, ", "), text)
	}
	switch column {
	case "site_id":
		if id, err := gauge.ParseSiteID(text); err == nil {
			return string(id), nil
		}
	case "aep":
		aep, err := strconv.ParseFloat(text, 64)
		if err != nil || gauge.AEP(aep).Validate() != nil {
			return "", fmt.Errorf("aep must be a number between 0 and 1, not %q", text)
		}
		return strconv.FormatFloat(aep, 'g', -1, 64), nil
	case "water_year":
		year, err := strconv.ParseInt(text, 10, 32)
		if err != nil {
			return "", fmt.Errorf("water_year must be a year, not %q", text)
		}
		return strconv.FormatInt(year, 10), nil
	}
	return text, nil
}
