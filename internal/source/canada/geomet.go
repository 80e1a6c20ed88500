package canada

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// IsReply reports whether a text begins as a reply of GeoMet's hydrometric collections does.
func IsReply(head string) bool {
	return strings.HasPrefix(strings.TrimSpace(head), "{") && strings.Contains(head, `"features"`) &&
		(strings.Contains(head, `"STATION_NUMBER"`) || strings.Contains(head, "/collections/hydrometric-"))
}

// feature is a station, a day or a peak. A field that tells which is kept raw, as it may be null.
type feature struct {
	Geometry   struct{ Coordinates []textio.Scalar }
	Properties struct {
		Number     textio.Scalar `json:"STATION_NUMBER"`
		Name       string        `json:"STATION_NAME"`
		Area       stated        `json:"DRAINAGE_AREA_GROSS"`
		Identifier string        `json:"IDENTIFIER"`
		Date       textio.Scalar `json:"DATE"`
		Discharge  stated        `json:"DISCHARGE"`
		DaySymbol  string        `json:"DISCHARGE_SYMBOL_EN"`
		Peak       stated        `json:"PEAK"`
		Quantity   string        `json:"DATA_TYPE_EN"`
		Extreme    string        `json:"PEAK_CODE_EN"`
		PeakSymbol string        `json:"SYMBOL_EN"`
	}
}

// stated is a value, and whether its key was there at all.
type stated struct {
	textio.Scalar
	there bool
}

func (s *stated) UnmarshalJSON(data []byte) error {
	s.there = true
	return s.Scalar.UnmarshalJSON(data)
}

// envelope is what a page says beside its features.
type envelope struct {
	rows, matched int
	hasNext       bool
}

// ReadReplies reads saved replies, of which a file may hold several.
func ReadReplies(file *textio.File, hints intake.Hints, out *intake.Output) error {
	return file.EachJSON(func(doc *textio.JSON) error {
		out.Line = doc.Line
		page, err := readPage(doc, func(f feature) error { return f.send(hints, out) })
		if err == nil && page.matched > page.rows {
			file.Notef("a page holds %d of the %d rows that matched; the rest are on other pages",
				page.rows, page.matched)
		}
		return err
	})
}

func readPage(doc *textio.JSON, visit func(feature) error) (page envelope, err error) {
	returned, listed := 0, false
	var links []struct{ Rel string }
	err = doc.Object(func(key string) error {
		switch key {
		case "numberMatched":
			return doc.DecodeCount(&page.matched)
		case "numberReturned":
			return doc.DecodeCount(&returned)
		case "links":
			return doc.Decode(&links)
		case "features":
			listed = true
			return doc.Array(func() error {
				var f feature
				if err := doc.Decode(&f); err != nil {
					return err
				}
				page.rows++
				return visit(f)
			})
		}
		return doc.Skip()
	})
	for _, link := range links {
		page.hasNext = page.hasNext || link.Rel == "next"
	}
	switch {
	case err != nil:
	case !listed:
		err = doc.Fault(errors.New("it has no list of features"))
	case page.rows < returned:
		err = doc.Fault(
			fmt.Errorf("a page is short: it holds %d rows, of the %d that it announces", page.rows, returned))
	}
	return page, err
}

func (f feature) send(hints intake.Hints, out *intake.Output) error {
	out.Rows++
	site, err := siteID(hints, string(f.Properties.Number))
	switch p := f.Properties; {
	case err != nil:
		return err
	case p.Peak.there:
		err = f.sendPeak(site, hints, out)
	case p.Discharge.there:
		err = f.sendDay(site, hints, out)
	case p.Area.there:
		out.SiteRow(f.site(site))
	default:
		err = errors.New("a feature is neither a station, a daily mean nor an annual peak")
	}
	return cmp.Or(err, out.Err())
}

func (f feature) site(id gauge.SiteID) gauge.Site {
	area, _, _ := f.Properties.Area.Number()
	site := gauge.Site{
		ID: id, Name: f.Properties.Name, DrainageArea: intake.NewArea(published(area), gauge.SquareKilometres),
	}
	if at := f.Geometry.Coordinates; len(at) >= 2 {
		site.Position = intake.Globe.Position(at[1], at[0])
	}
	return site
}

const levelOnly = "a day with no discharge"

func (f feature) sendDay(site gauge.SiteID, hints intake.Hints, out *intake.Output) error {
	value, err := hints.DayOf(f.Properties.Date, f.Properties.Discharge.Scalar)
	switch {
	case err != nil:
		return err
	case value.Missing:
		out.Skip(site, 0, 1, levelOnly)
	default:
		out.Daily(flows(site, gauge.DailyMean), dailyValue(value.Day, value.Value, f.Properties.DaySymbol))
	}
	return nil
}

// yearOfPeak finds the year in NAME.YEAR.QUANTITY.KIND, where the name may hold dots.
var yearOfPeak = regexp.MustCompile(`\.(\d{4})\.[^.]*\.[^.]*$`)

const notAPeak = "a water level or a minimum, not a peak discharge"

func (f feature) sendPeak(site gauge.SiteID, hints intake.Hints, out *intake.Output) error {
	p := f.Properties
	quantity, extreme := textio.Key(p.Quantity), textio.Key(p.Extreme)
	flow, present, err := p.Peak.Number()
	switch {
	case err != nil:
		return err
	case strings.Contains(quantity, "level") || extreme == "minimum":
		out.Skip(site, 0, 1, notAPeak)
		return nil
	case quantity != "discharge" && quantity != "flow" || extreme != "maximum":
		return fmt.Errorf("a peak is of an unknown kind, %s", textio.Quote(p.Quantity+" "+p.Extreme))
	}
	var stamp textio.Stamp
	if p.Date != "" {
		if stamp, err = textio.ParseStamp(string(p.Date), hints.DateOrder); err != nil {
			return err
		}
	} else if year := yearOfPeak.FindStringSubmatch(p.Identifier); year != nil {
		stamp.Date.Year, _ = strconv.Atoi(year[1])
	}
	peak := annualPeak(stamp.Date, flow, p.PeakSymbol)
	if peak.Missing = !present; stamp.HasClock {
		peak.Time = time.Time{}.Add(stamp.Clock).Format("15:04")
	}
	out.Peak(flows(site, gauge.Instantaneous), peak)
	return nil
}
