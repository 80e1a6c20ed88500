package nationtest

import (
	"cmp"
	"fmt"
	"math"
	"net/http"
	"strconv"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

func whole(text string, otherwise int) int {
	n, _ := strconv.Atoi(text)
	return cmp.Or(n, otherwise)
}

func single(value float64) float64 { return float64(float32(value)) }

// serveGeoMet mixes levels and minima with the peaks, and drops a date that is not whole.
func (s *Server) serveGeoMet(w http.ResponseWriter, r *http.Request) {
	q, collection := r.URL.Query(), r.PathValue("collection")
	var features []object
	for _, st := range s.matching(gauge.Canada, q.Get("STATION_NUMBER"), q.Get("PROV_TERR_STATE_LOC"), q.Get("bbox")) {
		latitude, longitude := position(st)
		add := func(properties object) {
			properties["STATION_NUMBER"], properties["STATION_NAME"] = st.ID.Number(), st.Name
			features = append(features, object{
				"type": "Feature", "properties": properties,
				"geometry": object{"coordinates": []any{longitude, latitude}},
			})
		}
		switch collection {
		case "hydrometric-stations":
			add(object{"DRAINAGE_AREA_GROSS": area(st)})
		case "hydrometric-daily-mean":
			for _, v := range st.Means {
				add(object{"DATE": v.Day.String(), "DISCHARGE": flow(v, single), "LEVEL": 1.5})
			}
		case "hydrometric-annual-peaks":
			for _, p := range st.Peaks {
				var date any
				if _, known := p.Date.Known(); known {
					date = p.Date.String() + "T23:00"
				}
				value := p.Value
				for _, k := range [][2]string{{"Discharge", "Maximum"},
					{"Discharge", "Minimum"}, {"Water Level", "Maximum"}} {
					add(object{
						"IDENTIFIER": fmt.Sprintf("%s.%d.%s.%s", st.Name, p.Date.Year, k[0], k[1]), "DATE": date,
						"DATA_TYPE_EN": k[0], "PEAK_CODE_EN": k[1], "PEAK": single(value),
					})
					value /= 100
				}
			}
		}
	}
	matched, offset := len(features), whole(q.Get("offset"), 0)
	if collection == "hydrometric-daily-mean" {
		features = kept(s, features)
	}
	features, links := page(s, features, offset, whole(q.Get("limit"), 500)), []object{}
	if len(features) == s.pageSize { // even a last page that is full links on, and the count stops here
		matched, links = offset+len(features), []object{{"rel": "next", "href": "https://geomet.invalid/"}}
	}
	writeJSON(w, http.StatusOK, object{
		"type": "FeatureCollection", "features": features, "links": links,
		"numberMatched": matched, "numberReturned": len(features),
	})
}

func (s *Server) serveStationInfo(w http.ResponseWriter, r *http.Request) {
	var data []object
	for _, st := range s.matching(gauge.Britain, strings.Trim(r.URL.Query().Get("station"), "*"), "", "") {
		latitude, longitude := position(st)
		row := object{
			"id": whole(st.ID.Number(), 0), "name": st.Name, "catchment-area": area(st), "latitude": latitude,
			"longitude": longitude, "nrfa-peak-flow": len(st.Peaks) > 0, "gdf-start-date": nil, "lat-long": object{},
		}
		if len(st.Means) > 0 {
			row["gdf-start-date"] = st.Means[0].Day.String()
		}
		for _, d := range st.Descriptors {
			row[d.Name] = d.Value
		}
		data = append(data, row)
	}
	if data == nil {
		http.Error(w, "unknown station", http.StatusBadRequest)
		return
	}
	writeJSON(w, http.StatusOK, object{"data": data})
}

func (s *Server) serveTimeSeries(w http.ResponseWriter, r *http.Request) {
	q := r.URL.Query()
	st := s.stations[gauge.Britain.Site(q.Get("station"))]
	switch asked := q.Get("format") + " " + q.Get("data-type"); {
	case asked == "json-object gdf" && len(st.Means) > 0:
		stream := []any{}
		for _, v := range kept(s, st.Means) {
			stream = append(stream, v.Day.String(), flow(v, unchanged))
		}
		writeJSON(w, http.StatusOK, object{
			"station": object{"id": whole(st.ID.Number(), 0)}, "data-type": object{"id": "gdf", "units": "m3/s"},
			"data-stream": stream,
		})
	case asked == "feh-data amax-flow" && len(st.Peaks) > 0:
		w.Header().Set("Content-Type", "text/csv")
		fmt.Fprintf(w, "[STATION NUMBER]\n%s\n[END]\n[AM Details]\nYear Type,Water Year,Oct\n[END]\n[AM Rejected]\n",
			st.ID.Number())
		for _, p := range st.Peaks {
			if p.Codes.Has(gauge.CodeRejected) {
				fmt.Fprintf(w, "%d,%[1]d\n", gauge.October.YearOfDate(p.Date)-1)
			}
		}
		fmt.Fprint(w, "[END]\n[AM Values]\n")
		for _, p := range st.Peaks {
			fmt.Fprintf(w, "%s %s:00Z, %8.3f,-9999.000\n", p.Date, cmp.Or(p.Time, "12:00"), p.Value)
		}
		fmt.Fprint(w, "[END]\n")
	default:
		http.Error(w, "no such series", http.StatusBadRequest)
	}
}

// servePaged answers 206 while there is more, with a link to the provider's own host.
func (s *Server) servePaged(w http.ResponseWriter, r *http.Request, rows []object, count int) {
	q := r.URL.Query()
	offset := whole(q.Get("cursor"), 0)
	data := page(s, rows, offset, whole(q.Get("size"), 1000))
	body, status := object{"count": count, "next": nil, "data": data}, http.StatusOK
	if offset += len(data); offset < len(rows) {
		q.Set("cursor", strconv.Itoa(offset))
		body["next"], status = "https://hubeau.invalid"+r.URL.Path+"?"+q.Encode(), http.StatusPartialContent
	}
	writeJSON(w, status, body)
}

func siteCode(st Station) string { return st.ID.Number()[:8] }

// serveObservations gives litres a second, and for a site's code each value twice.
func (s *Server) serveObservations(w http.ResponseWriter, r *http.Request) {
	q := r.URL.Query()
	var rows []object
	for _, st := range s.matching(gauge.France, "", "", "") {
		stations := map[string][]any{st.ID.Number(): {st.ID.Number()}, siteCode(st): {st.ID.Number(), nil}}
		days := map[string][]gauge.DailyValue{"QmnJ": st.Means, "QIXnJ": st.Maxima}[q.Get("grandeur_hydro_elab")]
		for _, v := range since(days, q.Get("date_debut_obs_elab")) {
			for _, station := range stations[q.Get("code_entite")] {
				rows = append(rows, object{
					"code_site": siteCode(st), "code_station": station,
					"date_obs_elab": v.Day.String(), "code_statut": 16,
					"resultat_obs_elab":   flow(v, func(value float64) float64 { return math.Round(value * 1000) }),
					"grandeur_hydro_elab": q.Get("grandeur_hydro_elab"), "code_qualification": 20,
				})
			}
		}
	}
	s.servePaged(w, r, kept(s, rows), len(rows))
}

func (s *Server) serveReferentiel(w http.ResponseWriter, r *http.Request) {
	q := r.URL.Query()
	var rows []object
	for _, st := range s.matching(gauge.France, q.Get("code_station"), q.Get("code_departement"), q.Get("bbox")) {
		latitude, longitude := position(st)
		if r.PathValue("list") == "stations" {
			rows = append(rows, object{
				"code_site": siteCode(st), "code_station": st.ID.Number(), "libelle_station": st.Name,
				"latitude_station": latitude, "longitude_station": longitude,
			})
		} else if q.Get("code_site") == siteCode(st) {
			rows = append(rows, object{
				"code_site": siteCode(st), "libelle_site": st.Name, "surface_bv": area(st),
				"latitude_site": latitude, "longitude_site": longitude,
			})
		}
	}
	s.servePaged(w, r, rows, len(rows))
}

// serveWaterData lists an empty series beside each real one. An id is the station's number and the series' name.
func (s *Server) serveWaterData(w http.ResponseWriter, r *http.Request) {
	q := r.URL.Query()
	if q.Get("request") == "getTimeseriesValues" {
		number, name, _ := strings.Cut(q.Get("ts_id"), "/")
		st := s.stations[gauge.Australia.Site(number)]
		days := since(map[string][]gauge.DailyValue{
			"DMQaQc.Merged.DailyMean.24HR": st.Means, "DMQaQc.Merged.DailyMax.24HR": st.Maxima,
		}[name], q.Get("from"))
		data := [][]any{}
		for _, v := range kept(s, days) {
			data = append(data, []any{v.Day.String() + "T00:00:00.000+10:00", flow(v, unchanged), 10})
		}
		writeJSON(w, http.StatusOK, []object{
			{"ts_id": q.Get("ts_id"), "rows": strconv.Itoa(len(days)), "columns": q.Get("returnfields"), "data": data},
		})
		return
	}
	list := [][]string{{"station_name", "station_no", "ts_id", "ts_name", "parametertype_name"}}
	if q.Get("request") == "getStationList" {
		list[0] = []string{"station_name", "station_no", "station_latitude", "station_longitude"}
	}
	for _, st := range s.matching(gauge.Australia, q.Get("station_no"), "", "") {
		latitude, longitude := position(st)
		number, name := st.ID.Number(), q.Get("ts_name")
		if q.Get("request") == "getStationList" {
			list = append(list, []string{st.Name, number, fmt.Sprint(latitude), fmt.Sprint(longitude)})
			continue
		}
		for _, id := range []string{"empty", number + "/" + name} {
			list = append(list, []string{st.Name, number, id, name, q.Get("parametertype_name")})
		}
	}
	if len(list) == 1 {
		writeJSON(w, http.StatusOK, []string{"No matches."})
		return
	}
	writeJSON(w, http.StatusOK, list)
}
