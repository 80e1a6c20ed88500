package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
	"github.com/freshet-hydro/freshet/internal/method"
)

// settingsSection is one section of the configuration, in words.
type settingsSection struct{ Name, Values string }

var sectionNames = map[string]string{
	"series": "annual maxima", "pds": "peaks over threshold", "regional_pds": "regional peaks over threshold",
	"bulletin17": "Bulletin 17", "forming": "forming regions", "design": "design floods", "at_site": "at-site fits",
}

// table is a part of a TOML document.
type table = map[string]any

// describeSettings lists the settings that bear on one site, and that someone chose: not the defaults, nor those of
// other sites or of analyses that are switched off.
func describeSettings(
	settings, defaults string, record gauge.Record, file method.Specification,
) (sections []settingsSection, err error) {
	var chosen, usual table
	if err := cmp.Or(toml.Unmarshal([]byte(settings), &chosen), toml.Unmarshal([]byte(defaults), &usual)); err != nil {
		return nil, err
	}
	add := func(name string, chosen, usual table) {
		values := describeTable(chosen, usual, "; ")
		if chosen["enabled"] == false {
			if values = ""; usual["enabled"] == true {
				values = "off"
			}
		}
		if values != "" {
			sections = append(sections, settingsSection{cmp.Or(sectionNames[name], words(name)), values})
		}
	}
	if sites, _ := chosen["sites"].(table); len(sites) > 0 || file.File != "" {
		own, common, err := ownSettings(settings, record, file)
		if err != nil {
			return nil, err
		}
		add("this site", own, common)
	}
	delete(chosen, "sites")
	if lists, _ := chosen["region"].([]any); len(lists) > 0 {
		sections = append(sections, settingsSection{"regions", fmt.Sprint(len(lists), " listed by hand")})
	}
	if design, _ := chosen["design"].(table); design["site_methods"] != nil {
		bySite, _ := design["site_methods"].(table)
		design["site_methods"], design["method_at_this_site"] = nil, bySite[string(record.Site)]
	}
	for _, name := range slices.Sorted(maps.Keys(chosen)) {
		section, _ := chosen[name].(table)
		defaults, _ := usual[name].(table)
		add(name, section, defaults)
	}
	return sections, nil
}

// ownSettings returns what holds at a site once its section and its PeakFQ file are read, and what holds at others.
func ownSettings(settings string, record gauge.Record, file method.Specification) (own, common table, err error) {
	var options method.SiteOptions
	if err := cmp.Or(toml.Unmarshal([]byte(settings), &options), setting.RespellSites(&options)); err != nil {
		return nil, nil, err
	}
	read := func(record gauge.Record, file method.Specification, into *table) error {
		text, err := toml.Marshal(options.For(record, file).Stated.Knowledge)
		return cmp.Or(err, toml.Unmarshal(text, into))
	}
	err = cmp.Or(read(record, file, &own),
		read(gauge.Record{Variable: record.Variable, Basis: record.Basis}, method.Specification{}, &common))
	return own, common, err
}

// describeTable leaves out what is usual. Where nothing is, that is whatever is unset.
func describeTable(chosen, usual table, between string) string {
	var phrases []string
	keys := slices.Sorted(maps.Keys(chosen))
	when := []string{"to", "from", "year"} // a flood or a threshold starts with its years
	slices.SortStableFunc(keys, func(a, b string) int { return slices.Index(when, b) - slices.Index(when, a) })
	for _, key := range keys {
		value := chosen[key]
		standard, has := usual[key]
		if value == nil || key == "comment" ||
			reflect.DeepEqual(value, standard) || !has && reflect.ValueOf(value).IsZero() {
			continue
		}
		switch text := describeValue(value); {
		case value == true:
			phrases = append(phrases, words(key))
		case text != "":
			phrases = append(phrases, strings.NewReplacer("aeps", "annual chances", "mse", "mean square error",
				"min ", "least ", "max ", "greatest ").Replace(words(key))+" "+text)
		}
	}
	return strings.Join(phrases, between)
}

func describeValue(value any) string {
	const longestList = 20
	switch value := value.(type) {
	case table:
		if inner := describeTable(value, nil, ", "); inner != "" && len(value) <= longestList {
			return "(" + inner + ")"
		}
		return ""
	case []any:
		if len(value) > longestList {
			return fmt.Sprintf("(%d of them)", len(value))
		}
		items := make([]string, len(value))
		for i, item := range value {
			items[i] = describeValue(item)
		}
		return strings.Join(items, ", ")
	case bool:
		return "off"
	case float64:
		if math.Abs(value) >= 1e20 { // PeakFQ's infinity
			return "unlimited"
		}
		return strings.Replace(strconv.FormatFloat(value, 'f', -1, 64), "-", "−", 1)
	case string:
		return methodTitle(method.Name(value))
	}
	return fmt.Sprint(value)
}
