package usgstest

import (
	"cmp"
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Fault may answer a request in the services' place, and reports whether it did.
type Fault func(http.ResponseWriter, *http.Request) bool

// Fail answers every request with a status and an HTML page, as a gateway does.
func Fail(status int) Fault {
	return func(w http.ResponseWriter, _ *http.Request) bool {
		w.Header().Set("Content-Type", "text/html")
		w.WriteHeader(status)
		fmt.Fprintf(w, "<html><body><h1>%s</h1></body></html>", http.StatusText(status))
		return true
	}
}

// Cancel answers as the API does when a query has run for about a minute.
func Cancel() Fault {
	return func(w http.ResponseWriter, _ *http.Request) bool {
		apiError(w, http.StatusBadRequest, "InvalidQuery", "Long running query has been cancelled.")
		return true
	}
}

// When limits the fault to the requests that match.
func (f Fault) When(matches func(*http.Request) bool) Fault {
	return func(w http.ResponseWriter, r *http.Request) bool { return matches(r) && f(w, r) }
}

// Times limits the fault to the first n requests that reach it.
func (f Fault) Times(n int) Fault {
	var seen atomic.Int64
	return f.When(func(*http.Request) bool { return seen.Add(1) <= int64(n) })
}

// IsDaily reports whether a request to either service asks for daily values.
func IsDaily(r *http.Request) bool {
	return strings.Contains(r.URL.Path, "/daily/") || strings.Contains(r.URL.Path, "/dv/")
}

// SitesOf returns the gauges that a request to either service names.
func SitesOf(r *http.Request) []gauge.SiteID {
	query := r.URL.Query()
	var ids []gauge.SiteID
	list := cmp.Or(query.Get("monitoring_location_id"), query.Get("id"), query.Get("sites"), query.Get("site_no"))
	for text := range strings.SplitSeq(list, ",") {
		if id, err := gauge.ParseSiteID(text); err == nil {
			ids = append(ids, id)
		}
	}
	return ids
}
