package export

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/store"
)

type point struct {
	Type        string     `json:"type"`
	Coordinates [2]float64 `json:"coordinates"`
}

type feature struct {
	Type     string       `json:"type"`
	ID       gauge.SiteID `json:"id"`
	Geometry *point       `json:"geometry"`
	// Properties has a key for each basis and return period, so no struct will do.
	Properties map[string]any `json:"properties"`
}

// GeoJSON writes sites with their design floods, as RFC 7946 has it. Each flood
// is in the list "floods", and also under a flat key such as
// instantaneous_100yr, which a map can be styled by.
func GeoJSON(ctx context.Context, db store.Reader, sites []gauge.Site, out io.Writer) error {
	buffer := bufio.NewWriter(out)
	fmt.Fprintln(buffer, `{"type":"FeatureCollection","features":[`)
	for i, site := range sites {
		floods, err := db.DesignFloods(ctx, site.ID)
		if err != nil {
			return err
		}
		f := feature{Type: "Feature", ID: site.ID, Properties: map[string]any{
			"site_id": site.ID, "name": site.Name, "drainage_area": nil, "area_unit": db.Units().AreaUnit(),
			"floods": append([]store.DesignFlood{}, floods...),
		}}
		if site.Position != nil {
			f.Geometry = &point{"Point", [2]float64{site.Position.Longitude, site.Position.Latitude}}
		}
		if site.DrainageArea != nil {
			f.Properties["drainage_area"] = site.DrainageArea.Value
		}
		for _, flood := range floods {
			f.Properties[floodKey(flood)], f.Properties[unitKey(flood)] = flood.Value, flood.Unit
		}
		if i > 0 {
			fmt.Fprint(buffer, ",")
		}
		if err := json.NewEncoder(buffer).Encode(f); err != nil {
			return err
		}
	}
	fmt.Fprintln(buffer, "]}")
	return buffer.Flush()
}

func floodKey(f store.DesignFlood) string { return fmt.Sprintf("%s_%.6gyr", f.Basis, f.ReturnPeriod) }

func unitKey(f store.DesignFlood) string { return string(f.Basis) + "_unit" }
