package intake

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// usgsDigits is the length of the shortest USGS site number.
const usgsDigits = 8

// SiteColumn reads the ids of a table and restores the leading zeros that a
// spreadsheet took from them, where there is evidence.
type SiteColumn struct {
	table          *textio.Table
	hints          Hints
	column, agency int
	usgsHeading    bool
	survey         *idSurvey
	cell           string // of the last row, whose id is remembered
	id             gauge.SiteID
}

// idSurvey is what all the ids of a column show.
type idSurvey struct {
	keptZeros bool
	// shortParts holds the first digits of the ids that are one digit short.
	shortParts [10]bool
	// padded and unpadded count the short ids that are known sites with and without a zero.
	padded, unpadded int
}

// NewSiteColumn returns a reader of the ids in a column. If the column is
// textio.Absent, every row is of the site that the hints give.
func NewSiteColumn(table *textio.Table, column int, hints Hints) (*SiteColumn, error) {
	s := &SiteColumn{
		table: table, hints: hints, column: column, agency: table.Find("agency_cd", "agency_code", "agency"),
	}
	if column == textio.Absent {
		var err error
		s.id, err = hints.SiteOf(table.File, table.Titles...)
		return s, textio.AtLine(table.Line(), err)
	}
	key := table.Columns[column].Key
	s.usgsHeading = key == "siteno" || key == "staid" || strings.Contains(key, "usgs")
	return s, nil
}

// SitesInHeadings returns the sites of a table that has a column for each.
func SitesInHeadings(table *textio.Table, headings []string, hints Hints) ([]gauge.SiteID, error) {
	s := &SiteColumn{table: table, hints: hints, agency: textio.Absent, survey: new(idSurvey)}
	for _, heading := range headings {
		s.observe(s.survey, heading)
	}
	ids := make([]gauge.SiteID, len(headings))
	for i, heading := range headings {
		var err error
		if ids[i], err = s.read(heading); err != nil {
			return nil, textio.AtLine(table.Line(), err)
		}
	}
	return ids, nil
}

var (
	roundedID  = regexp.MustCompile(`^\d([.,]\d+)?[eE]\+\d+$`)
	floatingID = regexp.MustCompile(`^\d+\.0$`)
)

// ID returns the site of the table's current row.
func (s *SiteColumn) ID() (gauge.SiteID, error) {
	cell := s.table.Cell(s.column)
	if s.id != "" && cell == s.cell {
		return s.id, nil
	}
	id, err := s.read(cell)
	if err != nil {
		return "", s.table.Fault(s.column, err)
	}
	s.cell, s.id = cell, gauge.SiteID(strings.Clone(string(id)))
	return s.id, nil
}

// bareID removes what spreadsheets and data frames wrap around an id.
func bareID(cell string) string {
	if strings.HasPrefix(cell, `="`) {
		return strings.Trim(cell[1:], `"`)
	}
	if floatingID.MatchString(cell) {
		return strings.TrimSuffix(cell, ".0")
	}
	return strings.TrimPrefix(cell, "'")
}

func (s *SiteColumn) read(cell string) (gauge.SiteID, error) {
	if roundedID.MatchString(cell) {
		return "", fmt.Errorf("a spreadsheet has rounded the site id to %s; export the column again as text",
			textio.Quote(cell))
	}
	if textio.IsMissing(cell) {
		cell = ""
	}
	id, err := gauge.ParseSiteID(CleanName(bareID(cell)))
	// A Canadian number is like no other, so it can join the gauge that a feed or HYDAT brought.
	if gauge.Canada.Knows(string(id)) && !s.isKnown(id) && s.isKnown(gauge.Canada.Site(string(id))) {
		return gauge.Canada.Site(string(id)), nil
	}
	if err != nil || !textio.IsDigits(string(id)) {
		return id, err
	}
	if digits := s.hints.SiteDigits; digits > 0 {
		return gauge.SiteID(strings.Repeat("0", max(min(digits, gauge.MaxSiteIDLength)-len(id), 0))) + id, nil
	}
	if id[0] == '0' || len(id) < usgsDigits-1 || len(id) >= 15 {
		return id, nil
	}
	isUSGS := s.usgsHeading || strings.HasPrefix(strings.ToUpper(cell), "USGS")
	if agency := s.table.Text(s.agency); agency != "" {
		isUSGS = strings.HasPrefix(strings.ToUpper(agency), "US")
	}
	lost, err := s.lostZero(id, isUSGS)
	if lost {
		s.table.File.Notef("site ids had lost their leading zero, which was restored")
		id = "0" + id
	}
	return id, err
}

func (s *SiteColumn) isKnown(id gauge.SiteID) bool {
	_, known := s.hints.KnownSites[id]
	return known || id == s.hints.Site
}

// lostZero decides whether a number of 7 to 14 digits once began with a zero.
// A USGS number has at least eight digits and begins with its part, 01 to 16 or 50.
func (s *SiteColumn) lostZero(id gauge.SiteID, isUSGS bool) (bool, error) {
	short := len(id) < usgsDigits
	switch asWritten, padded := s.isKnown(id), s.isKnown("0"+id); {
	case short && isUSGS:
		return true, nil
	case asWritten != padded && (short || asWritten):
		return padded, nil
	case s.hints.Standalone && !isUSGS:
		return false, nil
	case !short && !padded && (!isUSGS || s.table.File.Name == ""): // a reply has been through no spreadsheet
		return false, nil
	}
	survey, err := s.surveyIDs()
	if err != nil {
		return false, err
	}
	anyShort, partExists := survey.shortParts != [10]bool{}, id[:2] <= "16" || id[:2] == "50"
	switch {
	case short && (survey.padded > 0) != (survey.unpadded > 0):
		return survey.padded > 0, nil
	case short:
		return false, fmt.Errorf("%s has seven digits, like a USGS site number that lost its leading zero; "+
			"give --site-digits 8 to restore it, or --site-digits 7 to keep it", id)
	case survey.keptZeros:
		return false, nil
	case s.isKnown("0" + id):
		return true, nil
	case !anyShort || !partExists:
		return anyShort, nil
	case survey.shortParts[id[0]-'0'] && !s.hints.Standalone:
		return false, fmt.Errorf("other ids in the file lost a leading zero, and %s may be a site or 0%[1]s; "+
			"load a table of the sites first, or give --site-digits 8 to keep it", id)
	}
	return false, nil
}

func (s *SiteColumn) surveyIDs() (*idSurvey, error) {
	if s.survey != nil {
		return s.survey, nil
	}
	survey := new(idSurvey)
	err := s.table.Rescan(func(row *textio.Table) error {
		s.observe(survey, row.Cell(s.column))
		return nil
	})
	s.survey = survey
	return survey, err
}

func (s *SiteColumn) observe(survey *idSurvey, cell string) {
	switch id := gauge.SiteID(bareID(cell)); {
	case !textio.IsDigits(string(id)):
	case id[0] == '0':
		survey.keptZeros = true
	case len(id) == usgsDigits-1:
		survey.shortParts[id[0]-'0'] = true
		if s.isKnown("0" + id) {
			survey.padded++
		}
		if s.isKnown(id) {
			survey.unpadded++
		}
	}
}
