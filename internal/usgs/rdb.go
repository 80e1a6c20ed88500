package usgs

import (
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// ErrNoData is returned for a reply in which NWIS says that nothing matched.
var ErrNoData = errors.New("NWIS found no data")

// Knows reports whether a heading belongs to a table of the USGS.
func Knows(column textio.Column) bool {
	return slices.Contains([]string{
		"agencycd", "siteno", "datetime", "peakdt", "peakva", "stationnm",
		"monitoringlocationid", "monitoringlocationnumber", "monitoringlocationname", "unitofmeasure", "parametercode",
	}, column.Key)
}

// ReadRDB reads a reply of the legacy daily, instantaneous, peak or site service.
func ReadRDB(reply io.Reader, sink gauge.Sink) (intake.Tally, error) {
	table, err := textio.FromStream(reply).Table(Knows)
	if err != nil {
		return intake.Tally{}, err
	}
	defer table.Close()
	var read func(*textio.Table, intake.Hints, *intake.Output) error
	switch {
	case IsPeakTable(table):
		read = ReadPeakTable
	case IsValueTable(table):
		read = ReadValueTable
	case IsSiteTable(table):
		read = ReadSiteTable
	case saysNoData(table):
		return intake.Tally{}, ErrNoData
	default:
		return intake.Tally{}, table.Errorf("the reply is not an RDB table of values, peaks or sites")
	}
	out := intake.NewOutput(sink)
	out.Line = table.Line
	if err := read(table, intake.Hints{}, out); err != nil {
		return out.Tally, err
	}
	err = out.Close()
	return out.Tally, err
}

var noData = regexp.MustCompile(`(?i)no\W+(sites?|data)\b.{0,20}found`)

// IsNoData reports whether the start of a saved reply is NWIS's sentence that nothing matched.
func IsNoData(head string) bool {
	isPage := strings.HasPrefix(strings.TrimSpace(head), "<")
	return (len(head) < 1000 && !strings.Contains(head, "\t") || isPage) && noData.MatchString(head)
}

// SaysNothingMatched reports whether the body of a 404 is NWIS's own: nothing, comments, or its sentence.
func SaysNothingMatched(body string) bool {
	for line := range strings.Lines(body) {
		if line = strings.TrimSpace(line); line != "" && line[0] != '#' {
			return noData.MatchString(body)
		}
	}
	return true
}

// saysNoData reports whether a text that is no table is NWIS's way of saying
// that nothing matched: a sentence, or comments alone. It uses up the table.
func saysNoData(table *textio.Table) bool {
	if len(table.Columns) == 0 || table.Has("agency_cd", "site_no") {
		return len(table.Titles) > 0 && !table.Next() && table.Err() == nil
	}
	text := slices.Clone(table.Titles)
	for _, column := range table.Columns {
		text = append(text, column.Name)
	}
	return noData.MatchString(strings.Join(append(text, slices.Concat(table.Head()...)...), " "))
}

// nwisSites reads the site of each row of an NWIS table.
type nwisSites struct {
	*intake.SiteColumn
	table  *textio.Table
	agency int
	// last spares the rows of one site the making of its id.
	last struct {
		agency     string
		number, id gauge.SiteID
	}
}

func newNWISSites(table *textio.Table, hints intake.Hints) (*nwisSites, error) {
	column, err := intake.NewSiteColumn(table, table.Find("site_no", "site_id", "station_id", "site", "station"), hints)
	return &nwisSites{SiteColumn: column, table: table, agency: table.Find("agency_cd")}, err
}

func (s *nwisSites) id() (gauge.SiteID, error) {
	number, err := s.ID()
	if agency := s.table.Cell(s.agency); agency != s.last.agency || number != s.last.number {
		s.last.agency, s.last.number, s.last.id = strings.Clone(agency), number, number
		if !textio.IsMissing(agency) {
			s.last.id = siteID(agency, number)
		}
	}
	return s.last.id, err
}

var namedSite = regexp.MustCompile(`^"?#\s+USGS (\d{8,15}) (\S.*?)["\s,;]*$`)

// sendNamedSites sends the names that the comments above a table give.
func sendNamedSites(table *textio.Table, out *intake.Output) {
	for _, title := range table.Titles {
		if match := namedSite.FindStringSubmatch(title); match != nil {
			out.Site(gauge.Site{ID: gauge.SiteID(match[1]), Name: match[2]})
		}
	}
}
