package export

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/store"
)

// WATSTORE writes sites' instantaneous annual peaks as the cards that PeakFQ
// reads, in cfs, feet and square miles whatever the database's units. It
// returns a reason for each site that cards cannot hold.
func WATSTORE(ctx context.Context, db store.Reader, sites []gauge.Site, out io.Writer) (leftOut []error, err error) {
	toCFS, _ := db.Units().Unit(gauge.Discharge).FactorTo(gauge.CubicFeetPerSecond)
	toFeet, _ := db.Units().StageUnit().FactorTo(gauge.Feet)
	buffer := bufio.NewWriter(out)
	anyPeaks := false
	for _, site := range sites {
		peaks, err := db.PublishedPeaks(ctx,
			gauge.Record{Site: site.ID, Variable: gauge.Discharge, Basis: gauge.Instantaneous})
		if err != nil {
			return leftOut, err
		}
		if len(peaks) == 0 {
			continue
		}
		anyPeaks = true
		d := deck{id: string(site.ID)}
		d.describe(site)
		for _, peak := range peaks {
			d.peak(peak, toCFS, toFeet)
		}
		if d.fault != nil {
			leftOut = append(leftOut, fmt.Errorf("site %s: %w", site.ID, d.fault))
			continue
		}
		fmt.Fprint(buffer, d.cards.String())
	}
	if !anyPeaks {
		return nil, errors.New(
			"there are no instantaneous annual peaks to write, and WATSTORE cards hold no daily means")
	}
	return leftOut, buffer.Flush()
}

// deck is one site's cards, laid out as in Flynn and others (2006), USGS
// Techniques and Methods 4-B4, appendix B.
type deck struct {
	id    string
	cards strings.Builder
	fault error
}

func (d *deck) card(kind byte, format string, fields ...any) {
	fmt.Fprintln(&d.cards, strings.TrimRight(fmt.Sprintf("%c%-15s", kind, d.id)+fmt.Sprintf(format, fields...), " "))
}

func (d *deck) describe(site gauge.Site) {
	if len(d.id) > 15 || ascii(d.id) != d.id {
		d.fault = errors.New("cards take an id of at most 15 ASCII characters")
	}
	place, area := "", ""
	if p := site.Position; p != nil && p.Latitude >= 0 && p.Longitude <= 0 { // cards have no signs
		place = degrees(p.Latitude, 2) + degrees(-p.Longitude, 3)
	}
	if site.DrainageArea != nil {
		area = d.number(site.DrainageArea.In(gauge.US), 7)
	}
	d.card('Z', "%16s%s", "", "USGS")
	d.card('H', "%-13s%2s%-2.2s%2s%-3.3s%2s%-8.8s%7s", place, "00", site.State,
		"", strings.TrimPrefix(site.County, site.State), "SW", site.HUC, area)
	d.card('N', "%.48s", ascii(site.Name))
}

func (d *deck) peak(peak gauge.Peak, toCFS, toFeet float64) {
	var flow, stage, since, codes string
	if !peak.Missing {
		flow = d.number(peak.Value*toCFS, 7)
	}
	if peak.GageHeight != nil {
		stage = d.number(*peak.GageHeight*toFeet, 8)
	}
	if peak.HighestSince != 0 {
		since = strconv.Itoa(int(peak.HighestSince))
	}
	for code := range strings.SplitSeq(string(peak.Codes), ",") {
		if len(code) <= 2 { // the letters of a longer word would be read as codes
			codes += code
		}
	}
	date := strings.ReplaceAll(peak.Date.String(), "-", "")
	d.card('3', "%-8s%7s%12.12s%8s%4.4s%4s", date, flow, codes,
		stage, strings.ReplaceAll(peak.GageHeightCodes, ",", ""), since)
}

// number writes as many decimals as the field has room for.
func (d *deck) number(value float64, width int) string {
	for decimals := width - 2; decimals >= 0; decimals-- {
		text := strconv.FormatFloat(value, 'f', decimals, 64)
		if decimals > 0 {
			text = strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
		}
		if len(text) <= width {
			return text
		}
	}
	d.fault = fmt.Errorf("%g does not fit %d columns", value, width)
	return ""
}

func degrees(angle float64, digits int) string {
	seconds := int(math.Round(angle * 3600))
	return fmt.Sprintf("%0*d%02d%02d", digits, seconds/3600, seconds/60%60, seconds%60)
}

// ascii drops accents, since cards count columns in bytes.
func ascii(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Mn, r):
			return -1
		case r < ' ' || r > '~':
			return '?'
		}
		return r
	}, norm.NFD.String(text))
}
