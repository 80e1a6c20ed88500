package feed

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"strings"

	"github.com/freshet-hydro/freshet/internal/source/remote"
)

// Service names one of the two USGS services.
type Service string

// The services.
const (
	OGC    Service = "ogc"
	Legacy Service = "legacy"
)

// Settings say which gauges to pull, from where, and how patiently.
type Settings struct {
	Network
	Service Service `toml:"service"`
	// URL is empty for the USGS's own address.
	URL      string `toml:"url"`
	PageSize int    `toml:"page_size"`
	remote.Patience
	// Key comes from the environment only.
	Key remote.Secret `toml:"-"`
}

const maxPageSize = 50_000

// DefaultSettings returns the settings used where nothing is configured.
func DefaultSettings() Settings {
	return Settings{Service: OGC, PageSize: maxPageSize, Patience: remote.DefaultPatience()}
}

// Validate names the first setting that is out of range.
func (s Settings) Validate() error {
	_, urlErr := s.baseURL()
	switch {
	case s.Service != OGC && s.Service != Legacy:
		return fmt.Errorf(`service must be "ogc" or "legacy", not %q`, s.Service)
	case urlErr != nil:
		return urlErr
	case s.PageSize < 1 || s.PageSize > maxPageSize:
		return fmt.Errorf("page_size must be from 1 to %d", maxPageSize)
	}
	return cmp.Or(s.Patience.Validate(), s.validate(s.Service))
}

// baseURL returns the address that the service's paths are added to. A bare
// host has them where the USGS does.
func (s Settings) baseURL() (*url.URL, error) {
	address, path := "https://api.waterdata.usgs.gov", "/ogcapi/v1"
	if s.Service == Legacy {
		address, path = "https://waterservices.usgs.gov", "/nwis"
	}
	base, err := remote.ParseBase(cmp.Or(s.URL, address))
	if errors.Is(err, remote.ErrSecretInAddress) {
		err = fmt.Errorf("%w; an API key goes in the variable API_USGS_PAT", err)
	}
	if err != nil {
		return nil, err
	}
	if base.Path = strings.TrimSuffix(base.Path, "/collections"); base.Path == "" {
		base.Path = path
	}
	return base, nil
}
