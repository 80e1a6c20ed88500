package uk

import (
	"context"
	"errors"
	"net/url"
	"regexp"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/remote"
)

// The archive is renewed about once a year, back to any date, so it has no window of recent days.
var service = &remote.Service{
	Provider: remote.Provider{
		Nation: gauge.Britain, Name: "NRFA", Title: "the NRFA", Format: "NRFA API",
		Parts: []remote.Part{remote.Description, remote.Peaks, remote.Daily},
	},
	Home: "https://nrfaapps.ceh.ac.uk/nrfa/ws", Example: "uk:39001",
	LeastPause: 0.5, // it states no limit
	District: remote.District{
		Key: "hydrometric_areas", Noun: "hydrometric area", Example: "39", Form: regexp.MustCompile(`^[1-9]\d{0,2}$`),
	},
	Address: address, Pull: pull, Find: find,
}

// Settings say which of the United Kingdom's gauges to pull, and how.
type Settings struct {
	// HydrometricAreas are station numbers without their last three digits.
	HydrometricAreas []string `toml:"hydrometric_areas"`
	remote.Settings
}

// DefaultSettings returns the settings used where nothing is configured.
func DefaultSettings() Settings { return Settings{Settings: service.DefaultSettings()} }

// Section joins the settings to their service.
func (s *Settings) Section() remote.Section {
	return remote.Section{Name: "uk", Service: service, Settings: &s.Settings, Districts: &s.HydrometricAreas}
}

func stationInfo(c *remote.Client, station string) *url.URL {
	return c.At(url.Values{"format": {"json-object"}, "station": {station}, "fields": {"all"}}, "station-info")
}

func address(c *remote.Client, q remote.Query) *url.URL {
	number := q.Sites[0].Number()
	query := url.Values{"format": {"json-object"}, "data-type": {"gdf"}, "station": {number}}
	switch q.Part {
	case remote.Description:
		return stationInfo(c, number)
	case remote.Peaks: // only WINFAP's text has the rejected years
		query["format"], query["data-type"] = []string{"feh-data"}, []string{"amax-flow"}
	}
	return c.At(query, "time-series")
}

func stations(ctx context.Context, c *remote.Client, station string, visit func(listing)) error {
	body, err := c.Fetch(ctx, remote.Request{Address: stationInfo(c, station), WantsJSON: true})
	if err != nil {
		return err
	}
	return remote.Unreadable(eachStation(remote.Reply(body), intake.Hints{}, visit))
}

func pull(ctx context.Context, c *remote.Client, q remote.Query, out *intake.Output) error {
	// How the service answers for a series that it lacks is not known, so the station's details are asked first.
	lacks := false
	if err := stations(ctx, c, q.Sites[0].Number(), func(l listing) {
		out.SiteRow(l.site())
		lacks = q.Part == remote.Peaks && l.hasPeaks == "false" || q.Part == remote.Daily && l.hasDays == "false"
	}); err != nil || lacks || q.Part == remote.Description {
		return err
	}
	body, err := c.Fetch(ctx, remote.Request{Address: address(c, q), WantsJSON: q.Part == remote.Daily})
	switch {
	case err != nil:
		return err
	case q.Part == remote.Daily:
		err = ReadSeries(remote.Reply(body), intake.Hints{}, out)
	case IsWINFAP(string(body)):
		err = ReadWINFAP(remote.Reply(body), intake.Hints{}, out)
	default:
		err = errors.New("it is not WINFAP's text")
	}
	return remote.Unreadable(err)
}

// find chooses from the whole list, as the service has no search.
func find(ctx context.Context, c *remote.Client, area remote.Area) (numbers []string, err error) {
	err = stations(ctx, c, "*", func(l listing) {
		number := l.ID.Number()
		if (area.District == "" || area.District == number[:len(number)-3]) &&
			(len(area.Box) == 0 || area.Box.Bounds().Holds(l.Position)) {
			numbers = append(numbers, number)
		}
	})
	return numbers, err
}
