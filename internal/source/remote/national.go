package remote

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// Service is all that a nation's folder says of its service, which is asked for one gauge at a time.
type Service struct {
	Provider
	// Home is the provider's own address, and LeastPause keeps to its limit on requests.
	Home       string
	LeastPause Seconds
	// PagesArePartial is as in Manners.
	PagesArePartial bool
	// Example is a site id.
	Example  gauge.SiteID
	District District
	// Address returns the first request for a part of a gauge.
	Address func(*Client, Query) *url.URL
	Pull    func(context.Context, *Client, Query, *intake.Output) error
	// Find lists the gauges of discharge in an area, by their numbers.
	Find func(context.Context, *Client, Area) ([]string, error)
}

// District describes the parts into which a nation's service divides it.
type District struct {
	// Key is the setting that lists them.
	Key, Noun, Example string
	Form               *regexp.Regexp
}

// Area is a district, a box or, with neither, the whole nation.
type Area struct {
	District string
	Box      Box
}

// Settings say which of a nation's gauges to pull, from where, and how patiently.
type Settings struct {
	Sites []gauge.SiteID `toml:"sites"`
	All   bool           `toml:"all"`
	Box   Box            `toml:"bbox"`
	// URL is empty for the provider's own address.
	URL   string  `toml:"url"`
	Pause Seconds `toml:"pause_seconds"`
	Patience
}

// DefaultSettings returns the settings used where nothing is configured.
func (s *Service) DefaultSettings() Settings {
	return Settings{Pause: s.LeastPause, Patience: DefaultPatience()}
}

// Section is one nation's section of a configuration, through which it can be changed.
type Section struct {
	Name    string
	Service *Service
	*Settings
	Districts *[]string
}

// IsEmpty reports whether the section names no site and no area.
func (s Section) IsEmpty() bool { return !s.All && len(s.Sites)+len(s.Box)+len(*s.Districts) == 0 }

// site returns the id of a gauge that the section lists, where the nation's prefix may be left out.
func (s Section) site(id gauge.SiteID) (gauge.SiteID, error) {
	if nation := s.Service.Nation; nation.Knows(id.Number()) && cmp.Or(id.Nation(), nation) == nation {
		return nation.Site(id.Number()), nil
	}
	return "", s.Service.NotItsSite(id)
}

// NotItsSite is the error for an id that the service cannot know.
func (s *Service) NotItsSite(id gauge.SiteID) error {
	return fmt.Errorf("%q is not a station of %s, whose ids are like %s", id, s.Title, s.Example)
}

// Validate names the first setting that is out of range.
func (s Section) Validate() error {
	for _, id := range s.Sites {
		if _, err := s.site(id); err != nil {
			return fmt.Errorf("sites: %w", err)
		}
	}
	for _, name := range *s.Districts {
		if d := s.Service.District; !d.Form.MatchString(strings.ToUpper(name)) {
			return fmt.Errorf("%s: %q is not the code of a %s, like %q", d.Key, name, d.Noun, d.Example)
		}
	}
	if !(s.Pause >= 0 && s.Pause <= day) || s.URL == "" && s.Pause < s.Service.LeastPause {
		return fmt.Errorf("pause_seconds must be from %g to a day; only a mirror may have less", s.Service.LeastPause)
	}
	_, err := s.base()
	return cmp.Or(err, s.Box.Validate(), s.Patience.Validate())
}

// base gives a bare host the paths that the provider has.
func (s Section) base() (*url.URL, error) {
	base, err := ParseBase(cmp.Or(s.URL, s.Service.Home))
	if home, homeErr := ParseBase(s.Service.Home); err == nil && homeErr == nil {
		base.Path = cmp.Or(base.Path, home.Path)
	}
	return base, err
}

// National is the feed of a nation's service.
type National struct {
	*Client
	section Section
}

// Open returns the feed. It sends nothing yet.
func (s Section) Open(log *slog.Logger) (*National, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	base, _ := s.base() // it is valid
	manners := Manners{Pause: s.Pause, PagesArePartial: s.Service.PagesArePartial, Bars: func(refused *Refusal) string {
		if refused.Status == http.StatusForbidden || refused.Status == http.StatusUnauthorized {
			return "; it may have blocked this address, so ask " + s.Service.Title + " before trying again"
		}
		return ""
	}}
	return &National{NewClient(base, s.Patience, manners, log), s}, nil
}

// Offer describes the service and the configured network.
func (n *National) Offer() Offer {
	s := n.section
	offer := Offer{Provider: s.Service.Provider, ReconcileDays: s.ReconcileDays}
	for _, id := range s.Sites {
		id, _ = s.site(id) // it is valid
		offer.Sites = append(offer.Sites, id)
	}
	if s.All {
		offer.Searches = append(offer.Searches, n.search("the whole country", Area{}))
	}
	for _, name := range *s.Districts {
		name = strings.ToUpper(name)
		offer.Searches = append(offer.Searches, n.search(s.Service.District.Noun+" "+name, Area{District: name}))
	}
	if len(s.Box) > 0 {
		offer.Searches = append(offer.Searches, n.search("box "+s.Box.String(), Area{Box: s.Box}))
	}
	return offer
}

func (n *National) search(name string, area Area) Search {
	service := n.section.Service
	return Search{name, func(ctx context.Context) (sites []gauge.SiteID, err error) {
		numbers, err := service.Find(ctx, n.Client, area)
		if err != nil {
			return nil, err
		}
		for _, number := range numbers {
			if service.Nation.Knows(number) {
				sites = append(sites, service.Nation.Site(number))
			}
		}
		return sites, nil
	}}
}

// Pull streams the whole answer to a query into a sink.
func (n *National) Pull(ctx context.Context, query Query, sink gauge.Sink) (began time.Time, err error) {
	return n.Dated(func() error {
		out := intake.NewOutput(onlyAsked{sink, query})
		if err := n.section.Service.Pull(ctx, n.Client, query, out); err != nil {
			return err
		}
		return Unreadable(out.Close())
	})
}

// BatchSize returns how many sites a query should name.
func (*National) BatchSize(Query) int { return 1 }

// Address returns the request that gives one part of one gauge, whole.
func (n *National) Address(part Part, site gauge.SiteID) string {
	return n.section.Service.Address(n.Client, Query{Part: part, Sites: []gauge.SiteID{site}}).String()
}

// Secondary returns no series, as these services publish only those that are a gauge's record.
func (*National) Secondary(context.Context, []gauge.SiteID) (map[string]bool, error) { return nil, nil }

// Warning tells of a pull that the pauses alone make long.
func (n *National) Warning(requests int) string {
	if least := (Seconds(requests) * n.section.Pause).duration(); least > 30*time.Minute {
		return fmt.Sprintf("this pull needs at least %d requests, which take %.1f hours at the pace kept for %s; "+
			"if it is stopped, the next run goes on from there", requests, least.Hours(), n.section.Service.Title)
	}
	return ""
}

// Reply returns a reply's body as a file to read.
func Reply(body []byte) *textio.File { return textio.FromBytes("", body, textio.Style{}) }

// onlyAsked refuses rows of another gauge or quantity, which show that the service has ignored a filter.
type onlyAsked struct {
	gauge.Sink
	query Query
}

func (o onlyAsked) check(site gauge.SiteID, part Part) error {
	switch {
	case !slices.Contains(o.query.Sites, site):
		return fmt.Errorf("it has rows of %s, which was not asked for", site)
	case part != Description && part != o.query.Part:
		return fmt.Errorf("it has other values of %s than were asked for", site)
	}
	return nil
}

func (o onlyAsked) Site(site gauge.Site) error {
	if err := o.check(site.ID, Description); err != nil {
		return err
	}
	return o.Sink.Site(site)
}

func (o onlyAsked) Daily(batch gauge.DailyBatch) error {
	part := Daily
	if batch.Record.Basis == gauge.Instantaneous {
		part = DailyMaxima
	}
	if err := o.check(batch.Record.Site, part); err != nil {
		return err
	}
	return o.Sink.Daily(batch)
}

func (o onlyAsked) Peaks(batch gauge.PeakBatch) error {
	if err := o.check(batch.Record.Site, Peaks); err != nil {
		return err
	}
	return o.Sink.Peaks(batch)
}
