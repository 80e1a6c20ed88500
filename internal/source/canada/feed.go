package canada

import (
	"context"
	"net/url"
	"regexp"
	"strconv"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/remote"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// The archive trails the present by years, so no window of recent days would bring what is new.
var service = &remote.Service{
	Provider: remote.Provider{
		Nation: gauge.Canada, Name: "GeoMet", Title: "Canada's GeoMet", Format: "GeoMet JSON",
		Parts: []remote.Part{remote.Description, remote.Peaks, remote.Daily},
	},
	Home: "https://api.weather.gc.ca", Example: "ca:05AA008",
	LeastPause: 1, // the operator asks for under 86,400 requests a day
	District: remote.District{
		Key: "provinces", Noun: "province", Example: "AB",
		Form: regexp.MustCompile(`^(AB|BC|MB|NB|NL|NS|NT|NU|ON|PE|QC|SK|YT)$`),
	},
	Address: address, Pull: pull, Find: find,
}

// Settings say which of Canada's gauges to pull, and how.
type Settings struct {
	Provinces []string `toml:"provinces"`
	remote.Settings
}

// DefaultSettings returns the settings used where nothing is configured.
func DefaultSettings() Settings { return Settings{Settings: service.DefaultSettings()} }

// Section joins the settings to their service.
func (s *Settings) Section() remote.Section {
	return remote.Section{Name: "canada", Service: service, Settings: &s.Settings, Districts: &s.Provinces}
}

const pageSize = 10_000

func items(c *remote.Client, collection string, query url.Values) *url.URL {
	query.Set("f", "json")
	query.Set("limit", strconv.Itoa(pageSize))
	return c.At(query, "collections", "hydrometric-"+collection, "items")
}

func address(c *remote.Client, q remote.Query) *url.URL {
	query := url.Values{"STATION_NUMBER": {q.Sites[0].Number()}}
	switch q.Part {
	case remote.Description:
		return items(c, "stations", query)
	case remote.Peaks:
		return items(c, "annual-peaks", query)
	}
	query.Set("sortby", "DATE") // or pages may overlap
	return items(c, "daily-mean", query)
}

func pull(ctx context.Context, c *remote.Client, q remote.Query, out *intake.Output) error {
	return eachFeature(ctx, c, address(c, q), func(f feature) error { return f.send(intake.Hints{}, out) })
}

func find(ctx context.Context, c *remote.Client, area remote.Area) (numbers []string, err error) {
	query := url.Values{}
	if area.District != "" {
		query.Set("PROV_TERR_STATE_LOC", area.District)
	}
	if len(area.Box) > 0 {
		query.Set("bbox", area.Box.String())
	}
	err = eachFeature(ctx, c, items(c, "stations", query), func(f feature) error {
		numbers = append(numbers, string(f.Properties.Number))
		return nil
	})
	return numbers, err
}

// eachFeature pages by offset. Past 10,000 rows numberMatched counts only those so far, and the
// service may lower the limit, so it goes on while there is any sign of more.
func eachFeature(ctx context.Context, c *remote.Client, first *url.URL, visit func(feature) error) error {
	query, offset := first.Query(), 0
	return c.EachPage(ctx, remote.Request{Address: first, WantsJSON: true}, func(body []byte) (remote.Page, error) {
		var read envelope
		err := remote.Reply(body).EachJSON(func(doc *textio.JSON) (err error) {
			read, err = readPage(doc, visit)
			return err
		})
		page := remote.Page{Rows: read.rows, Total: read.matched}
		if offset += read.rows; read.rows > 0 && (read.hasNext || offset < read.matched || read.rows == pageSize) {
			query.Set("offset", strconv.Itoa(offset))
			page.Next = "?" + query.Encode()
		}
		return page, err
	})
}
