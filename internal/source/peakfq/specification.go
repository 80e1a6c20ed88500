// Package peakfq reads the specification (.psf) files of the USGS program
// PeakFQ, versions 5 to 8, in which hydrologists state what they know of a site.
package peakfq

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// The limits of a file, far above those of a state's whole network.
const (
	maxBytes      = 16 << 20
	maxStatements = 5000 // thresholds and floods of one station
)

// Station is one station's block. Its flows are in cubic feet per second.
type Station struct {
	Site      gauge.SiteID
	Knowledge bulletin17.Knowledge
	// Notes say what was passed over.
	Notes []string
}

// IsSpecification reports whether a text starts as a .psf file does.
func IsSpecification(head []byte) bool {
	station := false
	for line := range strings.FieldsFuncSeq(string(head), func(r rune) bool { return r == '\n' || r == '\r' }) {
		switch keyword, values, _ := split(strings.TrimPrefix(line, "\uFEFF")); {
		case keyword == "i" && len(values) > 1 &&
			slices.Contains([]string{"asci", "rdb", "wdm", "info"}, strings.ToLower(values[0])):
			return true
		case keyword == "station" && len(values) == 1:
			station = true
		case keywords[keyword] != nil:
			if station {
				return true
			}
		case keyword != "" && !slices.Contains(aboutFiles, keyword):
			return false
		}
	}
	return false
}

// aboutFiles are the keywords that tell PeakFQ what to read and write.
var aboutFiles = []string{"i", "o", "verbose", "update"}

// split returns a line's keyword in lower case, its values and its comment.
func split(line string) (keyword string, values []string, comment string) {
	fields := strings.Fields(strings.Trim(line, "\x1a")) // DOS ends a file so
	if i := slices.IndexFunc(fields, func(field string) bool { return field[0] == '\'' }); i >= 0 {
		fields, comment = fields[:i], strings.Join(fields[i:], " ")[1:]
	}
	if len(fields) == 0 {
		return "", nil, comment
	}
	return strings.ToLower(fields[0]), fields[1:], comment
}

// Read returns the stations of a file. A fault is a *gauge.LineError.
func Read(r io.Reader) ([]Station, error) {
	data, err := io.ReadAll(io.LimitReader(r, maxBytes+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxBytes {
		return nil, fmt.Errorf("a PeakFQ specification may not be larger than %d MiB", maxBytes>>20)
	}
	text, err := textio.Decode(data)
	if err != nil {
		return nil, err
	}
	file := reader{startOf: map[gauge.SiteID]int{}}
	file.current = &file.defaults
	for line := range strings.Lines(text) {
		file.line++
		if err := file.read(split(line)); err != nil {
			return nil, textio.AtLine(file.line, err)
		}
	}
	if len(file.blocks) == 0 {
		return nil, textio.AtLine(max(file.line, 1), errors.New("the PeakFQ specification names no Station"))
	}
	stations := make([]Station, len(file.blocks))
	for i, b := range file.blocks {
		if stations[i], err = b.finish(); err != nil {
			return nil, textio.AtLine(file.startOf[b.Site], fmt.Errorf("station %s: %w", b.Site, err))
		}
	}
	return stations, nil
}

type reader struct {
	line int
	// defaults holds the options above the first station, which hold for all.
	defaults block
	current  *block
	blocks   []*block
	startOf  map[gauge.SiteID]int
}

func (r *reader) read(keyword string, values []string, comment string) error {
	switch apply := keywords[keyword]; {
	case keyword == "" && textio.Key(comment) == "nohistoricperiodinuse": // a directive, though written as a comment
		r.current.Knowledge.KeepHistoric, r.current.Knowledge.HistoricPeriod = new(false), 0
		return nil
	case keyword == "" || slices.Contains(aboutFiles, keyword):
		return nil
	case keyword == "station":
		return r.open(values)
	case apply == nil:
		return fmt.Errorf("%s is not a PeakFQ keyword", textio.Quote(keyword))
	default:
		if err := apply(r.current, &statement{values: values, comment: comment}); err != nil {
			return fmt.Errorf("%s: %w", keyword, err)
		}
	}
	known := r.current.Knowledge
	switch statements := len(known.Thresholds) + len(known.Floods); {
	case statements > 0 && r.current == &r.defaults:
		return fmt.Errorf("%s comes before any Station line", keyword)
	case statements > maxStatements:
		return fmt.Errorf("a station may have at most %d thresholds, intervals and peaks", maxStatements)
	}
	return known.Choices.Validate()
}

func (r *reader) open(values []string) error {
	if len(values) == 0 {
		return errors.New("the Station line has no id")
	}
	site, err := gauge.ParseSiteID(values[0])
	if err != nil {
		return err
	}
	if line, seen := r.startOf[site]; seen {
		return fmt.Errorf(
			"station %s is already specified at line %d; keep the one analysis that should hold", site, line)
	}
	r.startOf[site], r.current = r.line, new(r.defaults)
	r.current.Site, r.current.Notes = site, slices.Clone(r.defaults.Notes)
	r.blocks = append(r.blocks, r.current)
	return nil
}

// block is a station while it is read.
type block struct {
	Station
	bulletin17B bool
	// intervals are the years that have an Interval line.
	intervals []gauge.WaterYear
}

func (b *block) note(text string) {
	if !slices.Contains(b.Notes, text) {
		b.Notes = append(b.Notes, text)
	}
}

// finish settles what depends on several lines.
func (b *block) finish() (Station, error) {
	known := &b.Knowledge
	if len(known.Thresholds) > 0 && !b.bulletin17B {
		// Under the Expected Moments Algorithm the thresholds alone set the period.
		first, last := known.Thresholds[0].From, known.Thresholds[0].To
		for _, threshold := range known.Thresholds {
			first, last = min(first, threshold.From), max(last, threshold.To)
		}
		known.FirstYear, known.LastYear, known.HistoricPeriod = &first, &last, 0
	}
	if test := known.LowOutlierTest; test != "" && test != bulletin17.FixedThreshold && known.LowOutlierThreshold > 0 {
		b.note(fmt.Sprintf("station %s: LoThresh is not used, as LOType is not FIXED", b.Site))
		known.LowOutlierThreshold = 0
	}
	return b.Station, known.Validate()
}
