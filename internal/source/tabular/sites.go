package tabular

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// label matches the name of a column whose numbers label rather than measure.
var label = regexp.MustCompile(
	`^(no|fid|objectid|row|index|state|county|unnamed_\d+|huc_?\d*|fips.*|.*code)$|(^|_)(id|cd|no)$`)

// numberWithUnit matches cells like 45% and 812 mm.
var numberWithUnit = regexp.MustCompile(`^[+-]?\d[\d.,]*(\pZ?[%°]|\pZ\pL)\S{0,4}$`)

// siteReader reads the rows of a table of site attributes.
type siteReader struct {
	*Plain
	state, county, huc int
	// area is the size of one unit of the area column.
	area        gauge.Area
	descriptors []descriptorColumn
}

type descriptorColumn struct {
	index int
	name  string
}

// ReadSites reads the name, position, drainage area and numeric descriptors of
// each site. A standalone table needs no ids: its names or row numbers serve.
func (p *Plain) ReadSites(out *intake.Output) error {
	r := siteReader{
		Plain: p, state: p.Find("state_cd", "state_code", "state_fips"),
		huc:    p.Find("huc_cd", "huc", "huc12", "huc10", "huc8"),
		county: p.Find("county_cd", "county_code", "county_fips", "fips_site"),
	}
	var ids *intake.SiteColumn
	var err error
	if p.roles.has(intake.RoleSite) {
		if ids, err = intake.NewSiteColumn(p.Table, p.roles[intake.RoleSite], p.hints); err != nil {
			return err
		}
	}
	if r.area, err = p.areaUnit(); err != nil {
		return err
	}
	if r.descriptors, err = p.descriptorColumns(); err != nil {
		return err
	}
	for out.Err() == nil && p.Next() {
		out.Rows++
		site, err := r.readRow()
		if err == nil && ids != nil {
			site.ID, err = ids.ID()
		} else if err == nil {
			site.ID, err = gauge.ParseSiteID(cmp.Or(intake.CleanName(site.Name), strconv.Itoa(p.Count())))
		}
		if err != nil {
			return textio.AtLine(p.Line(), err)
		}
		out.SiteRow(site)
	}
	return p.Err()
}

func (r siteReader) readRow() (site gauge.Site, err error) {
	site.Name = r.Text(r.roles[intake.RoleName])
	intake.SetCodes(&site, r.Text(r.state), r.Text(r.county), r.Text(r.huc))
	if site.Position, err = intake.ReadPosition(r.Table,
		r.roles[intake.RoleLatitude], r.roles[intake.RoleLongitude]); err != nil {
		return site, err
	}
	area, _, err := r.Number(r.roles[intake.RoleArea])
	if err != nil {
		return site, err
	}
	if area < 0 {
		return site, r.Fault(r.roles[intake.RoleArea], fmt.Errorf("an area cannot be %g", area))
	}
	site.DrainageArea = intake.NewArea(area*r.area.Value, r.area.Unit)
	for _, column := range r.descriptors {
		value, present, err := r.Number(column.index)
		if err != nil && textio.IsNumber(r.Cell(column.index)) {
			return site, err
		}
		if err != nil {
			r.File.Notef("%v, so it was left out", err)
		}
		if present {
			site.Descriptors = append(site.Descriptors, gauge.Descriptor{Name: column.name, Value: value})
		}
	}
	return site, nil
}

// descriptorColumns returns the columns without a role that mostly hold numbers.
func (p *Plain) descriptorColumns() ([]descriptorColumn, error) {
	balance, suffixed := make([]int, len(p.Columns)), make([]string, len(p.Columns))
	err := p.Rescan(func(row *textio.Table) error {
		for i := range balance {
			if cell := row.Text(i); textio.IsNumber(cell) {
				balance[i]++
			} else if cell != "" {
				balance[i]--
				if suffixed[i] == "" && numberWithUnit.MatchString(cell) {
					suffixed[i] = strings.Clone(cell)
				}
			}
		}
		return nil
	})
	var columns []descriptorColumn
	seen := map[string]bool{}
	for i, column := range p.Columns {
		name := strings.Join(textio.Words(column.Name), "_")
		if name == "" || p.roles.describesSite(i) || label.MatchString(name) {
			continue
		}
		if balance[i] <= 0 {
			if suffixed[i] != "" {
				p.File.Notef("%s holds %s and was left out; to use it, move the unit to the heading",
					p.Label(i), textio.Quote(suffixed[i]))
			}
			continue
		}
		if seen[name] {
			return nil, p.Errorf("two columns are named %s; rename one", textio.Quote(column.Name))
		}
		columns, seen[name] = append(columns, descriptorColumn{i, name}), true
	}
	return columns, err
}

func (r roles) describesSite(column int) bool {
	return column == r[intake.RoleSite] || column == r[intake.RoleName] || column == r[intake.RoleArea] ||
		column == r[intake.RoleLatitude] || column == r[intake.RoleLongitude]
}

var (
	squareMile      = gauge.Area{Value: 1, Unit: gauge.SquareMiles}
	squareKilometre = gauge.Area{Value: 1, Unit: gauge.SquareKilometres}
	hectare         = gauge.Area{Value: 0.01, Unit: gauge.SquareKilometres}
	acre            = gauge.Area{Value: 1.0 / 640, Unit: gauge.SquareMiles}
	smallAreas      = map[string]gauge.Area{
		"ha": hectare, "hectares": hectare, "ac": acre, "acre": acre,
		"acres": acre, "m2": {Value: 1e-6, Unit: gauge.SquareKilometres},
	}
)

// areaUnit returns the size of one unit of the area column.
func (p *Plain) areaUnit() (gauge.Area, error) {
	index := p.roles[intake.RoleArea]
	if index == textio.Absent {
		return gauge.Area{}, nil
	}
	column := p.Columns[index]
	if size, small := smallAreas[textio.Key(column.Remark)]; small {
		return size, nil
	}
	switch {
	// as NWIS and StreamStats define them
	case column.Unit == gauge.SquareMiles, column.Key == "drainareava", column.Key == "drnarea":
		return squareMile, nil
	case column.Unit == gauge.SquareKilometres:
		return squareKilometre, nil
	case p.hints.AreaUnit != "":
		return gauge.Area{Value: 1, Unit: p.hints.AreaUnit}, nil
	}
	return p.areaUnitOfKnownSites(index)
}

// areaUnitOfKnownSites compares a column with the areas already known. The two
// units differ by a factor of 2.59, far more than two surveys of one basin do.
func (p *Plain) areaUnitOfKnownSites(index int) (gauge.Area, error) {
	const tolerance = 0.1
	areas, compared, agree := 0, 0, map[gauge.Area]int{}
	err := p.Rescan(func(row *textio.Table) error {
		value, present, err := row.Number(index)
		id, _ := gauge.ParseSiteID(row.Cell(p.roles[intake.RoleSite])) // a bad id is reported later
		known := cmp.Or(p.hints.KnownSites[id], p.hints.KnownSites["0"+id])
		if present {
			areas++
		}
		if present && known.Value > 0 {
			compared++
			for _, unit := range []gauge.Area{squareMile, squareKilometre} {
				if math.Abs(value*unit.In(gauge.SI)/known.In(gauge.SI)-1) <= tolerance {
					agree[unit]++
				}
			}
		}
		return err
	})
	if err != nil || areas == 0 {
		return gauge.Area{}, err
	}
	for unit, n := range agree {
		if n >= 2 && n*5 >= compared*4 {
			p.File.Notef("%s states no unit; in %s it agrees with %d of the %d areas already known",
				p.Label(index), unit.Unit, n, compared)
			return unit, nil
		}
	}
	return gauge.Area{}, p.Errorf("%s does not state its unit; give --area-unit mi2 or --area-unit km2", p.Label(index))
}
