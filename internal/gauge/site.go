// Package gauge holds the plain types that every other package shares: sites,
// days, peaks, water years, units and probabilities.
package gauge

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"unicode"
	"unicode/utf8"
)

// SiteID names a gauge. It is text and keeps its leading zeros.
type SiteID string

// MaxSiteIDLength is the longest site id accepted, in characters.
const MaxSiteIDLength = 100

// ParseSiteID trims text and drops a USGS agency prefix, so that
// "USGS-04208000", "USGS04208000" and "04208000" name one site. So do "CA:05aa008" and "ca:05AA008".
func ParseSiteID(text string) (SiteID, error) {
	id := strings.TrimSpace(text)
	if len(id) > 4 && strings.EqualFold(id[:4], "USGS") {
		if number := strings.TrimLeft(id[4:], "-:_ "); number != "" && number[0] >= '0' && number[0] <= '9' {
			id = number
		}
	}
	switch {
	case id == "":
		return "", errors.New("the site id is empty")
	case utf8.RuneCountInString(id) > MaxSiteIDLength:
		return "", fmt.Errorf("the site id is longer than %d characters", MaxSiteIDLength)
	case !utf8.ValidString(id) || strings.ContainsFunc(id, unicode.IsControl):
		return "", fmt.Errorf("the site id %q holds a character that is not text", id)
	}
	if nation, number := SiteID(id).split(); nation != "" {
		return nation.Site(number), nil
	}
	return SiteID(id), nil
}

// UnmarshalText reads a site id as ParseSiteID does.
func (id *SiteID) UnmarshalText(text []byte) (err error) {
	*id, err = ParseSiteID(string(text))
	return err
}

// Position is a place in decimal degrees, north and east positive.
type Position struct {
	Latitude, Longitude float64
}

// Descriptor is one numeric characteristic of a catchment, such as its mean
// annual rainfall. Its unit is whatever its source table used.
type Descriptor struct {
	Name  string
	Value float64
}

// Site is what a source says of a gauge. Empty and nil fields are unknown.
type Site struct {
	ID           SiteID
	Name         string
	Position     *Position
	DrainageArea *Area
	State        string // two-digit FIPS code
	County       string // five-digit FIPS code, state included
	HUC          string // hydrologic unit code
	Descriptors  []Descriptor
	// Rating is nil unless the source is one.
	Rating *Rating `json:",omitempty"`
}

// KilometresTo returns the great-circle distance to q, by the haversine formula.
func (p Position) KilometresTo(q Position) float64 {
	const earthRadius, radian = 6371.0088, math.Pi / 180
	north := math.Sin((q.Latitude - p.Latitude) * radian / 2)
	east := math.Sin((q.Longitude - p.Longitude) * radian / 2)
	haversine := north*north + math.Cos(p.Latitude*radian)*math.Cos(q.Latitude*radian)*east*east
	return 2 * earthRadius * math.Asin(math.Sqrt(min(haversine, 1)))
}
