package usgstest

import (
	"cmp"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

type object = map[string]any

// item is a row of a collection, spelt out only if it lands on the page.
type item struct {
	id         string
	position   *gauge.Position
	properties func() object
}

func writeJSON(w http.ResponseWriter, status int, body object) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // the client may have gone
}

func apiError(w http.ResponseWriter, status int, code, description string) {
	writeJSON(w, status, object{"code": code, "type": code, "description": description})
}

func (s *Server) serveItems(w http.ResponseWriter, r *http.Request) {
	query := r.URL.Query()
	limit, err := strconv.Atoi(cmp.Or(query.Get("limit"), "10"))
	if err != nil || limit < 1 || limit > 50000 {
		apiError(w, http.StatusBadRequest, "InvalidParameterValue", "Limit of 50000 exceeded")
		return
	}
	var since time.Time
	if span := query.Get("last_modified"); span != "" {
		if since, err = time.Parse(time.RFC3339, strings.TrimSuffix(span, "/..")); err != nil {
			apiError(w, http.StatusBadRequest, "InvalidParameterValue", "Invalid last_modified")
			return
		}
	}
	list, ok := map[string]func(*station, time.Time) []item{
		"daily": dailyItems, "peaks": peakItems,
		"monitoring-locations": locationItems, "time-series-metadata": seriesItems,
	}[r.PathValue("collection")]
	if !ok {
		apiError(w, http.StatusNotFound, "NotFound", "Collection not found")
		return
	}
	var items []item
	for _, station := range s.selected(stationFilter(r)) {
		items = append(items, list(station, since)...)
	}
	if code := query.Get("parameter_code"); r.PathValue("collection") == "peaks" && code != "" {
		wanted := strings.Split(code, ",")
		items = slices.DeleteFunc(items, func(it item) bool {
			return !slices.Contains(wanted, it.properties()["parameter_code"].(string))
		})
	}
	s.servePage(w, r, items, limit)
}

// stationFilter matches as the service does: ids need their agency prefix, and
// only a posted "like" matches the start of a hydrologic unit code.
func stationFilter(r *http.Request) func(*station) bool {
	query := r.URL.Query()
	ids := cmp.Or(query.Get("monitoring_location_id"), query.Get("id"))
	var like struct{ Args []any }
	hucPrefix := ""
	if json.NewDecoder(r.Body).Decode(&like) == nil && len(like.Args) == 2 {
		hucPrefix = strings.TrimSuffix(fmt.Sprint(like.Args[1]), "%")
	}
	is := func(filter, value string) bool { return !query.Has(filter) || query.Get(filter) == value }
	return func(st *station) bool {
		return (ids == "" || strings.Contains(","+ids+",", ",USGS-"+string(st.ID)+",")) &&
			is("site_type_code", cmp.Or(st.siteType, "ST")) &&
			is("state_code", st.State) && is("county_code", strings.TrimPrefix(st.County, st.State)) &&
			is("hydrologic_unit_code", st.HUC) && strings.HasPrefix(st.HUC, hucPrefix) && st.inBox(query.Get("bbox"))
	}
}

func (s *Server) servePage(w http.ResponseWriter, r *http.Request, items []item, limit int) {
	query := r.URL.Query()
	slices.SortFunc(items, func(a, b item) int { return cmp.Compare(a.id, b.id) })
	cursor, _ := base64.StdEncoding.DecodeString(query.Get("cursor"))
	items = slices.DeleteFunc(items, func(it item) bool { return it.id <= string(cursor) })
	offset, _ := strconv.Atoi(query.Get("offset"))
	items = items[min(offset, len(items)):]
	page := items[:min(limit, len(items))]

	features := make([]object, len(page))
	for i, it := range page {
		features[i] = object{"type": "Feature", "id": it.id, "properties": it.properties(), "geometry": nil}
		if it.position != nil && query.Get("skipGeometry") != "true" {
			features[i]["geometry"] = object{
				"type": "Point", "coordinates": []float64{it.position.Longitude, it.position.Latitude},
			}
		}
	}
	query.Del("cursor")
	query.Del("offset")
	link := func(rel string, query url.Values) object {
		return object{"rel": rel, "type": "application/geo+json", "href": s.URL + r.URL.Path + "?" + query.Encode()}
	}
	links := []object{link("self", query)}
	switch {
	case len(items) > limit:
		query.Set("cursor", base64.StdEncoding.EncodeToString([]byte(page[limit-1].id)))
		links = append(links, link("next", query))
	case len(items) == limit: // the false link of a last page that is exactly full
		query.Set("offset", strconv.Itoa(limit))
		links = append(links, link("next", query))
	}
	writeJSON(w, http.StatusOK, object{
		"type": "FeatureCollection", "features": features, "numberReturned": len(features),
		"links": links, "timeStamp": s.now.Format(time.RFC3339),
	})
}

func orNull[T comparable](value T) any {
	var zero T
	if value == zero {
		return nil
	}
	return value
}

func observation(st *station, series, parameter, unit string, modified time.Time, words []string) object {
	return object{
		"time_series_id": series, "monitoring_location_id": "USGS-" + st.ID, "parameter_code": parameter,
		"unit_of_measure": unit, "last_modified": modified.Format("2006-01-02T15:04:05.000000-07:00"),
		"qualifier": words, "value": nil,
	}
}

func words(list string) []string {
	if list == "" {
		return nil
	}
	return strings.Split(list, ",")
}

func dailyItems(st *station, since time.Time) (items []item) {
	for key, row := range st.daily {
		if row.modified.Before(since) {
			continue
		}
		items = append(items, item{row.id, st.Position, func() object {
			p := observation(st, key.series, "00060", "ft^3/s", row.modified, words(row.value.Qualifiers))
			p["statistic_id"], p["time"], p["approval_status"] = "00003", key.day.String(), "Approved"
			if row.value.Approval == gauge.Provisional {
				p["approval_status"] = "Provisional"
			}
			if !row.value.Missing {
				p["value"] = number(row.value.Value)
			}
			return p
		}})
	}
	return items
}

var peakWords = map[string]string{
	"1": "MAXDAILYMEAN", "2": "ESTIMATED", "3": "DAMFAILURE", "4": "LESSTHAN", "5": "UNKNOWNREGULATION",
	"6": "REGULATED", "7": "HISTORIC", "8": "GREATERTHAN", "9": "EVENT", "A": "YEARUNKNOWN", "Bd": "DAYUNKNOWN",
	"Bm": "MONTHUNKNOWN", "C": "URBAN", "F": "OTHERAGENCY", "O": "OPPORTUNISTIC", "R": "REVISED",
}

// peakItems gives a peak's discharge and its gage height as separate rows.
func peakItems(st *station, since time.Time) (items []item) {
	for year, row := range st.peaks {
		if row.modified.Before(since) {
			continue
		}
		peak, date := row.value, row.value.Date
		add := func(parameter, unit string, value float64, words []string) {
			p := observation(st, parameter+string(st.ID), parameter, unit, row.modified, words)
			p["value"], p["time"] = number(value),
				gauge.NewDay(date.Year, max(date.Month, 1), max(date.Day, 1)).String()
			p["water_year"], p["year"], p["month"], p["day"] = year, date.Year, orNull(date.Month), orNull(date.Day)
			p["time_of_day"], p["peak_since"] = nil, orNull(peak.HighestSince)
			items = append(items, item{row.id + parameter, st.Position, func() object { return p }})
		}
		if !peak.Missing {
			codes := words(string(peak.Codes))
			for i, code := range codes {
				codes[i] = cmp.Or(peakWords[code], code)
			}
			add("00060", "ft^3/s", peak.Value, codes)
		}
		if peak.GageHeight != nil {
			add("00065", "ft", *peak.GageHeight, nil)
		}
	}
	return items
}

func locationItems(st *station, _ time.Time) []item {
	p := object{
		"agency_code": "USGS", "monitoring_location_number": st.ID, "monitoring_location_name": st.Name,
		"site_type_code": cmp.Or(st.siteType, "ST"), "state_code": orNull(st.State),
		"county_code":          orNull(strings.TrimPrefix(st.County, st.State)),
		"hydrologic_unit_code": orNull(st.HUC), "drainage_area": nil,
	}
	if st.DrainageArea != nil {
		p["drainage_area"] = st.DrainageArea.In(gauge.US)
	}
	return []item{{"USGS-" + string(st.ID), st.Position, func() object { return p }}}
}

func seriesItems(st *station, _ time.Time) (items []item) {
	add := func(id, statistic, period, computation string) {
		primary := "Primary"
		if slices.Contains(st.secondary, id) {
			primary = ""
		}
		items = append(items, item{id, st.Position, func() object {
			return object{
				"id": id, "monitoring_location_id": "USGS-" + st.ID,
				"parameter_code": "00060", "statistic_id": orNull(statistic),
				"computation_period_identifier": period, "computation_identifier": computation,
				"unit_of_measure": "ft^3/s", "primary": orNull(primary),
			}
		}})
	}
	listed := map[string]bool{}
	for key := range st.daily {
		if !listed[key.series] {
			listed[key.series] = true
			add(key.series, "00003", "Daily", "Mean")
		}
	}
	if len(st.peaks) > 0 {
		add("00060"+string(st.ID), "", "Water Year", "Max At Event Time")
	}
	return items
}
