package usgstest

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

const nothingFound = "No sites/data found using the selection criteria specified\n"

func writeRow(w io.Writer, cells ...string) { fmt.Fprintln(w, strings.Join(cells, "\t")) }

func writeHeader(w io.Writer, names ...string) {
	fmt.Fprint(w, "# Synthetic data\n#\n")
	writeRow(w, names...)
	writeRow(w, slices.Repeat([]string{"15s"}, len(names))...)
}

func (s *Server) named(r *http.Request) []*station {
	ids := SitesOf(r)
	return s.selected(func(st *station) bool { return slices.Contains(ids, st.ID) })
}

// serveLegacyDaily gives each gauge its own header, with two columns a series.
func (s *Server) serveLegacyDaily(w http.ResponseWriter, r *http.Request) {
	start, err := gauge.ParseDay(r.URL.Query().Get("startDT"))
	if err != nil {
		http.Error(w, "startDT: "+err.Error(), http.StatusBadRequest)
		return
	}
	found := false
	for _, st := range s.named(r) {
		names, days := map[string]bool{}, map[gauge.Day]bool{}
		for key := range st.daily {
			if key.day >= start {
				names[key.series], days[key.day] = true, true
			}
		}
		if len(days) == 0 {
			continue
		}
		found = true
		series, header := slices.Sorted(maps.Keys(names)), []string{"agency_cd", "site_no", "datetime"}
		for _, name := range series {
			header = append(header, name+"_00060_00003", name+"_00060_00003_cd")
		}
		writeHeader(w, header...)
		for _, day := range slices.Sorted(maps.Keys(days)) {
			cells := []string{"USGS", string(st.ID), day.String()}
			for _, name := range series {
				value, codes := "", ""
				if row, ok := st.daily[dailyKey{name, day}]; ok {
					value, codes = legacyCells(row.value)
				}
				cells = append(cells, value, codes)
			}
			writeRow(w, cells...)
		}
	}
	if !found {
		fmt.Fprint(w, "#  No sites found matching all criteria\n")
	}
}

func legacyCells(v gauge.DailyValue) (value, codes string) {
	letters := map[string]string{"ESTIMATED": "e", "REVISED": "R", "ICE": "Ice", "EQUIP": "Eqp", "BACKWATER": "Bkw"}
	list := []string{"A"}
	if v.Approval == gauge.Provisional {
		list[0] = "P"
	}
	for _, word := range words(v.Qualifiers) {
		list = append(list, cmp.Or(letters[word], word))
	}
	switch last := len(list) - 1; {
	case !v.Missing:
		value = number(v.Value)
	case last > 0: // the reason stands in the value's place
		value, list = list[last], list[:last]
	}
	return value, strings.Join(list, ":")
}

func (s *Server) serveLegacyPeaks(w http.ResponseWriter, r *http.Request) {
	stations := s.named(r)
	if len(stations) != 1 || len(stations[0].peaks) == 0 {
		fmt.Fprint(w, nothingFound)
		return
	}
	st := stations[0]
	writeHeader(w, "agency_cd", "site_no", "peak_dt", "peak_tm",
		"peak_va", "peak_cd", "gage_ht", "gage_ht_cd", "year_last_pk")
	for _, year := range slices.Sorted(maps.Keys(st.peaks)) {
		peak := st.peaks[year].value
		var value, height, since string
		if !peak.Missing {
			value = number(peak.Value)
		}
		if peak.GageHeight != nil {
			height = number(*peak.GageHeight)
		}
		if peak.HighestSince != 0 {
			since = fmt.Sprint(peak.HighestSince)
		}
		date := fmt.Sprintf("%04d-%02d-%02d", peak.Date.Year, int(peak.Date.Month), peak.Date.Day)
		writeRow(w, "USGS", string(st.ID), date, peak.Time, value,
			string(peak.Codes), height, peak.GageHeightCodes, since)
	}
}

// serveLegacySites answers 404 when nothing matches.
func (s *Server) serveLegacySites(w http.ResponseWriter, r *http.Request) {
	query := r.URL.Query()
	stations := s.named(r)
	if !query.Has("sites") {
		stations = s.selected(func(st *station) bool {
			return len(st.daily)+len(st.peaks) > 0 && st.inBox(query.Get("bBox")) &&
				strings.HasPrefix(st.HUC, query.Get("huc")) &&
				strings.HasPrefix(st.State, query.Get("stateCd")) && strings.HasPrefix(st.County, query.Get("countyCd"))
		})
	}
	if len(stations) == 0 {
		http.Error(w, nothingFound, http.StatusNotFound)
		return
	}
	writeHeader(w, "agency_cd", "site_no", "station_nm", "site_tp_cd", "dec_lat_va",
		"dec_long_va", "state_cd", "county_cd", "huc_cd", "drain_area_va")
	for _, st := range stations {
		var latitude, longitude, area string
		if st.Position != nil {
			latitude, longitude = number(st.Position.Latitude), number(st.Position.Longitude)
		}
		if st.DrainageArea != nil {
			area = number(st.DrainageArea.In(gauge.US))
		}
		writeRow(w, "USGS", string(st.ID), st.Name, "ST", latitude, longitude,
			st.State, strings.TrimPrefix(st.County, st.State), st.HUC, area)
	}
}
