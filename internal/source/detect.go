package source

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/source/camels"
	"github.com/freshet-hydro/freshet/internal/source/canada"
	"github.com/freshet-hydro/freshet/internal/source/ghcn"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/tabular"
	"github.com/freshet-hydro/freshet/internal/source/textio"
	"github.com/freshet-hydro/freshet/internal/usgs"
)

const headBytes = 16 << 10

var errEmpty = errors.New("the file is empty")

var peakFQListing = regexp.MustCompile(`PeakFQ Flood Frequency Analysis|Program PeakFq`)

// textFormat is told by its first bytes.
type textFormat struct {
	name string
	is   func(head string) bool
	read func(*textio.File, Hints, *intake.Output) error
}

var textFormats = []textFormat{
	{"WaterML JSON", begins("{", `"timeSeries"`, "timeSeriesResponseType"), needsNoHints(usgs.ReadWaterMLJSON)},
	{"USGS API JSON", begins("{", `"features"`, `"Feature"`), usgs.ReadSavedPages},
	{"WaterML 1.1", begins("<", "timeSeriesResponse"), needsNoHints(usgs.ReadWaterML1)},
	{"WaterML 2.0", begins("<", "opengis.net/waterml/2"), needsNoHints(usgs.ReadWaterML2)},
	{"GHCN-Daily", ghcn.IsDly, needsNoHints(ghcn.ReadDly)},
	{"NWIS rating", usgs.IsRating, needsNoHints(usgs.ReadRating)},
	{"PeakFQ specification", isSpecification, readSpecification},
	{"WATSTORE peaks", usgs.IsWATSTORE, needsNoHints(usgs.ReadWATSTORE)},
}

// tableFormat is told by its headings, whatever the separator.
type tableFormat struct {
	name string
	is   func(*textio.Table) bool
	read func(*textio.Table, Hints, *intake.Output) error
}

var tableFormats = []tableFormat{
	{"NWIS peaks", usgs.IsPeakTable, usgs.ReadPeakTable},
	{"NWIS values", usgs.IsValueTable, usgs.ReadValueTable},
	{"USGS API table", usgs.IsAPITable, usgs.ReadAPITable},
	{"USGS sites", usgs.IsSiteTable, usgs.ReadSiteTable},
	{"Water Survey of Canada", canada.IsTable, canada.ReadTable},
	{"GHCN-Daily table", ghcn.IsTable, ghcn.ReadTable},
	{"GHCN-Daily table", ghcn.IsElementTable, ghcn.ReadElementTable},
	{"CAMELS streamflow", camels.IsFlow, camels.ReadFlow},
	{"CAMELS forcing", camels.IsForcing, camels.ReadForcing},
}

// preface matches what may stand before a document. A code fence or a comment
// is a fault that its reader should name, not a sign of another format.
var preface = regexp.MustCompile("^\\s*((```|//).*\\s*)*")

// begins returns the test for a text that starts one way and holds any of the marks.
func begins(start string, marks ...string) func(string) bool {
	return func(head string) bool {
		holds := func(mark string) bool { return strings.Contains(head, mark) }
		return strings.HasPrefix(head[len(preface.FindString(head)):], start) && slices.ContainsFunc(marks, holds)
	}
}

func needsNoHints(read func(*textio.File, *intake.Output) error) func(*textio.File, Hints, *intake.Output) error {
	return func(file *textio.File, _ Hints, out *intake.Output) error { return read(file, out) }
}

// plainReader reads a table that is in no agency's format, and names what it held.
type plainReader func(*tabular.Plain, *intake.Output) (format string, err error)

func readText(file *textio.File, hints Hints, out *intake.Output, readOther plainReader) (format string, err error) {
	if isDatabase(file) {
		return "HYDAT", canada.ReadHYDAT(file, hints, out)
	}
	head, err := headOf(file)
	if err != nil {
		return "", err
	}
	for _, format := range slices.Concat(nationalTexts, textFormats) {
		if format.is(head) {
			return format.name, format.read(file, hints, out)
		}
	}
	if usgs.IsNoData(head) {
		file.Notef("%v", usgs.ErrNoData)
		return "NWIS reply without data", nil
	}
	if err := refusal(head); err != nil {
		return "", err
	}
	table, err := openTable(file, hints)
	if err != nil {
		return "", err
	}
	defer table.Close()
	out.Line = table.Line
	format, err = readTable(table, hints, out, readOther)
	if err == nil && table.Count() == 0 {
		file.Notef("the table has a header but no rows")
	}
	return format, err
}

func openTable(file *textio.File, hints Hints) (*textio.Table, error) {
	usual := tabular.Vocabulary(hints)
	return file.Table(func(column textio.Column) bool { return usgs.Knows(column) || usual(column) })
}

func readTable(table *textio.Table, hints Hints, out *intake.Output, readOther plainReader) (format string, err error) {
	for _, format := range slices.Concat(nationalTables, tableFormats) {
		if format.is(table) {
			return format.name, format.read(table, hints, out)
		}
	}
	plain, err := tabular.NewPlain(table, hints)
	if err != nil {
		return "", err
	}
	return readOther(plain, out)
}

func readPlain(table *tabular.Plain, out *intake.Output) (format string, err error) {
	switch kind := table.Kind(); {
	case table.IsIntervals():
		return "", table.Errorf(
			"a table of intervals is for freshet fit; for a database, give the thresholds in a PeakFQ .psf file")
	case table.IsRating():
		return "table of stage and flow", table.ReadRatings(out)
	case kind == tabular.Records:
		return table.ReadRecords(out)
	case kind == tabular.Sites:
		return "table of sites", table.ReadSites(out)
	}
	return "", fmt.Errorf("%w: it is in no known format, and no table with dates or site ids; "+
		"if it is such a table, name its columns with --columns", ErrNotRecord)
}

func headOf(file *textio.File) (string, error) {
	text, err := file.Text()
	if err != nil {
		return "", err
	}
	defer text.Close()
	head, err := io.ReadAll(io.LimitReader(text, headBytes))
	if err == nil && len(head) < headBytes && strings.TrimSpace(string(head)) == "" {
		err = errEmpty
	}
	return string(head), err
}

// refusal says why a text that is in no known format is no table either.
func refusal(head string) error {
	controls := 0
	for _, r := range head {
		if r < '\t' || r > '\r' && r < 0x1a {
			controls++
		}
	}
	switch {
	case controls > 4 && controls*50 > len(head), strings.HasPrefix(head, "%PDF"):
		return fmt.Errorf("%w: it is not text", ErrNotRecord)
	case peakFQListing.MatchString(head):
		return fmt.Errorf("%w: it is a listing of PeakFQ's results", ErrNotRecord)
	case begins("{", `"description"`, `"error"`)(head) && strings.Contains(head, `"code"`) && len(head) < 1000:
		return fmt.Errorf("%w: it is an error reply that was saved in place of data", ErrNotRecord)
	case begins("{", `"`)(head), begins("[", `{`)(head):
		return fmt.Errorf("%w: it is JSON, but neither WaterML nor a reply of a known service", ErrNotRecord)
	case begins("<", "</", "<?xml", "/>")(head):
		return fmt.Errorf("%w: it is XML or a web page, but not WaterML", ErrNotRecord)
	}
	return nil
}
