// Package nationtest is a stand-in on loopback for the services of Canada, Britain, France and
// Australia. It has their paths, units and quirks, as far as recordings and documentation show them.
package nationtest

import (
	"encoding/json"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/testkit/usgstest"
)

// Station is a gauge of any of the nations, with flows in m3/s.
type Station struct {
	gauge.Site
	// District is a province or a department.
	District      string
	Means, Maxima []gauge.DailyValue
	Peaks         []gauge.Peak
}

// Server serves all four at one address.
type Server struct {
	URL string

	mu       sync.Mutex
	stations map[gauge.SiteID]Station
	fault    usgstest.Fault
	requests []*http.Request
	// pageSize is the most rows of a page, and lost how many of a series' last are announced but not sent.
	pageSize, lost int
}

// New starts an empty server on a clock. It stops with the test.
func New(tb testing.TB, now func() time.Time) *Server {
	s := &Server{stations: map[gauge.SiteID]Station{}, pageSize: 10_000}
	mux := http.NewServeMux()
	mux.HandleFunc("/collections/{collection}/items", s.serveGeoMet)
	mux.HandleFunc("/nrfa/ws/station-info", s.serveStationInfo)
	mux.HandleFunc("/nrfa/ws/time-series", s.serveTimeSeries)
	mux.HandleFunc("/api/v2/hydrometrie/obs_elab", s.serveObservations)
	mux.HandleFunc("/api/v2/hydrometrie/referentiel/{list}", s.serveReferentiel)
	mux.HandleFunc("/waterdata/services", s.serveWaterData)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Date", now().UTC().Format(http.TimeFormat))
		var fault usgstest.Fault
		s.locked(func() { s.requests, fault = append(s.requests, r.Clone(r.Context())), s.fault })
		if fault == nil || !fault(w, r) {
			s.locked(func() { mux.ServeHTTP(w, r) })
		}
	}))
	tb.Cleanup(server.Close)
	s.URL = server.URL
	return s
}

func (s *Server) locked(do func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	do()
}

// Set adds or replaces a station.
func (s *Server) Set(station Station) { s.locked(func() { s.stations[station.ID] = station }) }

// SetFault lets a fault answer first, or none.
func (s *Server) SetFault(fault usgstest.Fault) { s.locked(func() { s.fault = fault }) }

// SetPageSize lowers any limit that is asked for.
func (s *Server) SetPageSize(rows int) { s.locked(func() { s.pageSize = rows }) }

// Lose leaves out the last days of each daily series, though any count includes them.
func (s *Server) Lose(days int) { s.locked(func() { s.lost = days }) }

// TakeRequests returns the requests since it was last called.
func (s *Server) TakeRequests() (requests []*http.Request) {
	s.locked(func() { requests, s.requests = s.requests, nil })
	return requests
}

// matching returns a nation's stations in order. An empty number, district or box matches all.
func (s *Server) matching(nation gauge.Nation, number, district, box string) (found []Station) {
	var edges [4]float64
	_ = json.Unmarshal([]byte("["+box+"]"), &edges) // none leaves them zero
	for _, id := range slices.Sorted(maps.Keys(s.stations)) {
		st := s.stations[id]
		inside := box == "" ||
			st.Position != nil && edges[0] <= st.Position.Longitude && st.Position.Longitude <= edges[2] &&
				edges[1] <= st.Position.Latitude && st.Position.Latitude <= edges[3]
		if id.Nation() == nation && inside && (number == "" || number == id.Number()) &&
			(district == "" || district == st.District) {
			found = append(found, st)
		}
	}
	return found
}

func since(days []gauge.DailyValue, first string) []gauge.DailyValue {
	return slices.DeleteFunc(slices.Clone(days), func(v gauge.DailyValue) bool { return v.Day.String() < first })
}

func kept[T any](s *Server, rows []T) []T { return rows[:max(len(rows)-s.lost, 0)] }

// page returns some rows from an offset.
func page[T any](s *Server, rows []T, offset, limit int) []T {
	rows = rows[min(offset, len(rows)):]
	return append([]T{}, rows[:min(limit, s.pageSize, len(rows))]...)
}

type object = map[string]any

func flow(v gauge.DailyValue, as func(float64) float64) any {
	if v.Missing {
		return nil
	}
	return as(v.Value)
}

func unchanged(value float64) float64 { return value }

func area(st Station) any {
	if st.DrainageArea == nil {
		return nil
	}
	return st.DrainageArea.In(gauge.SI)
}

func position(st Station) (latitude, longitude any) {
	if st.Position == nil {
		return nil, nil
	}
	return st.Position.Latitude, st.Position.Longitude
}

func writeJSON(w http.ResponseWriter, status int, body any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // the client has gone
}
