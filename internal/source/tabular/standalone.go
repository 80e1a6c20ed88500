package tabular

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
	"github.com/freshet-hydro/freshet/internal/stat/lmoment"
)

// MaxStandaloneRows bounds what an analysis without a database holds in memory.
const MaxStandaloneRows = 2_000_000

// ErrTooManyRows is the error for input past MaxStandaloneRows.
var ErrTooManyRows = fmt.Errorf(
	"the file has more than the limit of %d values for an analysis without a database", MaxStandaloneRows)

// each calls read at every row, within the limit.
func (p *Plain) each(read func() error) error {
	for p.Next() {
		if p.Count() > MaxStandaloneRows {
			return textio.AtLine(p.Line(), ErrTooManyRows)
		}
		if err := read(); err != nil {
			return textio.AtLine(p.Line(), err)
		}
	}
	return p.Err()
}

// Interval is one year of a record in the terms of Bulletin 17C: the range in
// which its peak lies, and the range of peaks that would have been recorded.
// An upper end may be infinite.
type Interval struct {
	Year                           gauge.WaterYear
	FlowLower, FlowUpper           float64
	ThresholdLower, ThresholdUpper float64
	// Historic is false throughout a table without such a column.
	Historic bool
}

// AsYear returns the row as Bulletin 17 reads it.
func (i Interval) AsYear() bulletin17.Year {
	year := bulletin17.Year{
		WaterYear: i.Year,
		Flow:      bulletin17.Range{Lower: i.FlowLower, Upper: i.FlowUpper},
		Perceived: bulletin17.Range{Lower: i.ThresholdLower, Upper: i.ThresholdUpper},
	}
	if i.Historic {
		year.Origin = bulletin17.Historic
	}
	return year
}

// IsIntervals reports whether a table gives each year's flow as a range.
func (p *Plain) IsIntervals() bool { return p.Has("flow_lower", "flow_upper") }

// ReadIntervals reads the intervals of one site: the only one, or the one that the hints name.
func (p *Plain) ReadIntervals() (site gauge.SiteID, intervals []Interval, err error) {
	if !p.roles.has(intake.RoleYear) || !p.Has("threshold_lower", "threshold_upper") {
		return "", nil, p.Errorf("a table of intervals needs the columns water_year, " +
			"flow_lower, flow_upper, threshold_lower and threshold_upper")
	}
	ids, err := intake.NewSiteColumn(p.Table, p.roles[intake.RoleSite], p.hints)
	if err != nil {
		return "", nil, err
	}
	bounds := [4]int{p.Find("flow_lower"), p.Find("flow_upper"), p.Find("threshold_lower"), p.Find("threshold_upper")}
	site, historic, lines := p.hints.Site, p.Find("historic"), map[gauge.WaterYear]int{}
	err = p.each(func() error {
		id, err := ids.ID()
		switch {
		case err != nil, id != site && p.hints.Site != "":
			return err
		case id != site && site != "":
			return fmt.Errorf("the table is of several sites, such as %s and %s; choose one with --site", site, id)
		}
		interval, err := p.readInterval(bounds, historic)
		if line := lines[interval.Year]; err == nil && line != 0 {
			return fmt.Errorf("water year %d is also on line %d", interval.Year, line)
		}
		site, lines[interval.Year], intervals = id, p.Line(), append(intervals, interval)
		return err
	})
	return site, intervals, err
}

func (p *Plain) readInterval(bounds [4]int, historic int) (interval Interval, err error) {
	year, err := p.Whole(p.roles[intake.RoleYear])
	if err != nil {
		return interval, err
	}
	var ends [4]float64
	for i, column := range bounds {
		if ends[i], err = p.bound(column); err != nil {
			return interval, err
		}
	}
	interval = Interval{gauge.WaterYear(year), ends[0], ends[1], ends[2], ends[3], false}
	if ends[0] > ends[1] || ends[2] > ends[3] || math.IsInf(ends[0], 1) {
		return interval, errors.New("a lower end lies above its upper end")
	}
	interval.Historic, err = p.isSet(historic)
	return interval, err
}

// isSet reads a cell that says yes or no. An empty one says no.
func (p *Plain) isSet(column int) (bool, error) {
	switch strings.ToLower(p.Text(column)) {
	case "true", "yes", "y", "t":
		return true, nil
	case "", "false", "no", "n", "f":
		return false, nil
	}
	flag, err := p.Required(column)
	if err != nil || flag != 0 && flag != 1 {
		return false, p.Fault(column, fmt.Errorf("%s is neither 0 nor 1", textio.Quote(p.Cell(column))))
	}
	return flag == 1, nil
}

// bound reads an end of a range. PeakFQ writes 1E+20 for infinity.
func (p *Plain) bound(column int) (float64, error) {
	if slices.Contains([]string{"inf", "infinity", "∞"}, strings.ToLower(strings.TrimPrefix(p.Cell(column), "+"))) {
		return math.Inf(1), nil
	}
	value, err := p.Required(column)
	if value < 0 {
		return 0, p.Fault(column, errors.New("a flow cannot be negative"))
	}
	if value >= 1e20 {
		value = math.Inf(1)
	}
	return value, err
}

// ReadYearly reads a year and a value from each row. A year with no value is left out.
func (p *Plain) ReadYearly() (name string, values map[gauge.WaterYear]float64, err error) {
	years := p.roles[intake.RoleYear]
	if len(p.Columns) != 2 || years == textio.Absent {
		return "", nil, p.Errorf("the table needs two columns: the year, and its value")
	}
	values, lines := map[gauge.WaterYear]float64{}, map[int]int{}
	err = p.each(func() error {
		year, yearErr := p.Year(years)
		value, present, err := p.Number(1 - years)
		if err = cmp.Or(yearErr, err); err == nil && lines[year] != 0 {
			return fmt.Errorf("the year %d is also on line %d", year, lines[year])
		}
		if lines[year] = p.Line(); present {
			values[gauge.WaterYear(year)] = value
		}
		return err
	})
	if name = "the covariate"; p.Named {
		name = p.Columns[1-years].Name
	}
	return name, values, err
}

// SiteMoments is one row of a table of sample L-moments.
type SiteMoments struct {
	Site    gauge.SiteID
	N       int
	Moments lmoment.Moments
}

var momentHeadings = [...][]string{
	{"n", "record_length", "years", "nrec"}, {"mean", "l1"}, {"t", "lcv", "t2", "tau", "tau2"},
	{"t3", "lskewness", "lskew", "lca", "tau3"}, {"t4", "lkurtosis", "lkurt", "tau4"}, {"t5", "tau5"},
}

// IsMoments reports whether a table holds the L-moments of sites.
func (p *Plain) IsMoments() bool {
	return p.Find(momentHeadings[3]...) != textio.Absent || p.Find(momentHeadings[4]...) != textio.Absent
}

// ReadMoments reads site_id,n,mean,t,t3,t4,t5. Without the last column t5 is zero.
func (p *Plain) ReadMoments() (sites []SiteMoments, err error) {
	var columns [len(momentHeadings)]int
	for i, names := range momentHeadings {
		if columns[i] = p.Find(names...); columns[i] == textio.Absent && names[0] != "t5" {
			return nil, p.Errorf(
				"the table of L-moments has no column %s; it needs site_id, n, mean, t, t3, t4 and t5", names[0])
		}
	}
	if columns[5] == textio.Absent {
		p.File.Notef("the table has no column t5, which only the Wakeby distribution needs, so it was taken as zero")
	}
	site := p.roles[intake.RoleSite]
	if site == textio.Absent {
		site = p.roles[intake.RoleName]
	}
	if site == textio.Absent {
		return nil, p.Errorf("the table of L-moments has no column site_id; name one with --columns site=COLUMN")
	}
	ids, err := intake.NewSiteColumn(p.Table, site, p.hints)
	if err != nil {
		return nil, err
	}
	lines := map[gauge.SiteID]int{}
	err = p.each(func() error {
		row, err := p.readMoments(columns)
		if err != nil {
			return err
		}
		if row.Site, err = ids.ID(); err == nil && lines[row.Site] != 0 {
			return fmt.Errorf("site %s is also on line %d", row.Site, lines[row.Site])
		}
		sites, lines[row.Site] = append(sites, row), p.Line()
		return err
	})
	return sites, err
}

func (p *Plain) readMoments(columns [len(momentHeadings)]int) (row SiteMoments, err error) {
	if row.N, err = p.Whole(columns[0]); err != nil {
		return row, err
	}
	var values [5]float64
	for i, column := range columns[1:] {
		if column == textio.Absent {
			continue
		}
		if values[i], err = p.Required(column); err != nil {
			return row, err
		}
		if i > 0 && math.Abs(values[i]) > 1 {
			return row, p.Fault(column,
				fmt.Errorf("an L-moment ratio lies between -1 and 1, which %g does not", values[i]))
		}
	}
	row.Moments = lmoment.Moments{L1: values[0], L2: values[0] * values[1], T3: values[2], T4: values[3], T5: values[4]}
	return row, nil
}
