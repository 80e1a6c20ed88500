// Package usgstest is a stand-in for the USGS water services on loopback. It
// pages, throttles and fails as the real ones do, and its records can be
// revised from one simulated night to the next.
package usgstest

import (
	"cmp"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Server serves the OGC API under /ogcapi/v1 and legacy NWIS under /nwis.
type Server struct {
	// URL is the base address of both services.
	URL string

	mu       sync.Mutex
	now      time.Time
	stations map[gauge.SiteID]*station
	rowIDs   uint64
	fault    Fault
	requests []*http.Request
	key      string
	quota    int
	hour     time.Time
	used     int
}

type station struct {
	gauge.Site
	daily map[dailyKey]row[gauge.DailyValue]
	peaks map[gauge.WaterYear]row[gauge.Peak]
	// siteType is empty for a plain stream.
	siteType  string
	secondary []string
}

type dailyKey struct {
	series string
	day    gauge.Day
}

// row is an observation. Its id changes whenever it is written.
type row[T any] struct {
	id       string
	modified time.Time
	value    T
}

// New starts an empty server that stops with the test. Its clock stands at the
// present until SetNow moves it.
func New(tb testing.TB) *Server {
	s := &Server{now: time.Now().UTC().Truncate(time.Second), stations: map[gauge.SiteID]*station{}}
	mux := http.NewServeMux()
	mux.HandleFunc("/ogcapi/v1/collections/{collection}/items", s.serveItems)
	mux.HandleFunc("/nwis/dv/", s.serveLegacyDaily)
	mux.HandleFunc("/nwis/site/", s.serveLegacySites)
	mux.HandleFunc("/nwis/peak", s.serveLegacyPeaks)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		fault, admitted := s.admit(w, r)
		if admitted && (fault == nil || !fault(w, r)) {
			s.mu.Lock()
			defer s.mu.Unlock()
			mux.ServeHTTP(w, r)
		}
	}))
	tb.Cleanup(server.Close)
	s.URL = server.URL
	return s
}

// admit logs a request and plays the gateway, which checks the key and the quota.
func (s *Server) admit(w http.ResponseWriter, r *http.Request) (Fault, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.requests = append(s.requests, r.Clone(r.Context()))
	w.Header().Set("Date", s.now.Format(http.TimeFormat))
	if key := r.Header.Get("X-Api-Key"); s.key != "" && key != s.key {
		gatewayError(w, http.StatusForbidden, "API_KEY_INVALID", "An invalid api_key was supplied: "+key)
		return nil, false
	}
	if s.quota == 0 {
		return s.fault, true
	}
	if hour := s.now.Truncate(time.Hour); !hour.Equal(s.hour) {
		s.hour, s.used = hour, 0
	}
	s.used++
	w.Header().Set("X-RateLimit-Limit", strconv.Itoa(s.quota))
	w.Header().Set("X-RateLimit-Remaining", strconv.Itoa(max(s.quota-s.used, 0)))
	if s.used > s.quota {
		w.Header().Set("Retry-After", "3600")
		gatewayError(w, http.StatusTooManyRequests, "OVER_RATE_LIMIT", "You have exceeded your rate limit.")
		return nil, false
	}
	return s.fault, true
}

func gatewayError(w http.ResponseWriter, status int, code, message string) {
	writeJSON(w, status, object{"error": object{"code": code, "message": message}})
}

func (s *Server) locked(change func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	change()
}

// Now returns the server's clock.
func (s *Server) Now() (now time.Time) {
	s.locked(func() { now = s.now })
	return now
}

// SetNow sets the clock that dates replies and modified rows.
func (s *Server) SetNow(now time.Time) { s.locked(func() { s.now = now.UTC() }) }

// SetQuota allows so many requests in each hour of the server's clock. Zero is no limit.
func (s *Server) SetQuota(requests int) { s.locked(func() { s.quota = requests }) }

// RequireKey refuses requests that lack the API key.
func (s *Server) RequireKey(key string) { s.locked(func() { s.key = key }) }

// SetFault puts a fault before the services. Nil removes it.
func (s *Server) SetFault(fault Fault) { s.locked(func() { s.fault = fault }) }

// TakeRequests returns the requests received since it was last called.
func (s *Server) TakeRequests() (requests []*http.Request) {
	s.locked(func() { requests, s.requests = s.requests, nil })
	return requests
}

// SetSite adds a gauge or replaces its description.
func (s *Server) SetSite(site gauge.Site) { s.locked(func() { s.station(site.ID).Site = site }) }

// SetDaily adds or revises daily mean discharges, in cfs.
func (s *Server) SetDaily(id gauge.SiteID, values ...gauge.DailyValue) {
	s.SetSeries(id, "1"+string(id), values...)
}

// SetSeries is SetDaily for a named time series, of which a gauge can have several.
func (s *Server) SetSeries(id gauge.SiteID, series string, values ...gauge.DailyValue) {
	s.locked(func() {
		for _, value := range values {
			s.station(id).daily[dailyKey{series, value.Day}] = row[gauge.DailyValue]{s.newRowID(), s.now, value}
		}
	})
}

// SetSecondary marks one of a gauge's series as not primary.
func (s *Server) SetSecondary(id gauge.SiteID, series string) {
	s.locked(func() { s.station(id).secondary = append(s.station(id).secondary, series) })
}

// SetSiteType makes a gauge a kind of stream, such as ST-TS, or something else.
func (s *Server) SetSiteType(id gauge.SiteID, code string) {
	s.locked(func() { s.station(id).siteType = code })
}

// SetPeaks adds annual peaks, in cfs, or revises those of the same water years.
func (s *Server) SetPeaks(id gauge.SiteID, peaks ...gauge.Peak) {
	s.locked(func() {
		for _, peak := range peaks {
			s.station(id).peaks[gauge.October.YearOfDate(peak.Date)] = row[gauge.Peak]{s.newRowID(), s.now, peak}
		}
	})
}

// Withdraw removes a gauge's daily values before a day, leaving no trace.
func (s *Server) Withdraw(id gauge.SiteID, before gauge.Day) {
	s.locked(func() {
		maps.DeleteFunc(s.station(id).daily, func(key dailyKey, _ row[gauge.DailyValue]) bool {
			return key.day < before
		})
	})
}

func (s *Server) station(id gauge.SiteID) *station {
	if s.stations[id] == nil {
		s.stations[id] = &station{
			Site:  gauge.Site{ID: id, Name: "SYNTHETIC RIVER " + string(id)},
			daily: map[dailyKey]row[gauge.DailyValue]{},
			peaks: map[gauge.WaterYear]row[gauge.Peak]{},
		}
	}
	return s.stations[id]
}

// newRowID returns ids in no useful order, as UUIDs are.
func (s *Server) newRowID() string {
	s.rowIDs++
	return fmt.Sprintf("%016x", s.rowIDs*0x9e3779b97f4a7c15)
}

// selected returns the stations that pass a filter, by id.
func (s *Server) selected(keep func(*station) bool) []*station {
	var stations []*station
	for _, station := range s.stations {
		if keep(station) {
			stations = append(stations, station)
		}
	}
	slices.SortFunc(stations, func(a, b *station) int { return cmp.Compare(a.ID, b.ID) })
	return stations
}

// inBox reports whether the station lies in "west,south,east,north", if that is given.
func (st *station) inBox(box string) bool {
	if box == "" {
		return true
	}
	var west, south, east, north float64
	_, err := fmt.Sscanf(box, "%f,%f,%f,%f", &west, &south, &east, &north)
	p := st.Position
	return err == nil && p != nil && p.Longitude >= west && p.Longitude <= east && p.Latitude >= south &&
		p.Latitude <= north
}

func number(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }
