// Package tabular reads the tables that people make themselves: daily values
// and annual peaks, long or with a column for each site; attributes of sites;
// and the tables of intervals and of L-moments that single analyses take.
package tabular

import (
	"maps"
	"regexp"
	"slices"
	"strconv"

	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// headings gives the usual names of each role's column, the surest first.
var headings = map[intake.Role][]string{
	intake.RoleSite: {
		"site_id", "site_no", "site_number", "site_code", "station_id",
		"station_no", "station_number", "station_code", "staid",
		"gauge_id", "gage_id", "gauge_no", "gage_no", "usgs_id", "usgs_site",
		"location_id", "site", "station", "gauge", "gage", "stn", "id",
	},
	intake.RoleDate: {
		"date", "datetime", "timestamp", "peak_date", "date_of_peak",
		"peak_dt", "dates", "obs_date", "yyyymmdd", "datum", "fecha",
	},
	intake.RoleTime: {"time", "time_of_day", "peak_time", "hour", "hr", "hhmm"},
	intake.RoleYear: {"water_year", "wy", "water_yr", "wyear",
		"hydrological_year", "year", "yr", "yyyy", "years", "jahr", "année", "año"},
	intake.RoleMonth:    {"month", "mon", "mnth", "mo"},
	intake.RoleDay:      {"day", "dd", "dy"},
	intake.RoleUnit:     {"unit", "units", "unit_of_measure"},
	intake.RoleCodes:    {"codes", "code", "qualifiers", "qualifier", "flag", "flags", "symbol", "quality"},
	intake.RoleName:     {"name", "site_name", "station_name", "station_nm", "staname", "gauge_name", "gage_name"},
	intake.RoleLatitude: {"latitude", "lat", "dec_lat_va", "lat_gage", "gauge_lat", "lat_dd", "dec_lat"},
	intake.RoleLongitude: {"longitude", "lon", "long", "lng", "dec_long_va",
		"lng_gage", "gauge_lon", "lon_dd", "long_dd", "dec_long"},
	intake.RoleArea: {"drainage_area", "drain_area_va", "catchment_area",
		"basin_area", "drain_area", "drnarea", "drain", "area", "da"},
}

// A heading of values is a quantity, perhaps among words that qualify it.
const qualifying = `(annual|yearly|daily|mean|average|avg|max|maximum|total|instantaneous|inst|` +
	`observed|obs|gauged|river|stream|of)*`

var (
	valueHeading = regexp.MustCompile(
		`^` + qualifying +
			`((flows?|discharges?|q|peaks?|floods?|values?|ams|amax|maximum|maxima|` +
			`rain|rainfall|precip|precipitation|prcp|ppt)` + qualifying + `)+$|^annualmax$`)
	codesHeading = regexp.MustCompile(
		`^(peak|flow|discharge|q|value|quality|qualification|data)+(cd|codes?|flags?|qualifiers?|symbol(en)?)$`)
	rainHeading   = regexp.MustCompile(`rain|precip|prcp|ppt`)
	flowHeading   = regexp.MustCompile(`flow|discharge|flood|^q|q$`)
	annualHeading = regexp.MustCompile(`peak|annual|yearly|ams|amax`)
	// otherQuantity matches what is measured beside discharge, and is neither a value nor a site.
	otherQuantity = regexp.MustCompile(
		`stage|level|height|^gageht|depth|temp|^t(min|max|avg|mean)|snow|swe|evap|^pet$|sediment|turbid|` +
			`conduct|rank|skew|probab|^aep|returnperiod|^count|^index$|^unnamed|^min(imum|flow|q|$)|lowflow|baseflow|` +
			`^(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(uary|ruary|ch|il|e|y|ust|tember|ober|ember)?$`)
	// multiplied matches a heading whose numbers are in thousands or the like.
	multiplied = regexp.MustCompile(`(?i)(^|[^\d.])(1,?000|10\^\d|10³)($|\D)|thousand|kcfs`)
)

func isValueHeading(column textio.Column) bool {
	return valueHeading.MatchString(column.Stem) || column.Stem == "" && column.Unit != ""
}

var knownKeys = func() map[string]bool {
	keys := map[string]bool{"flowlower": true, "flowupper": true, "t3": true, "t4": true, "param": true}
	for _, names := range headings {
		for _, name := range names {
			keys[textio.Key(name)] = true
		}
	}
	return keys
}()

// Vocabulary returns the test for a heading that is usual or that the user has named.
func Vocabulary(hints intake.Hints) textio.Vocabulary {
	named := map[string]bool{}
	for _, name := range hints.Columns {
		named[textio.Key(name)] = !textio.IsDigits(name)
	}
	return func(column textio.Column) bool {
		return knownKeys[column.Key] || knownKeys[column.Stem] || named[column.Key] ||
			valueHeading.MatchString(column.Stem)
	}
}

// roles holds the column of each role, or textio.Absent.
type roles map[intake.Role]int

func (r roles) has(role intake.Role) bool { return r[role] != textio.Absent }

func (r roles) uses(column int) bool {
	for _, used := range r {
		if used == column {
			return true
		}
	}
	return false
}

// findRoles gives each role the column that the user named, or else the one
// with a usual heading.
func findRoles(table *textio.Table, hints intake.Hints) (roles, error) {
	found := roles{intake.RoleValue: textio.Absent}
	for _, role := range slices.Sorted(maps.Keys(hints.Columns)) {
		name := hints.Columns[role]
		column := table.Find(name)
		if number, err := strconv.Atoi(name); column == textio.Absent && err == nil && number >= 1 &&
			number <= len(table.Columns) {
			column = number - 1
		}
		if column == textio.Absent {
			return nil, table.Errorf("--columns names %s for the %s, but the table has no such column",
				textio.Quote(name), role)
		}
		found[role] = column
	}
	named := maps.Clone(found)
	for role, names := range headings {
		if _, given := named[role]; !given {
			if found[role] = table.Find(names...); named.uses(found[role]) {
				found[role] = textio.Absent
			}
		}
	}
	if !found.has(intake.RoleCodes) {
		found[intake.RoleCodes] = slices.IndexFunc(table.Columns, func(c textio.Column) bool {
			return codesHeading.MatchString(c.Key)
		})
	}
	found.fromFirstRow(table)
	return found, nil
}

// fromFirstRow finds the dates, and the sites of a table without a header, by
// how their cells look.
func (r roles) fromFirstRow(table *textio.Table) {
	head := table.Head()
	if len(head) == 0 {
		return
	}
	first := append(head[0], make([]string, len(table.Columns))...)
	for _, role := range []intake.Role{intake.RoleTime, intake.RoleDay, intake.RoleYear} {
		if !r.has(intake.RoleDate) && r.has(role) && textio.IsDate(first[r[role]]) &&
			len(first[r[role]]) > len("1999-00") {
			r[intake.RoleDate], r[role] = r[role], textio.Absent
		}
	}
	if r.has(intake.RoleDate) || r.has(intake.RoleYear) ||
		table.Named && r.has(intake.RoleSite) && len(table.Columns) > 3 {
		return
	}
	for column, cell := range first[:min(len(table.Columns)-1, 2)] {
		switch {
		case r.uses(column):
			continue
		case textio.IsDate(cell):
			r[intake.RoleDate] = column
		case !table.Named && textio.IsYear(cell) && column == len(table.Columns)-2:
			r[intake.RoleYear] = column
		default:
			continue
		}
		if column == 1 && !table.Named && !r.uses(0) {
			r[intake.RoleSite] = 0
		}
		return
	}
}
