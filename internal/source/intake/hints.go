// Package intake holds what the readers of all formats share: the user's hints,
// the batching of values into a sink, the summary of instantaneous readings by
// day, and the repair of site ids.
package intake

import (
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// ErrNotRecord is wrapped by the error for a file that holds neither records
// nor sites, such as a README.
var ErrNotRecord = errors.New("not a record file")

// Hints say what a file cannot. They fill gaps and never override what a file
// states. The zero value settles everything from evidence.
type Hints struct {
	textio.Style
	// Site is the site of a file that names none.
	Site     gauge.SiteID
	Unit     gauge.Unit
	AreaUnit gauge.Unit
	Variable gauge.Variable
	Basis    gauge.Basis
	Columns  Columns
	// SiteDigits is the length to which numeric ids are padded with zeros.
	SiteDigits int
	// KnownSites are evidence for lost leading zeros and, where their area is
	// not zero, for the unit of a column of areas.
	KnownSites map[gauge.SiteID]gauge.Area
	// Standalone is for numbers that will not join a database: they need no
	// site or unit, and their ids stay as written.
	Standalone bool
}

// Unnamed is the id of a standalone record that names no site.
const Unnamed gauge.SiteID = "unnamed"

// stationNumber matches the ids of the USGS and of the Water Survey of Canada.
// Eight digits that could be a date are left out.
var stationNumber = regexp.MustCompile(`^(?i:usgs[-_]?)?((0\d|1[0-6])\d{6,13}|\d\d[A-Z]{2}\d{3})$`)

// SiteOf returns the site of a file that has no column for it.
func (h Hints) SiteOf(file *textio.File) (gauge.SiteID, error) {
	if h.Site != "" {
		return h.Site, nil
	}
	stem, _, _ := strings.Cut(filepath.Base(file.Name), ".")
	if id, err := gauge.ParseSiteID(stem); err == nil {
		if _, known := h.KnownSites[id]; known || stationNumber.MatchString(stem) {
			file.Notef("the site, %s, was taken from the file's name", id)
			return id, nil
		}
	}
	if h.Standalone {
		return Unnamed, nil
	}
	return "", errors.New("the file does not say which site it is for; give --site ID")
}

// Role is what a column is for.
type Role string

// The roles that a user can give to columns.
const (
	RoleSite      Role = "site"
	RoleDate      Role = "date"
	RoleTime      Role = "time"
	RoleYear      Role = "year"
	RoleMonth     Role = "month"
	RoleDay       Role = "day"
	RoleValue     Role = "value"
	RoleUnit      Role = "unit"
	RoleCodes     Role = "codes"
	RoleName      Role = "name"
	RoleLatitude  Role = "latitude"
	RoleLongitude Role = "longitude"
	RoleArea      Role = "area"
)

const roleList = "site, date, time, year, month, day, value, unit, codes, name, latitude, longitude, area"

// Columns gives roles to columns, each named by its heading or its number from 1.
type Columns map[Role]string

// UnmarshalText adds assignments like "date=Datum,value=3".
func (c *Columns) UnmarshalText(text []byte) error {
	if *c == nil {
		*c = Columns{}
	}
	for pair := range strings.SplitSeq(string(text), ",") {
		role, column, _ := strings.Cut(pair, "=")
		role, column = strings.ToLower(strings.TrimSpace(role)), strings.TrimSpace(column)
		if column == "" || !strings.Contains(", "+roleList+",", ", "+role+",") {
			return fmt.Errorf("%q is not ROLE=COLUMN, where ROLE is one of %s", pair, roleList)
		}
		(*c)[Role(role)] = column
	}
	return nil
}
