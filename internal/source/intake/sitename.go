package intake

import (
	"cmp"
	"errors"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// Unnamed is the id of a standalone record that names no site.
const Unnamed gauge.SiteID = "unnamed"

// ErrNoSite is the error for a file whose site only the user can give.
var ErrNoSite = errors.New("the file does not say which site it is for; give --site ID")

// stationNumber matches the ids of the USGS and of the Water Survey of Canada.
// Eight digits that could be a date are left out.
var stationNumber = regexp.MustCompile(`^(?i:usgs[-_]?)?((0\d|1[0-6])\d{6,13}|\d\d[A-Z]{2}\d{3})$`)

// SiteOf returns the site of a file that has no column for it. The titles are the lines above
// its table. A station number among them comes first, then the user's word, then the file's
// name, and then any other id or name among the titles.
func (h Hints) SiteOf(file *textio.File, titles ...string) (gauge.SiteID, error) {
	numbers, ids, names := sitesInTitles(titles)
	if id := cmp.Or(onlyOne(numbers), h.Site); id != "" {
		return id, nil
	}
	if id := h.siteInName(file.Name); id != "" {
		file.Notef("the site, %s, was taken from the file's name", id)
		return id, nil
	}
	if id := cmp.Or(onlyOne(ids), onlyOne(names)); id != "" && len(numbers) == 0 {
		file.Notef("the site, %s, was taken from the lines above the table", id)
		return id, nil
	}
	if h.Standalone {
		return Unnamed, nil
	}
	return "", ErrNoSite
}

func onlyOne(ids []gauge.SiteID) gauge.SiteID {
	if ids = slices.Compact(ids); len(ids) != 1 {
		return ""
	}
	return ids[0]
}

const siteWords = `(?:site|station|gauge|gage|grdc|estaci[oó]n|esta[cç][aã]o|stazione|pegel|messstelle)`

var (
	numberTitle = regexp.MustCompile(
		`(?i)^\W*(?:(?:usgs )?` + siteWords + `[ _]?(?:id|no|number|code)?\W+([\w-]+)|usgs[ -](\d+))`)
	labelledTitle = regexp.MustCompile(`(?i)^\W*(c[oó]digo d[ae] (?:la )?|code )?` + siteWords +
		`[ _-]?(id|no|nr|number|code|name)?\.?"?\s*[:=,;\t][\s,;"]*([^,;\t"]*)`)
)

// sitesInTitles reads lines like "Station: 04208000", "Gauge no. = 39001" and "Site, Alder Bridge".
func sitesInTitles(titles []string) (numbers, ids, names []gauge.SiteID) {
	for _, title := range titles {
		match := numberTitle.FindStringSubmatch(title)
		if match != nil && stationNumber.MatchString(match[1]+match[2]) {
			id, _ := gauge.ParseSiteID(match[1] + match[2]) // the pattern allows only good ids
			numbers = append(numbers, id)
		} else if match := labelledTitle.FindStringSubmatch(title); match != nil {
			switch id, err := gauge.ParseSiteID(CleanName(match[3])); {
			case err != nil:
			case match[1]+match[2] == "" || strings.EqualFold(match[2], "name"):
				names = append(names, id)
			case strings.EqualFold(match[2], "id"): // where there are both, the id is a database's own
				ids = append(ids, id)
			default:
				return numbers, []gauge.SiteID{id}, nil
			}
		}
	}
	return numbers, ids, names
}

// siteInName returns the station number or known site that a file's name is, or holds as one of its words.
func (h Hints) siteInName(path string) gauge.SiteID {
	stem, _, _ := strings.Cut(filepath.Base(path), ".")
	if id, err := gauge.ParseSiteID(stem); err == nil {
		if _, known := h.KnownSites[id]; known || stationNumber.MatchString(stem) {
			return id
		}
	}
	var found []gauge.SiteID
	isGap := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	for _, word := range strings.FieldsFunc(stem, isGap) {
		id, err := gauge.ParseSiteID(word)
		_, known := h.KnownSites[id]
		// Among other words, digits may as well be the day or the second of a download.
		_, notDayFirst := time.Parse("02012006", word)
		_, notMonthFirst := time.Parse("01022006", word)
		isTime := len(word) > usgsDigits ||
			(notDayFirst == nil || notMonthFirst == nil) && word[4:] >= "1900" && word[4:] < "2100"
		if err == nil && (known && len(word) > len("2000") ||
			stationNumber.MatchString(word) && (!isTime || strings.Contains(strings.ToLower(stem), "usgs"))) {
			found = append(found, id)
		}
	}
	return onlyOne(found)
}
