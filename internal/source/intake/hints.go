// Package intake holds what the readers of all formats share: the user's hints,
// the batching of values into a sink, the summary of instantaneous readings by
// day, and the repair of site ids.
package intake

import (
	"errors"
	"fmt"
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
	Site gauge.SiteID
	// Sites choose among the stations of an archive that holds a whole nation's.
	Sites    []gauge.SiteID
	Unit     gauge.Unit
	AreaUnit gauge.Unit
	Variable gauge.Variable
	Basis    gauge.Basis
	Columns  Columns
	Rows     Rows
	// Floods says that rows are floods unless they are days on end.
	Floods bool
	Across Across
	Where  Filter
	// SiteDigits is the length to which numeric ids are padded with zeros.
	SiteDigits int
	// KnownSites are evidence for lost leading zeros and, where their area is
	// not zero, for the unit of a column of areas.
	KnownSites map[gauge.SiteID]gauge.Area
	// Standalone is for numbers that will not join a database: they need no
	// site or unit, and their ids stay as written.
	Standalone bool
}

// Rows says what the rows of a table are, where their dates do not.
type Rows string

// What rows can be.
const (
	RowsArePeaks Rows = "peaks"
	RowsAreDays  Rows = "days"
)

// Across says what columns headed 1 to 12 are.
type Across string

// What numbered columns can be.
const (
	AcrossMonths Across = "months"
	AcrossSites  Across = "sites"
)

// Filter keeps the rows that have one text in a column. Its zero value keeps all.
type Filter struct{ Column, Text string }

// UnmarshalText reads COLUMN=TEXT.
func (f *Filter) UnmarshalText(text []byte) error {
	column, wanted, ok := strings.Cut(string(text), "=")
	if *f = (Filter{strings.TrimSpace(column), strings.TrimSpace(wanted)}); !ok || f.Column == "" {
		return fmt.Errorf("%q is not COLUMN=TEXT", text)
	}
	return nil
}

// Role is what a column is for.
type Role string

// The roles that a user can give to columns.
const (
	RoleSite  Role = "site"
	RoleDate  Role = "date"
	RoleTime  Role = "time"
	RoleYear  Role = "year"
	RoleMonth Role = "month"
	RoleDay   Role = "day"
	// RoleDayOfYear is a number up to 366, or a day and month like 14 Mar.
	RoleDayOfYear Role = "day_of_year"
	RoleValue     Role = "value"
	RoleUnit      Role = "unit"
	RoleCodes     Role = "codes"
	RoleName      Role = "name"
	RoleLatitude  Role = "latitude"
	RoleLongitude Role = "longitude"
	RoleArea      Role = "area"
)

const roleList = "site, date, time, year, month, day, day_of_year, " +
	"value, unit, codes, name, latitude, longitude, area"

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
