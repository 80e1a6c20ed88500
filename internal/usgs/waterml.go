package usgs

import (
	"fmt"
	"html"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// watermlHeader is what any version of WaterML says of a series before its values.
type watermlHeader struct {
	agency, number, name       string
	latitude, longitude        textio.Scalar
	state, county, huc         string
	parameter, statistic, unit string
	noData                     textio.Scalar
}

func (h *watermlHeader) setProperty(name, value string) {
	switch name {
	case "stateCd":
		h.state = value
	case "countyCd":
		h.county = value
	case "hucCd":
		h.huc = value
	}
}

// watermlReader sends the series of a WaterML document to an output.
type watermlReader struct {
	out       *intake.Output
	dateOrder textio.DateOrder
	codes     codeCache
	runs      int

	header watermlHeader
	series intake.Series
	// reason is why the values of the current series are skipped, if they are.
	reason string
	// gap is a day without a value, held back because NWIS repeats such a day
	// once for each reason.
	gap *gauge.DailyValue
}

// begin starts a run of values, of which a series has one for each sensor.
func (r *watermlReader) begin(h watermlHeader) error {
	r.end()
	number, err := gauge.ParseSiteID(h.number)
	if err != nil {
		return err
	}
	site := gauge.Site{ID: siteID(h.agency, number), Name: html.UnescapeString(h.name)}
	if site.ID != r.series.Record.Site {
		if site.Position, err = position(h.latitude, h.longitude); err != nil {
			return err
		}
		intake.SetCodes(&site, h.state, h.county, h.huc)
		r.out.Site(site)
	}
	series, wanted := seriesOf(h.parameter, h.statistic)
	r.runs++
	series.Record.Site, series.Sensor = site.ID, fmt.Sprint("series ", r.runs)
	if r.header, r.series, r.reason = h, series, ""; !wanted {
		r.reason = unwanted(h.parameter, h.statistic)
		return nil
	}
	unit, _ := textio.ParseUnit(html.UnescapeString(h.unit))
	return statedUnit(&r.series, h.unit, unit)
}

func (r *watermlReader) end() {
	if r.gap != nil {
		r.out.Daily(r.series, *r.gap)
		r.gap = nil
	}
}

func (r *watermlReader) add(at, number textio.Scalar, codes string, line int) error {
	r.out.Rows++
	r.out.Line = func() int { return line }
	site := r.series.Record.Site
	if r.reason != "" {
		r.out.Skip(site, line, 1, r.reason)
		return r.out.Err()
	}
	stamp, err := textio.ParseStamp(string(at), r.dateOrder)
	if err != nil {
		return err
	}
	amount, present, err := number.Number()
	if err != nil {
		return err
	}
	value := gauge.DailyValue{Value: amount}
	if noData, stated, _ := r.header.noData.Number(); !present || stated && amount == noData {
		value = gauge.DailyValue{Missing: true}
	}
	value.Approval, value.Qualifiers = r.codes.read(codes)
	if isReadings(r.header.statistic) {
		return r.out.Reading(r.series, stamp, value, line)
	}
	if value.Day, err = stamp.Day(); err != nil {
		return err
	}
	if value.Missing && r.gap != nil && r.gap.Day == value.Day {
		r.gap.Qualifiers = intake.JoinQualifiers(r.gap.Qualifiers, value.Qualifiers)
		r.out.Skip(site, line, 1, "a further reason why a day has no value, kept with that day")
		return nil
	}
	if r.end(); value.Missing {
		r.gap = &value
	} else {
		r.out.Daily(r.series, value)
	}
	return r.out.Err()
}
