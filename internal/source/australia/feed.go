package australia

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"net/url"
	"regexp"
	"strings"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/remote"
)

var service = &remote.Service{
	Provider: remote.Provider{
		Nation: gauge.Australia, Name: "Water Data Online",
		Title: "Water Data Online", Format: "Water Data Online JSON",
		Parts:   []remote.Part{remote.Description, remote.DailyMaxima, remote.Daily},
		Changes: []remote.Part{remote.DailyMaxima, remote.Daily},
	},
	Home: "https://www.bom.gov.au/waterdata/services", Example: "au:410730",
	LeastPause: 1, // it states no limit, but has blocked clients
	District: remote.District{
		Key: "basins", Noun: "basin", Example: "410", Form: regexp.MustCompile(`^[AG]?\d{1,3}$`),
	},
	Address: address, Pull: pull, Find: find,
}

// Settings say which of Australia's gauges to pull, and how.
type Settings struct {
	// Basins are how station numbers start: with a drainage division, and then a river basin.
	Basins []string `toml:"basins"`
	remote.Settings
}

// DefaultSettings returns the settings used where nothing is configured.
func DefaultSettings() Settings { return Settings{Settings: service.DefaultSettings()} }

// Section joins the settings to their service.
func (s *Settings) Section() remote.Section {
	return remote.Section{Name: "australia", Service: service, Settings: &s.Settings, Districts: &s.Basins}
}

func ask(c *remote.Client, request string, query url.Values) *url.URL {
	query.Set("service", "kisters")
	query.Set("type", "QueryServices")
	query.Set("format", "json")
	query.Set("request", request)
	return c.At(query)
}

func seriesName(part remote.Part) string {
	if part == remote.DailyMaxima {
		return dailyMaximum
	}
	return dailyMean
}

func address(c *remote.Client, q remote.Query) *url.URL {
	query := url.Values{"station_no": {q.Sites[0].Number()}}
	if q.Part == remote.Description {
		query.Set("parameterType_name", discharge)
		return ask(c, "getStationList", query)
	}
	query.Set("parametertype_name", discharge)
	query.Set("ts_name", seriesName(q.Part))
	return ask(c, "getTimeseriesList", query)
}

func list(ctx context.Context, c *remote.Client, address *url.URL) (all []series, err error) {
	body, err := c.Fetch(ctx, remote.Request{Address: address})
	if err != nil || string(bytes.Trim(body, "[]\". \r\n\t")) == "No matches" {
		return nil, err
	}
	err = eachListed(remote.Reply(body), func(s series) error {
		all = append(all, s)
		return nil
	})
	return all, remote.Unreadable(err)
}

// pull reads every series of the name, as a station may have two, one of them empty.
func pull(ctx context.Context, c *remote.Client, q remote.Query, out *intake.Output) error {
	listed, err := list(ctx, c, address(c, q))
	if err != nil {
		return err
	}
	for _, s := range listed {
		id := gauge.Australia.Site(string(s.Number))
		if q.Part == remote.Description {
			out.SiteRow(s.site(id))
			continue
		}
		if id != q.Sites[0] || s.Name != seriesName(q.Part) || s.Parameter != discharge || s.ID == "" {
			return remote.Unreadable(fmt.Errorf("it lists %.50q of %.50q at %s, which was not asked for",
				s.Name, s.Parameter, id))
		}
		body, err := c.Fetch(ctx, remote.Request{Address: ask(c, "getTimeseriesValues", url.Values{
			"ts_id": {string(s.ID)}, "returnfields": {"Timestamp,Value,Quality Code"},
			"from": {cmp.Or(q.WindowStart(), "1850-01-01")}, "to": {time.Now().AddDate(0, 0, 2).Format(time.DateOnly)},
		})})
		if err != nil {
			return err
		}
		if err := (values{series: s, out: out}).readAll(remote.Reply(body)); err != nil {
			return remote.Unreadable(err)
		}
	}
	return nil
}

// find chooses from the whole list, which is a few thousand rows, so as to rest on no filter but one.
func find(ctx context.Context, c *remote.Client, area remote.Area) (numbers []string, err error) {
	listed, err := list(ctx, c, ask(c, "getStationList", url.Values{"parameterType_name": {discharge}}))
	for _, s := range listed {
		if strings.HasPrefix(string(s.Number), area.District) &&
			(len(area.Box) == 0 || area.Box.Bounds().Holds(s.site("").Position)) {
			numbers = append(numbers, string(s.Number))
		}
	}
	return numbers, err
}
