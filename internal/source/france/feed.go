package france

import (
	"context"
	"fmt"
	"net/url"
	"regexp"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/remote"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

var service = &remote.Service{
	Provider: remote.Provider{
		Nation: gauge.France, Name: "Hub'Eau", Title: "Hub'Eau", Format: "Hub'Eau JSON",
		Parts:   []remote.Part{remote.Description, remote.DailyMaxima, remote.Daily},
		Changes: []remote.Part{remote.DailyMaxima, remote.Daily},
	},
	Home: "https://hubeau.eaufrance.fr/api/v2/hydrometrie", Example: "fr:K447001001",
	LeastPause: 0.1, PagesArePartial: true,
	District: remote.District{
		Key: "departments", Noun: "department", Example: "41", Form: regexp.MustCompile(`^(\d\d|2[AB]|97\d)$`),
	},
	Address: address, Pull: pull, Find: find,
}

// Settings say which of France's gauges to pull, and how.
type Settings struct {
	Departments []string `toml:"departments"`
	remote.Settings
}

// DefaultSettings returns the settings used where nothing is configured.
func DefaultSettings() Settings { return Settings{Settings: service.DefaultSettings()} }

// Section joins the settings to their service.
func (s *Settings) Section() remote.Section {
	return remote.Section{Name: "france", Service: service, Settings: &s.Settings, Districts: &s.Departments}
}

func address(c *remote.Client, q remote.Query) *url.URL {
	code := q.Sites[0].Number()
	switch {
	case q.Part == remote.Description && len(code) == siteCodeLength:
		return siteAddress(c, code)
	case q.Part == remote.Description:
		return c.At(url.Values{"code_station": {code}}, "referentiel", "stations")
	}
	query := url.Values{"code_entite": {code}, "grandeur_hydro_elab": {dailyMean}, "size": {"20000"}}
	if q.Part == remote.DailyMaxima {
		query.Set("grandeur_hydro_elab", dailyMaximum)
	}
	if start := q.WindowStart(); start != "" {
		query.Set("date_debut_obs_elab", start)
	}
	return c.At(query, "obs_elab")
}

func siteAddress(c *remote.Client, code string) *url.URL {
	return c.At(url.Values{"code_site": {code}}, "referentiel", "sites")
}

func pull(ctx context.Context, c *remote.Client, q remote.Query, out *intake.Output) error {
	first := address(c, q)
	asked := first.Query()
	if q.Part != remote.Description {
		return eachRow(ctx, c, first, func(r row) error { return r.send(asked, intake.Hints{}, out) })
	}
	var described row
	if err := eachRow(ctx, c, first, func(r row) error {
		described = r
		return r.send(asked, intake.Hints{}, out)
	}); err != nil || described.Station == "" {
		return err
	}
	// Only a station's site has the area.
	return eachRow(ctx, c, siteAddress(c, string(described.Site)), func(r row) error {
		if r.Site != described.Site {
			return fmt.Errorf("it has rows of %s, which was not asked for", r.Site)
		}
		out.Site(gauge.Site{ID: q.Sites[0], DrainageArea: intake.SquareKilometres(r.Area)})
		return nil
	})
}

func find(ctx context.Context, c *remote.Client, area remote.Area) (codes []string, err error) {
	query := url.Values{"size": {"10000"}, "fields": {"code_site,code_station"}}
	if area.District != "" {
		query.Set("code_departement", area.District)
	}
	if len(area.Box) > 0 {
		query.Set("bbox", area.Box.String())
	}
	err = eachRow(ctx, c, c.At(query, "referentiel", "stations"), func(r row) error {
		codes = append(codes, r.code())
		return nil
	})
	return codes, err
}

// eachRow takes only the query of a next link, whose host is the provider's even when a mirror gives it.
func eachRow(ctx context.Context, c *remote.Client, first *url.URL, visit func(row) error) error {
	return c.EachPage(ctx, remote.Request{Address: first, WantsJSON: true}, func(body []byte) (remote.Page, error) {
		var read envelope
		err := remote.Reply(body).EachJSON(func(doc *textio.JSON) error { return read.read(doc, visit) })
		page := remote.Page{Rows: read.rows, Total: read.count}
		if read.next != "" && read.rows > 0 {
			page.Next = "?" + queryOf(read.next).Encode()
		}
		return page, err
	})
}
