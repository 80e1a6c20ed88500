package tabular

import (
	"fmt"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// recordReader reads the rows of a table of records.
type recordReader struct {
	Plain
	out     *intake.Output
	step    step
	clock   clock
	columns []valueColumn
	// sites is nil in a wide table.
	sites                               *intake.SiteColumn
	described                           gauge.SiteID
	variable, basis, approved, historic int
	// series holds each column's series for what the last row stated.
	stated statements
	series []intake.Series
}

// ReadRecords reads daily, instantaneous or annual values, and names which they were.
func (p Plain) ReadRecords(out *intake.Output) (format string, err error) {
	r := recordReader{Plain: p, out: out, clock: p.clock()}
	r.variable, r.basis, r.approved = p.Find("variable", "parameter"),
		p.Find("basis"), p.Find("approved", "approval_status")
	r.historic = p.Find("historic")
	p.roles["approved"], p.roles["historic"] = r.approved, r.historic
	if r.columns, err = p.valueColumns(); err != nil {
		return "table", err
	}
	if r.step, err = p.step(p.Columns[r.columns[0].index]); err != nil {
		return "table", err
	}
	format = "table of " + string(r.step)
	if r.columns[0].site != "" {
		format += ", a column for each site"
	} else if r.sites, err = intake.NewSiteColumn(p.Table, p.roles[intake.RoleSite], p.hints); err != nil {
		return format, err
	}
	for out.Err() == nil && p.Next() {
		out.Rows += len(r.columns)
		if err := r.readRow(); err != nil {
			return format, textio.AtLine(p.Line(), err)
		}
	}
	return format, p.Err()
}

func (r *recordReader) readRow() error {
	site, err := r.site()
	if err != nil {
		return err
	}
	stamp, dated, err := r.clock.read(r.Table)
	if err != nil {
		return err
	}
	stated := statements{r.Text(r.roles[intake.RoleUnit]), r.Text(r.variable), r.Text(r.basis)}
	switch {
	case !dated:
		r.out.Skip(site, r.Line(), len(r.columns), "the row has no date")
		return nil
	case stated.variable != "" && variableNamed(textio.Key(stated.variable)) == "":
		r.out.Skip(site, r.Line(), len(r.columns),
			fmt.Sprintf("%s is neither discharge nor precipitation", textio.Quote(stated.variable)))
		return nil
	case r.series == nil || stated != r.stated:
		r.stated, r.series = stated, make([]intake.Series, len(r.columns))
		for i, column := range r.columns {
			if r.series[i], err = r.quantity(r.Columns[column.index], stated, r.step); err != nil {
				return r.Fault(column.index, err)
			}
		}
	}
	for i, column := range r.columns {
		series := r.series[i]
		series.Record.Site = site + column.site // one of them is empty
		if err := r.readValue(series, stamp, column.index); err != nil {
			return err
		}
	}
	return nil
}

// site returns the site of a long table's row, and sends its name and position when it changes.
func (r *recordReader) site() (gauge.SiteID, error) {
	if r.sites == nil {
		return "", nil
	}
	id, err := r.sites.ID()
	if err != nil || id == r.described {
		return id, err
	}
	site := gauge.Site{ID: id, Name: r.Text(r.roles[intake.RoleName])}
	site.Position, err = intake.ReadPosition(r.Table, r.roles[intake.RoleLatitude], r.roles[intake.RoleLongitude])
	if r.described = id; err == nil && (site.Name != "" || site.Position != nil) {
		r.out.Site(site)
	}
	return id, err
}

func (r *recordReader) readValue(series intake.Series, stamp textio.Stamp, column int) error {
	value, err := intake.DailyCell(r.Table, column)
	if err != nil {
		return err
	}
	codes := ""
	if r.sites != nil {
		codes = r.Text(r.roles[intake.RoleCodes])
	}
	if value.Missing && (r.step == annual || r.sites == nil && value.Qualifiers == "") {
		r.out.Skip(series.Record.Site, r.Line(), 1, "the cell has no value")
		return nil
	}
	if r.step == annual {
		historic, err := r.isSet(r.historic)
		if err != nil {
			return err
		}
		if historic {
			codes += "," + string(gauge.CodeHistoric)
		}
		r.out.Peak(series,
			gauge.Peak{Date: stamp.Date, Time: timeOfDay(stamp), Value: value.Value, Codes: intake.PeakCodes(codes)})
		return nil
	}
	if codes != "" {
		approval, qualifiers := intake.DailyCodes(codes)
		value.Approval, value.Qualifiers = approval, intake.JoinQualifiers(value.Qualifiers, qualifiers)
	}
	switch strings.ToLower(r.Cell(r.approved)) {
	case "1", "true", "yes", "approved":
		value.Approval = gauge.Approved
	case "0", "false", "no", "provisional":
		value.Approval = gauge.Provisional
	}
	if r.step == readings {
		return r.out.Reading(series, stamp, value, r.Line())
	}
	if value.Day, err = stamp.Day(); err == nil {
		r.out.Daily(series, value)
	}
	return err
}

// timeOfDay leaves out midnight, which programs add to dates that have no time.
func timeOfDay(stamp textio.Stamp) string {
	if stamp.Clock == 0 {
		return ""
	}
	return fmt.Sprintf("%02d:%02d", int(stamp.Clock.Hours()), int(stamp.Clock.Minutes())%60)
}
