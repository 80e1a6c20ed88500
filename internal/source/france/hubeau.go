// Package france reads the hydrometric records of Hub'Eau. Its flows are in litres a second, which no field says.
package france

import (
	"cmp"
	"encoding/json"
	"errors"
	"net/url"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// The quantities that are read: a day's mean and its instantaneous maximum.
const dailyMean, dailyMaximum = "QmnJ", "QIXnJ"

// basisOf returns nothing for a quantity that is not read.
func basisOf(quantity string) gauge.Basis {
	switch textio.Key(quantity) {
	case strings.ToLower(dailyMean):
		return gauge.DailyMean
	case strings.ToLower(dailyMaximum):
		return gauge.Instantaneous
	}
	return ""
}

// siteCodeLength is that of a site, which a station's code goes on from.
const siteCodeLength = 8

// IsReply reports whether a text begins as a reply of Hub'Eau's hydrometric service does.
func IsReply(head string) bool {
	return strings.HasPrefix(strings.TrimSpace(head), "{") && strings.Contains(head, `"data"`) &&
		(strings.Contains(head, `"code_site"`) || strings.Contains(head, "/hydrometrie/"))
}

// row is an observation, a station or a site.
type row struct {
	Site    textio.Scalar `json:"code_site"`
	Station textio.Scalar `json:"code_station"`

	Date          textio.Scalar   `json:"date_obs_elab"`
	Result        json.RawMessage `json:"resultat_obs_elab"`
	Quantity      string          `json:"grandeur_hydro_elab"`
	Status        textio.Scalar   `json:"code_statut"`
	Qualification textio.Scalar   `json:"code_qualification"`

	StationName      string        `json:"libelle_station"`
	StationLatitude  textio.Scalar `json:"latitude_station"`
	StationLongitude textio.Scalar `json:"longitude_station"`
	SiteName         string        `json:"libelle_site"`
	SiteLatitude     textio.Scalar `json:"latitude_site"`
	SiteLongitude    textio.Scalar `json:"longitude_site"`
	Area             textio.Scalar `json:"surface_bv"`
}

func (r row) code() string { return string(cmp.Or(r.Station, r.Site)) }

// envelope is what a page says beside its rows.
type envelope struct {
	rows, count int
	first, next string
}

func (e *envelope) read(doc *textio.JSON, visit func(row) error) error {
	listed := false
	err := doc.Object(func(key string) error {
		switch key {
		case "count":
			return doc.DecodeCount(&e.count)
		case "first":
			return doc.Decode(&e.first)
		case "next":
			return doc.Decode(&e.next)
		case "data":
			listed = true
			return doc.Array(func() error {
				var r row
				if err := doc.Decode(&r); err != nil {
					return err
				}
				e.rows++
				return visit(r)
			})
		}
		return doc.Skip()
	})
	if err == nil && !listed {
		return errors.New("it has no list of data")
	}
	return err
}

// ReadReplies reads saved replies, of which a file may hold several.
func ReadReplies(file *textio.File, hints intake.Hints, out *intake.Output) error {
	rows, count := 0, 0
	err := file.EachJSON(func(doc *textio.JSON) error {
		var page envelope
		var asked url.Values
		out.Line = doc.Line
		err := page.read(doc, func(r row) error {
			if asked == nil {
				asked = queryOf(page.first)
			}
			return r.send(asked, hints, out)
		})
		rows, count = rows+page.rows, max(count, page.count)
		return err
	})
	if err == nil && rows < count {
		file.Notef("it holds %d of the %d rows that matched; the rest are on other pages", rows, count)
	}
	return err
}

func queryOf(link string) url.Values {
	_, text, _ := strings.Cut(link, "?")
	query, _ := url.ParseQuery(text) // what is well formed serves
	return query
}

// send reads a row of the reply to a query.
func (r row) send(asked url.Values, hints intake.Hints, out *intake.Output) error {
	out.Rows++
	id, err := hints.SiteIn(gauge.France, r.code())
	if err != nil {
		return err
	}
	if r.Date == "" && r.StationName+r.SiteName != "" {
		out.SiteRow(r.describe(id))
		return out.Err()
	}
	if r.Date == "" || r.Quantity == "" || r.Result == nil {
		return errors.New("a row is neither a station nor a daily value, with its date, quantity and result")
	}
	entities := strings.Split(asked.Get("code_entite"), ",")
	basis := basisOf(r.Quantity)
	if slices.Contains(entities, string(r.Site)) && !slices.Contains(entities, r.code()) {
		out.Skip(gauge.France.Site(string(r.Site)), 0, 1, "a value of one station, where its site's own were asked for")
		return nil
	}
	if basis == "" || basis != cmp.Or(basisOf(asked.Get("grandeur_hydro_elab")), basis) {
		out.Skip(id, 0, 1, "a value of another quantity, "+textio.Quote(r.Quantity))
		return nil
	}
	value, err := r.value(hints)
	if err != nil {
		return err
	}
	out.Daily(intake.Discharge(id, basis, gauge.CubicMetresPerSecond), value)
	return out.Err()
}

// value is in m3/s. Dividing gives the figure that the publisher prints, where multiplying by 0.001 may not.
func (r row) value(hints intake.Hints) (gauge.DailyValue, error) {
	const litresInACubicMetre, validated, doubtful = 1000, "16", "12"
	var litres textio.Scalar
	if err := litres.UnmarshalJSON(r.Result); err != nil {
		return gauge.DailyValue{}, err
	}
	value, err := hints.DayOf(r.Date, litres)
	value.Value /= litresInACubicMetre
	if r.Status == validated {
		value.Approval = gauge.Approved
	} else if r.Status != "" {
		value.Approval = gauge.Provisional
	}
	if r.Qualification == doubtful {
		value.Qualifiers = gauge.Doubtful
	}
	return value, err
}

var mainland = intake.Bounds{West: -6, South: 41, East: 10, North: 52}

func (r row) describe(id gauge.SiteID) gauge.Site {
	latitude, longitude := cmp.Or(r.StationLatitude, r.SiteLatitude), cmp.Or(r.StationLongitude, r.SiteLongitude)
	position := intake.Globe.Position(latitude, longitude)
	if !textio.IsDigits(r.code()) { // overseas codes are all digits
		// Some stations have the two the wrong way round.
		position = cmp.Or(mainland.Position(latitude, longitude), mainland.Position(longitude, latitude))
	}
	return gauge.Site{
		ID: id, Name: cmp.Or(r.StationName, r.SiteName),
		Position: position, DrainageArea: intake.SquareKilometres(r.Area),
	}
}
