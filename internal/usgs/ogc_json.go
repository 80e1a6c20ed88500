package usgs

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/url"
	"strings"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// Page is what a reply of the OGC API says besides its rows.
type Page struct {
	intake.Tally
	// Next is the link to the next page of a collection, or empty.
	Next string
	// LastModified is the latest stamp on any row, or zero.
	LastModified time.Time
}

// ReadPage reads one JSON reply of the daily, continuous, peaks or
// monitoring-locations collection, or a single item of one.
func ReadPage(reply io.Reader, sink gauge.Sink) (Page, error) {
	out := intake.NewOutput(sink)
	page, err := readPages(textio.FromStream(reply), intake.Hints{}, out)
	if err == nil || out.Err() != nil {
		err = out.Close()
	}
	page.Tally = out.Tally
	return page, err
}

// ReadSavedPages reads a file of one or more JSON replies of the OGC API.
func ReadSavedPages(file *textio.File, hints intake.Hints, out *intake.Output) error {
	_, err := readPages(file, hints, out)
	return err
}

type feature struct {
	ID       textio.Scalar `json:"id"`
	Geometry struct {
		Coordinates []textio.Scalar `json:"coordinates"`
	} `json:"geometry"`
	Properties *properties `json:"properties"`
}

type properties struct {
	Site         textio.Scalar `json:"monitoring_location_id"`
	Series       textio.Scalar `json:"time_series_id"`
	Parameter    textio.Scalar `json:"parameter_code"`
	Statistic    textio.Scalar `json:"statistic_id"`
	Unit         textio.Scalar `json:"unit_of_measure"`
	Time         textio.Scalar `json:"time"`
	Value        stated        `json:"value"`
	Approval     textio.Scalar `json:"approval_status"`
	Qualifier    textio.Scalar `json:"qualifier"`
	LastModified textio.Scalar `json:"last_modified"`

	WaterYear textio.Scalar `json:"water_year"`
	Year      textio.Scalar `json:"year"`
	Month     textio.Scalar `json:"month"`
	Day       textio.Scalar `json:"day"`
	TimeOfDay textio.Scalar `json:"time_of_day"`
	PeakSince textio.Scalar `json:"peak_since"`

	Name     stated        `json:"monitoring_location_name"`
	Agency   textio.Scalar `json:"agency_code"`
	Number   textio.Scalar `json:"monitoring_location_number"`
	Area     textio.Scalar `json:"drainage_area"`
	Altitude textio.Scalar `json:"altitude"`
	State    textio.Scalar `json:"state_code"`
	County   textio.Scalar `json:"county_code"`
	HUC      textio.Scalar `json:"hydrologic_unit_code"`

	Period textio.Scalar `json:"computation_period_identifier"`
}

// stated tells a field that is null from one that was not asked for.
type stated struct {
	textio.Scalar
	isStated bool
}

func (s *stated) UnmarshalJSON(data []byte) error {
	s.isStated = true
	return s.Scalar.UnmarshalJSON(data)
}

type pageReader struct {
	observationReader
	Page
	json *textio.JSON
	// query is that of the link by which a saved page names itself; nil until needed.
	query url.Values
}

func readPages(file *textio.File, hints intake.Hints, out *intake.Output) (Page, error) {
	document, err := file.JSON()
	if err != nil {
		return Page{}, err
	}
	defer document.Close()
	out.Line = document.Line
	r := pageReader{observationReader: observationReader{file: file, hints: hints, out: out}, json: document}
	for more := true; more && err == nil; {
		if err = r.readPage(); err == nil {
			more, err = document.More()
		}
	}
	return r.Page, err
}

func (r *pageReader) readPage() error {
	var (
		item         feature
		isCollection bool
		links        []link
	)
	err := r.json.Object(func(key string) error {
		switch key {
		case "features":
			isCollection = true
			return r.json.Array(r.readFeature)
		case "links":
			return r.json.Decode(&links)
		case "id":
			return r.json.Decode(&item.ID)
		case "geometry":
			return r.json.Decode(&item.Geometry)
		case "properties":
			return r.json.Decode(&item.Properties)
		}
		return r.json.Skip()
	})
	switch {
	case err != nil:
		return err
	case !isCollection:
		return r.json.Fault(r.sendFeature(item))
	}
	for _, link := range links {
		if link.Rel == "next" {
			r.Next = link.Href
		}
	}
	return nil
}

func (r *pageReader) readFeature() error {
	var item feature
	if err := r.json.Decode(&item); err != nil {
		return err
	}
	return cmp.Or(r.sendFeature(item), r.out.Err())
}

func (r *pageReader) sendFeature(item feature) error {
	p := item.Properties
	if p == nil {
		return errors.New("the JSON holds no features of the USGS Water Data API")
	}
	r.out.Rows++
	if stamp, err := time.Parse(time.RFC3339Nano, string(p.LastModified)); err == nil && stamp.After(r.LastModified) {
		r.LastModified = stamp
	}
	switch {
	case p.Value.isStated:
		return r.sendObservation(p)
	case p.Period != "":
		site, _ := gauge.ParseSiteID(string(p.Site)) // may be left out
		r.out.Skip(site, r.json.Line(), 1, describesSeries)
		return nil
	case p.Time == "" && (p.Name.isStated || p.Number != "" || p.Agency != "" || p.Area != "" || p.State != ""):
		return r.sendLocation(item)
	}
	return errors.New("the feature has neither a value nor the fields of a monitoring location")
}

func (r *pageReader) sendObservation(p *properties) (err error) {
	o := observation{
		sensor: string(p.Series), parameter: string(p.Parameter), statistic: string(p.Statistic), unit: string(p.Unit),
		approval: string(p.Approval), qualifiers: string(p.Qualifier),
	}
	if r.file.Name != "" && (p.Site == "" || p.Parameter == "") {
		p.Site = cmp.Or(p.Site, textio.Scalar(r.requested("monitoring_location_id")))
		o.parameter, o.statistic = cmp.Or(o.parameter, r.requested("parameter_code")),
			cmp.Or(o.statistic, r.requested("statistic_id"))
	}
	if p.Site == "" {
		o.site, err = r.hints.SiteOf(r.file)
	} else {
		o.site, err = gauge.ParseSiteID(string(p.Site))
	}
	if err != nil {
		return err
	}
	if p.WaterYear != "" || p.Year != "" {
		o.peak = &peakFields{string(p.WaterYear), string(p.Year),
			string(p.Month), string(p.Day), string(p.TimeOfDay), string(p.PeakSince)}
	}
	if o.peak == nil || p.Year == "" && p.Time != "" {
		if o.at, err = textio.ParseStamp(string(p.Time), r.hints.DateOrder); err != nil {
			return fmt.Errorf("time: %w", err)
		}
	}
	if o.value, o.present, err = p.Value.Number(); err != nil {
		return fmt.Errorf("value: %w", err)
	}
	return r.send(o, r.json.Line)
}

type link struct{ Rel, Href string }

// requested returns the one value for which a saved page was filtered, which
// stands in for a field that the request left out.
func (r *pageReader) requested(filter string) string {
	if r.query == nil {
		r.query = ownQuery(r.file)
	}
	if value := r.query.Get(filter); !strings.Contains(value, ",") {
		return value
	}
	return ""
}

// ownQuery is empty if the file has no link to itself, or holds several pages.
func ownQuery(file *textio.File) url.Values {
	document, err := file.JSON()
	if err != nil {
		return url.Values{}
	}
	defer document.Close()
	query := url.Values{}
	err = eachOf(document, "links", func() error {
		var l link
		err := document.Decode(&l)
		if self, bad := url.Parse(l.Href); bad == nil && l.Rel == "self" {
			query = self.Query()
		}
		return err
	})
	if more, _ := document.More(); err != nil || more {
		return url.Values{}
	}
	return query
}

func (r *pageReader) sendLocation(item feature) error {
	p := item.Properties
	id, err := gauge.ParseSiteID(cmp.Or(string(item.ID), string(siteID(string(p.Agency), gauge.SiteID(p.Number)))))
	if err != nil {
		return err
	}
	site := gauge.Site{ID: id, Name: string(p.Name.Scalar)}
	intake.SetCodes(&site, string(p.State), string(p.County), string(p.HUC))
	squareMiles, _, err := p.Area.Number()
	if err != nil {
		return fmt.Errorf("drainage_area: %w", err)
	}
	site.DrainageArea = intake.NewArea(squareMiles, gauge.SquareMiles)
	if feet, present, _ := p.Altitude.Number(); present {
		site.Descriptors = altitudeOf(feet)
	}
	if point := item.Geometry.Coordinates; len(point) >= 2 {
		if site.Position, err = position(point[1], point[0]); err != nil {
			return err
		}
	}
	r.out.SiteRow(site)
	return nil
}

// position returns nil if either part is missing.
func position(latitude, longitude textio.Scalar) (*gauge.Position, error) {
	north, hasNorth, northErr := latitude.Number()
	east, hasEast, eastErr := longitude.Number()
	if !hasNorth || !hasEast {
		return nil, cmp.Or(northErr, eastErr)
	}
	return intake.NewPosition(north, east)
}
