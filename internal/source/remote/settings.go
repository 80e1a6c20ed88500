package remote

import (
	"errors"
	"fmt"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/freshet-hydro/freshet/internal/source/intake"
)

// Seconds is a span of time in a configuration.
type Seconds float64

const day Seconds = 24 * 60 * 60

func (s Seconds) duration() time.Duration { return time.Duration(float64(s) * float64(time.Second)) }

// Patience is the settings that every feed has.
type Patience struct {
	// ReconcileDays is how often each record is pulled whole.
	ReconcileDays int     `toml:"reconcile_days"`
	Retries       int     `toml:"retries"`
	Backoff       Seconds `toml:"backoff_seconds"`
	// MaxWait is the longest pause that the service may ask for.
	MaxWait    Seconds `toml:"max_wait_seconds"`
	Timeout    Seconds `toml:"timeout_seconds"`
	MaxReplyMB int     `toml:"max_reply_mb"`
}

// DefaultPatience returns the settings used where nothing is configured.
func DefaultPatience() Patience {
	return Patience{ReconcileDays: 90, Retries: 4, Backoff: 0.5, MaxWait: 300, Timeout: 300, MaxReplyMB: 100}
}

// Validate names the first setting that is out of range.
func (s Patience) Validate() error {
	switch {
	case s.ReconcileDays < 1:
		return errors.New("reconcile_days must be at least 1")
	case s.Retries < 0 || s.Retries > 20:
		return errors.New("retries must be from 0 to 20")
	case !(s.Backoff >= 0 && s.Backoff <= day):
		return errors.New("backoff_seconds must be from 0 to a day")
	case !(s.MaxWait >= 0 && s.MaxWait <= day):
		return errors.New("max_wait_seconds must be from 0 to a day")
	case !(s.Timeout > 0 && s.Timeout <= day):
		return errors.New("timeout_seconds must be above 0 and at most a day")
	case s.MaxReplyMB < 1 || s.MaxReplyMB > 2000:
		return errors.New("max_reply_mb must be from 1 to 2000")
	}
	return nil
}

// Secret is text that does not print.
type Secret string

const hidden = "[hidden]"

// Format hides the secret from every verb.
func (Secret) Format(state fmt.State, _ rune) { fmt.Fprint(state, hidden) }

// MarshalText hides the secret from JSON and from logs.
func (Secret) MarshalText() ([]byte, error) { return []byte(hidden), nil }

// ErrSecretInAddress refuses an address that would carry a secret into the database.
var ErrSecretInAddress = errors.New("url must have no password and no query")

// ParseBase reads the address of a service. Its errors do not repeat it, since it may hold a secret.
func ParseBase(address string) (*url.URL, error) {
	base, err := url.Parse(address)
	switch {
	case err != nil || base.Host == "" || base.Scheme != "http" && base.Scheme != "https":
		return nil, errors.New("url must be an address that starts with http:// or https://")
	case base.User != nil || base.RawQuery != "" || base.Fragment != "":
		return nil, ErrSecretInAddress
	}
	base.Path = strings.TrimRight(base.Path, "/")
	return base, nil
}

// Box is west, south, east and north, in degrees, or empty.
type Box []float64

// Validate refuses a box that is not one.
func (b Box) Validate() error {
	if len(b) > 0 &&
		!(len(b) == 4 && -180 <= b[0] && b[0] < b[2] && b[2] <= 180 && -90 <= b[1] && b[1] < b[3] && b[3] <= 90) {
		return errors.New("bbox must be [west, south, east, north] in degrees, like [-84.0, 40.5, -80.5, 42.0]")
	}
	return nil
}

// Bounds returns a box that is valid and not empty as a rectangle.
func (b Box) Bounds() intake.Bounds {
	return intake.Bounds{West: b[0], South: b[1], East: b[2], North: b[3]}
}

// String gives the edges as services take them, joined by commas.
func (b Box) String() string {
	edges := make([]string, len(b))
	for i, edge := range b {
		edges[i] = strconv.FormatFloat(edge, 'f', -1, 64)
	}
	return strings.Join(edges, ",")
}
