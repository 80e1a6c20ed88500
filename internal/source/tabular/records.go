package tabular

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// recordReader sends the entries of a table whose reading has been checked.
type recordReader struct {
	*Plain
	reading
	out *intake.Output
	// sites has the reader of each field's column of sites, or nil.
	sites                 []*intake.SiteColumn
	described             gauge.SiteID
	unit, variable, basis int
	approved, historic    int
	// areaSize is the size of one unit of the column of areas, once that is settled.
	areaSize *gauge.Area
	// series holds each field's series for what the last row stated.
	stated statements
	series []*intake.Series
}

// ReadRecords reads daily values, readings or peaks in any layout, and names which they were.
func (p *Plain) ReadRecords(out *intake.Output) (format string, err error) {
	r := recordReader{
		Plain: p, out: out, unit: p.roles[intake.RoleUnit],
		basis: p.roles[roleBasis], approved: p.roles[roleApproved], historic: p.roles[roleHistoric],
	}
	if r.reading, err = p.check(); err != nil {
		return "table", err
	}
	format = strings.TrimSuffix("table of "+string(r.reading.step)+", "+r.name, ", ")
	r.variable, r.series, out.Origin = p.roles[roleVariable], make([]*intake.Series, len(r.fields)), p.origin(r.reading)
	if p.noteMarks(r.marks); r.reading.step == listed {
		p.File.Notef("the rows were read as floods, several to a year, and each year's largest is its maximum; " +
			"a year without a row counts as not gauged")
	}
	byColumn := map[int]*intake.SiteColumn{}
	for _, f := range r.fields {
		if f.siteColumn != textio.Absent && byColumn[f.siteColumn] == nil {
			if byColumn[f.siteColumn], err = intake.NewSiteColumn(p.Table, f.siteColumn, p.hints); err != nil {
				return format, err
			}
		}
		r.sites = append(r.sites, byColumn[f.siteColumn])
	}
	w, err := p.newWalker(r.layout)
	for send := r.send; err == nil && out.Err() == nil && p.Next(); {
		out.Rows += len(r.fields)
		if stated := (statements{p.Text(r.unit), p.Text(r.variable), p.Text(r.basis)}); stated != r.stated {
			r.stated = stated
			clear(r.series)
		}
		err = w.entries(p.Table, send)
	}
	return format, cmp.Or(err, p.Err())
}

func (r *recordReader) send(e *entry) error {
	site, err := r.siteOf(e)
	if err != nil {
		return err
	}
	if !e.value.Missing && len(r.marks) > 0 && r.marks[e.value.Value] > 0 {
		e.value = gauge.DailyValue{Missing: true}
	}
	if reason := cmp.Or(e.leftOut, r.whyLeftOut(e)); reason != "" {
		r.out.Skip(site, r.Line(), 1, reason)
		return nil
	}
	if r.series[e.index] == nil {
		series, err := r.quantity(e.heading, r.stated, r.reading.step)
		if err != nil {
			return r.faultIn(*e.field, err)
		}
		r.series[e.index] = &series
	}
	series := *r.series[e.index]
	if series.Record.Site = site; r.reading.step.isPeaks() {
		return r.sendPeak(series, e)
	}
	return r.sendDay(series, e)
}

func (r *recordReader) whyLeftOut(e *entry) string {
	peaks := r.reading.step.isPeaks()
	switch {
	case e.value.Missing && (peaks || e.site != "" && e.value.Qualifiers == ""):
		return "the cell has no value"
	case e.at.Date.Year != 0 || r.lastDated == 0 && peaks:
		return ""
	case r.reading.step != annual:
		return "the row has no date"
	case r.Line() > r.lastDated && r.Cell(e.clock.date)+r.Cell(e.clock.year)+r.Cell(e.siteColumn) == "":
		r.File.Notef("line %d has %g below the last date, as a total has, and was left out; "+
			"if it is a flood of unknown date, write NA for its date", r.Line(), e.value.Value)
		return "the row has no date, and may be a total"
	}
	return ""
}

// siteOf returns the site of an entry, and sends a row's name and position when its site changes.
func (r *recordReader) siteOf(e *entry) (id gauge.SiteID, err error) {
	if e.site != "" {
		return e.site, nil
	}
	if id = r.site; r.sites[e.index] != nil {
		if id, err = r.sites[e.index].ID(); err != nil && e.leftOut != "" {
			return "", nil
		}
	}
	if err != nil || id == r.described || e.index > 0 {
		return id, err
	}
	site := gauge.Site{ID: id, Name: r.Text(r.roles[intake.RoleName])}
	site.Position, err = intake.ReadPosition(r.Table, r.roles[intake.RoleLatitude], r.roles[intake.RoleLongitude])
	if err == nil && r.axis.kind == textio.OfYear {
		site.DrainageArea, err = r.areaOfRow()
	}
	if r.described = id; err == nil && (site.Name != "" || site.Position != nil || site.DrainageArea != nil) {
		r.out.Site(site)
	}
	return id, err
}

// areaOfRow reads the drainage area in a table that has a row for each site.
func (r *recordReader) areaOfRow() (*gauge.Area, error) {
	if r.areaSize == nil {
		size, err := r.areaUnit()
		if err != nil {
			r.File.Notef("%v; until then it is not read", errors.Unwrap(err))
		}
		r.areaSize = &size
	}
	area, _, err := r.Number(r.roles[intake.RoleArea])
	return intake.NewArea(area*r.areaSize.Value, r.areaSize.Unit), err
}

var stepCodes = map[step]gauge.PeakCode{monthly: gauge.CodeMonthly, listed: gauge.CodeListed}

func (r *recordReader) sendPeak(series intake.Series, e *entry) error {
	historic, err := r.isSet(r.historic)
	if err != nil {
		return err
	}
	codes := r.Text(e.codes)
	if r.Convention.Qualifiers != nil {
		codes = r.Convention.Qualifiers(codes)
	}
	if codes += "," + string(stepCodes[r.reading.step]); historic {
		codes += "," + string(gauge.CodeHistoric)
	}
	r.out.Peak(series, gauge.Peak{
		Date: e.at.Date, Time: timeOfDay(e.at), Value: e.value.Value,
		Codes: intake.PeakCodes(codes), Calendar: r.reading.calendar,
	})
	return nil
}

func (r *recordReader) sendDay(series intake.Series, e *entry) (err error) {
	value := e.value
	if codes := r.Text(e.codes); codes != "" && r.Convention.Qualifiers != nil {
		value.Qualifiers = intake.JoinQualifiers(value.Qualifiers, r.Convention.Qualifiers(codes))
	} else if codes != "" {
		approval, qualifiers := intake.DailyCodes(codes)
		value.Approval, value.Qualifiers = approval, intake.JoinQualifiers(value.Qualifiers, qualifiers)
	}
	if r.approved != textio.Absent {
		value.Approval = cmp.Or(approvals[r.Columns[r.approved].Key+r.Cell(r.approved)],
			approvals[strings.ToLower(r.Cell(r.approved))], value.Approval)
	}
	if r.reading.step == readings {
		return r.out.Reading(series, e.at, value, r.Line())
	}
	if value.Day, err = e.at.Day(); err == nil {
		r.out.Daily(series, value)
	}
	return err
}

// approvals are by cell or, for Brazil's two levels of review, by heading and cell.
var approvals = map[string]gauge.Approval{
	"1": gauge.Approved, "true": gauge.Approved, "yes": gauge.Approved, "approved": gauge.Approved,
	"0": gauge.Provisional, "false": gauge.Provisional, "no": gauge.Provisional, "provisional": gauge.Provisional,
	"nivelconsistencia1": gauge.Provisional, "nivelconsistencia2": gauge.Approved,
}

// timeOfDay leaves out midnight, which programs add to dates that have no time.
func timeOfDay(stamp textio.Stamp) string {
	if stamp.Clock == 0 {
		return ""
	}
	return fmt.Sprintf("%02d:%02d", int(stamp.Clock.Hours()), int(stamp.Clock.Minutes())%60)
}
