package usgs

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

var peakCard = regexp.MustCompile(`(?m)^(3[ \w.-]{14} \d{4}[ \d]{4}[ \d.]{7}|3\d{15}\d{4}[ ` +
	`\d]{4} [ \d.]{6}|Z[ \d.]{15} {16}USGS|H[ \d]\d{7}[ \d.]{7}\d{13})`)

// IsWATSTORE reports whether a text begins like a file of WATSTORE cards.
func IsWATSTORE(head string) bool { return peakCard.MatchString(strings.ReplaceAll(head, "\r", "\n")) }

// card is one line of the fixed-width input of PeakFQ (Flynn and others, 2006,
// USGS Techniques and Methods 4-B4, appendix B).
type card string

// field returns the text from one column to another, counted from 1.
func (c card) field(from, to int) string {
	return strings.TrimSpace(string(c[min(from-1, len(c)):min(to, len(c))]))
}

// number reads a field that may be blank.
func (c card) number(what string, from, to int) (value float64, present bool, err error) {
	text := c.field(from, to)
	if text == "" {
		return 0, false, nil
	}
	value, ok := textio.ParseNumber(text, textio.Point)
	if !ok || strings.ContainsAny(text, ", ") {
		return 0, false, fmt.Errorf("the %s in columns %d-%d, %s, is not a number", what, from, to, textio.Quote(text))
	}
	return value, true, nil
}

// ReadWATSTORE reads annual peaks and their sites from WATSTORE cards.
func ReadWATSTORE(file *textio.File, out *intake.Output) error {
	lines, err := file.Lines()
	if err != nil {
		return err
	}
	defer lines.Close()
	out.Line = lines.Line
	var site gauge.Site // gathered from its H and N cards
	described := false
	for out.Err() == nil && lines.Next() {
		c := card(strings.ReplaceAll(lines.Text(), "\u00a0", " "))
		if strings.TrimSpace(string(c)) == "" || c[0] == '*' || c[0] == '#' || c[0] == '`' {
			continue
		}
		id, err := gauge.ParseSiteID(c.field(2, 16))
		if err == nil && id != site.ID {
			if described {
				out.Site(site)
			}
			site, described = gauge.Site{ID: id}, false
		}
		if err == nil {
			described = described || c[0] == 'H' || c[0] == 'N'
			err = c.read(&site, lines.Line(), out)
		}
		if err != nil {
			return textio.AtLine(lines.Line(), err)
		}
	}
	if described {
		out.Site(site)
	}
	return lines.Err()
}

func (c card) read(site *gauge.Site, line int, out *intake.Output) error {
	switch c[0] {
	case 'Z', 'Y', 'I', '2':
	case 'H':
		return c.readHeader(site)
	case 'N':
		site.Name = fmt.Sprintf("%.48s", intake.CleanName(c.field(17, len(c))))
	case '3':
		out.Rows++
		peak, err := c.readPeak()
		if err != nil {
			return err
		}
		out.Peak(intake.Discharge(site.ID, gauge.Instantaneous, gauge.CubicFeetPerSecond), peak)
	case '4':
		out.Rows++
		out.Skip(site.ID, line, 1, "a partial-duration peak, not an annual one")
	default:
		return fmt.Errorf("%s is not a WATSTORE card, which begins with Z, H, N, Y, I, 2, 3, 4 or *",
			textio.Quote(string(c)))
	}
	return nil
}

func (c card) readHeader(site *gauge.Site) error {
	intake.SetCodes(site, c.field(32, 33), c.field(36, 38), c.field(41, 48))
	area, _, err := c.number("drainage area", 49, 55)
	if err != nil {
		return err
	}
	site.DrainageArea = intake.NewArea(area, gauge.SquareMiles)
	north, hasNorth := degrees(c.field(17, 22))
	west, hasWest := degrees(c.field(23, 29))
	if hasNorth && hasWest {
		site.Position, err = intake.NewPosition(north, -west)
	}
	return err
}

// degrees reads DDDMMSS.
func degrees(text string) (float64, bool) {
	n, err := strconv.Atoi(text)
	return float64(n/10000) + float64(n/100%100)/60 + float64(n%100)/3600, err == nil && n > 0
}

func (c card) readPeak() (gauge.Peak, error) {
	if strings.Contains(string(c), "\t") {
		return gauge.Peak{}, errors.New("the card holds a tab, which moves its fixed columns")
	}
	year, month, day := c.field(17, 20), c.field(21, 22), c.field(23, 24)
	if len(year) != 4 || !textio.IsDigits(year+month+day) {
		return gauge.Peak{}, fmt.Errorf("the date in columns 17-24, %s, is not YYYYMMDD", textio.Quote(c.field(17, 24)))
	}
	whole := func(digits string) int { n, _ := strconv.Atoi(digits); return n } // blank is zero
	peak := gauge.Peak{
		Date:  gauge.PartialDate{Year: whole(year), Month: time.Month(whole(month)), Day: whole(day)},
		Codes: intake.PeakCodes(c.field(32, 43)), GageHeightCodes: string(intake.PeakCodes(c.field(52, 55))),
		HighestSince: gauge.WaterYear(whole(c.field(56, 59))),
	}
	value, present, err := c.number("discharge", 25, 31)
	if err != nil {
		return peak, err
	}
	peak.Value, peak.Missing = value, !present
	stage, present, err := c.number("gage height", 44, 51)
	if err != nil {
		return peak, err
	}
	if present {
		peak.GageHeight = &stage
	}
	return peak, peak.Date.Validate()
}
