package gauge

import (
	"regexp"
	"strings"
)

// Nation is the prefix that keeps one archive's site ids apart from all others, as in ca:05AA008.
// Ids of the USGS, and users' own, have none.
type Nation string

// The nations, and the one archive that spans them.
const (
	Canada    Nation = "ca"
	Britain   Nation = "uk"
	France    Nation = "fr"
	Australia Nation = "au"
	GRDC      Nation = "grdc"
)

var nations = map[Nation]struct {
	number *regexp.Regexp
	// credit is the acknowledgement that the provider asks for.
	credit string
}{
	Canada: {regexp.MustCompile(`^\d\d[A-Z]{2}[A-Z\d]{3}$`), "Data source: Environment and Climate Change Canada. " +
		"Contains information licensed under the Open Government Licence – Canada."},
	Britain: {regexp.MustCompile(`^0*[1-9]\d{3,5}$`), "Data from the UK National River Flow Archive."},
	France: {regexp.MustCompile(`^[A-Z\d]\d{3}[A-Z\d]{4}([A-Z\d]{2})?$`),
		"Source: Hub'Eau, from the Vigicrues network's hydrometric data, under the Licence Ouverte (Etalab)."},
	Australia: {regexp.MustCompile(`^[A-Z\d][A-Z\d._-]{2,29}$`),
		"Source: Water Data Online, Bureau of Meteorology, on the terms of each gauge's owner."},
	GRDC: {regexp.MustCompile(`^\d+$`), "Source: The Global Runoff Data Centre, 56068 Koblenz, Germany."},
}

// Knows reports whether a number has the form of the nation's own.
func (n Nation) Knows(number string) bool {
	nation, known := nations[n]
	return known && nation.number.MatchString(strings.ToUpper(number))
}

// Site returns the id of the nation's gauge of a number, in its one spelling.
func (n Nation) Site(number string) SiteID {
	if n == Britain {
		number = strings.TrimLeft(number, "0")
	}
	return SiteID(string(n) + ":" + strings.ToUpper(number))
}

// Credit returns the acknowledgement that a report on the nation's data must carry, or nothing.
func (n Nation) Credit() string { return nations[n].credit }

func (id SiteID) split() (Nation, string) {
	prefix, number, _ := strings.Cut(string(id), ":")
	if nation, number := Nation(strings.ToLower(prefix)), strings.TrimSpace(number); nation.Knows(number) {
		return nation, number
	}
	return "", string(id)
}

// Nation returns the nation that an id is marked with, or nothing.
func (id SiteID) Nation() Nation {
	nation, _ := id.split()
	return nation
}

// Number returns an id as the gauge's own agency writes it.
func (id SiteID) Number() string {
	_, number := id.split()
	return number
}
