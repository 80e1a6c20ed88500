// Package remote holds what all feeds share: the questions that can be put to one, and a client
// that paces, retries and pages. An agency's own folder says only how to ask and how to read.
package remote

import (
	"context"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Part is one of the things that can be asked of a gauge.
type Part int

// The parts. A service has annual peaks or daily maxima, never both.
const (
	Description Part = iota
	Daily
	Peaks
	DailyMaxima
)

// Query asks for one part of some gauges.
type Query struct {
	Part  Part
	Sites []gauge.SiteID
	// Since is zero for whole records. Otherwise the reply holds at least the
	// rows modified since then, as far as the service can tell.
	Since time.Time
}

// revisableDays is how far back a pull for changes reads from a service that cannot
// list modified rows. Most values are approved within that time.
const revisableDays = 400

// WindowStart returns the first date to ask such a service for, or nothing for a whole record.
func (q Query) WindowStart() string {
	if q.Since.IsZero() {
		return ""
	}
	return q.Since.AddDate(0, 0, -revisableDays).Format(time.DateOnly)
}

// Provider says who runs a service and what it gives.
type Provider struct {
	Nation gauge.Nation
	// Name heads its problems, Title stands for it in a sentence, and Format names its replies.
	Name, Title, Format string
	// Changes are those of the Parts that can be asked for with Since.
	Parts, Changes []Part
}

// Offer is a provider, and the network that is wanted of it.
type Offer struct {
	Provider
	Sites    []gauge.SiteID
	Searches []Search
	// ReconcileDays is how often each record is pulled whole.
	ReconcileDays int
}

// IsEmpty reports whether no site and no area is wanted.
func (o Offer) IsEmpty() bool { return len(o.Sites)+len(o.Searches) == 0 }

// Search lists the gauges of an area.
type Search struct {
	Area string
	Find func(context.Context) ([]gauge.SiteID, error)
}
