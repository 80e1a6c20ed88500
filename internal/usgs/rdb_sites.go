package usgs

import (
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// IsSiteTable reports whether a table is a list of sites from NWIS or the API.
func IsSiteTable(table *textio.Table) bool {
	return table.Has("site_no", "station_nm", "site_tp_cd") ||
		table.Has("monitoring_location_number", "monitoring_location_name") && !table.Has("value")
}

// ReadSiteTable reads a list of sites. Areas are in square miles.
func ReadSiteTable(table *textio.Table, hints intake.Hints, out *intake.Output) error {
	find := table.Find
	ids, err := intake.NewSiteColumn(table, find("site_no", "monitoring_location_number"), hints)
	if err != nil {
		return err
	}
	var (
		sites               = nwisSites{SiteColumn: ids, table: table, agency: find("agency_cd", "agency_code")}
		name, area          = find("station_nm", "monitoring_location_name"), find("drain_area_va", "drainage_area")
		latitude, longitude = find("dec_lat_va", "y"), find("dec_long_va", "x")
		state, county       = find("state_cd", "state_code"), find("county_cd", "county_code")
		huc, altitude       = find("huc_cd", "hydrologic_unit_code"), find("alt_va", "altitude")
	)
	for out.Err() == nil && table.Next() {
		out.Rows++
		site := gauge.Site{Name: table.Text(name)}
		if site.ID, err = sites.id(); err != nil {
			return err
		}
		if site.Position, err = intake.ReadPosition(table, latitude, longitude); err != nil {
			return err
		}
		squareMiles, _, err := table.Number(area)
		if err != nil {
			return err
		}
		site.DrainageArea = intake.NewArea(squareMiles, gauge.SquareMiles)
		feet, present, err := table.Number(altitude)
		if err != nil {
			return err
		}
		if present {
			site.Descriptors = altitudeOf(feet)
		}
		intake.SetCodes(&site, table.Text(state), table.Text(county), table.Text(huc))
		out.SiteRow(site)
	}
	return table.Err()
}

// altitudeOf describes a site by the height of its gauge above the datum.
func altitudeOf(feet float64) []gauge.Descriptor {
	return []gauge.Descriptor{{Name: "altitude_ft", Value: feet}}
}
