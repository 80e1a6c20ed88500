package usgs

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// ReadWaterML1 reads a WaterML 1.1 reply of the legacy daily or instantaneous service.
func ReadWaterML1(file *textio.File, out *intake.Output) error {
	reader := watermlReader{out: out, dateOrder: file.Style.DateOrder}
	defer reader.end()
	var h watermlHeader
	opened := func(e textio.Element) error {
		switch e.Name.Local {
		case "timeSeries":
			h = watermlHeader{}
		case "values":
			return reader.begin(h)
		}
		return nil
	}
	return file.WalkXML(opened, func(e textio.Element) error {
		switch text := string(e.Text); e.Name.Local {
		case "siteName":
			h.name = text
		case "siteCode":
			h.number, h.agency = text, e.Attribute("agencyCode")
		case "latitude":
			h.latitude = e.Text
		case "longitude":
			h.longitude = e.Text
		case "siteProperty":
			h.setProperty(e.Attribute("name"), text)
		case "variableCode":
			h.parameter = text
		case "unitCode":
			h.unit = text
		case "noDataValue":
			h.noData = e.Text
		case "option":
			if e.Attribute("name") == "Statistic" {
				h.statistic = e.Attribute("optionCode")
			}
		case "value":
			if e.Parent == "values" {
				return reader.add(textio.Scalar(e.Attribute("dateTime")), e.Text, e.Attribute("qualifiers"), e.Line)
			}
		}
		return nil
	})
}

// observationID matches obs.USGS.01646500.00060.1.00003: agency, site,
// parameter, sensor and statistic.
var observationID = regexp.MustCompile(`^obs\.(\w+)\.(\w+)\.(\d{5})\.\w+(?:\.(\d{5}))?$`)

// waterml2 is the state of a walk through WaterML 2.0.
type waterml2 struct {
	watermlReader
	next            watermlHeader
	begun, inPoint  bool
	at, number      textio.Scalar
	usual, ownCodes string
}

// ReadWaterML2 reads a WaterML 2.0 reply of the legacy daily or instantaneous service.
func ReadWaterML2(file *textio.File, out *intake.Output) error {
	w := waterml2{watermlReader: watermlReader{out: out, dateOrder: file.Style.DateOrder}}
	defer w.end()
	return file.WalkXML(w.opened, w.closed)
}

func (w *waterml2) opened(e textio.Element) error {
	switch e.Name.Local {
	case "OM_Observation":
		id := observationID.FindStringSubmatch(e.Attribute("id"))
		if id == nil {
			return fmt.Errorf("the observation %s does not name its site and parameter as the USGS does; "+
				"only its WaterML 2.0 is read", textio.Quote(e.Attribute("id")))
		}
		w.next, w.begun, w.usual = watermlHeader{
			agency: id[1], number: id[2], parameter: id[3], statistic: id[4],
		}, false, ""
	case "featureOfInterest":
		w.next.name = e.Attribute("title")
	case "uom":
		w.next.unit = cmp.Or(e.Attribute("code"), e.Attribute("title"))
	case "MeasurementTVP":
		w.inPoint, w.at, w.number, w.ownCodes = true, "", "", ""
		if !w.begun {
			w.begun = true
			return w.begin(w.next)
		}
	}
	return nil
}

func (w *waterml2) closed(e textio.Element) error {
	switch e.Parent + "/" + e.Name.Local {
	case "Point/pos":
		if point := strings.Fields(string(e.Text)); len(point) >= 2 {
			w.next.latitude, w.next.longitude = textio.Scalar(point[0]), textio.Scalar(point[1])
		}
	case "Category/value":
		codes := &w.usual
		if w.inPoint {
			codes = &w.ownCodes
		}
		if *codes += "," + string(e.Text); len(*codes) > 1000 {
			return errors.New("the qualifiers are longer than the limit of 1000 characters")
		}
	case "MeasurementTVP/time":
		w.at = e.Text
	case "MeasurementTVP/value":
		w.number = e.Text
	case "point/MeasurementTVP":
		// NWIS begins each series with an empty point.
		if w.inPoint = false; w.at != "" || w.number != "" {
			return w.add(w.at, w.number, cmp.Or(w.ownCodes, w.usual), e.Line)
		}
	}
	return nil
}
