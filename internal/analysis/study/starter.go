package study

import (
	"bytes"
	"cmp"
	_ "embed"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"text/template"
	"unicode"

	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
)

//go:embed starter.toml
var starterText string

//go:embed starter_network.toml
var networkStarterText string

// Starter is what is known of a gauge when a study of it begins.
type Starter struct {
	Site     gauge.Site
	Peaks    Peaks
	Units    gauge.System
	Calendar gauge.Calendar
	// File or Database says where the peaks are, from the study's folder.
	File, Database string
	// Stated is what has been said of the gauge already, and Origin where.
	Stated method.Statements
	Origin string
}

// suggestion is a line that the engineer may want, and why.
type suggestion struct{ Why, Line string }

// Text writes a commented study.toml.
func (s Starter) Text() ([]byte, error) {
	settings := DefaultSettings()
	settings.Analysis.Units, settings.Analysis.Calendar = s.Units, s.Calendar
	settings.Gauge = gaugeOf(s.Site, s.Units)
	settings.Gauge.File = s.File
	base := Choices{Method: settings.Base.Method, Statements: s.Stated}
	if base.LacksRegionalSkew() { // the network's skew is not part of a study
		base.Skew = ""
	}
	if base.RegionalSkew == nil {
		base.RegionalSkewMSE = nil
	} else {
		base.SkewSource = s.Origin
	}
	base.Floods = slices.Clone(base.Floods)
	for i := range base.Floods {
		base.Floods[i].Comment = cmp.Or(base.Floods[i].Comment, "From "+s.Origin)
	}
	at := station{Analysis: settings.Analysis, gauge: settings.Gauge, peaks: s.Peaks, rating: s.Site.Rating}
	sample, err := at.sample(base)
	if err != nil {
		return nil, err
	}
	record, err := sample.Years()
	if err != nil {
		return nil, err
	}
	if _, regulated := sample.AsRegulated(); record.GaugedYears() < usualYears && regulated >= usualYears {
		base.Method = method.Graphical
		for _, aep := range []gauge.AEP{0.1, 0.04, 0.02, 0.01} { // the rarest that the record reaches
			if aep.ReturnPeriod() <= float64(regulated+1) {
				settings.Analysis.DesignAEP = aep
			}
		}
	}
	scalars := base
	scalars.Thresholds, scalars.Floods = nil, nil
	var text bytes.Buffer
	err = starters().Execute(&text, struct {
		Starter
		Gauge               Gauge
		Base, Scalars       Choices
		Title               string
		Gauged              int
		DesignAEP           gauge.AEP
		HasHistory, Regular bool
		Suggestions, Stages []suggestion
	}{
		s, settings.Gauge, base, scalars, "Flood frequency study: " + cmp.Or(s.Site.Name, string(s.Site.ID)),
		record.GaugedYears(), settings.Analysis.DesignAEP, len(forgetting(record)) > 0, !s.regulated() ||
			base.KeepRegulated != nil,
		at.suggestions(base, record), at.fromStages(base),
	})
	return text.Bytes(), err
}

func starters() *template.Template {
	gauge := template.Must(template.New("").Funcs(template.FuncMap{"toml": literal, "keys": keys}).Parse(starterText))
	template.Must(gauge.New("network").Parse(networkStarterText))
	return gauge
}

// NetworkStarter is what is known of a network when an update of it begins.
type NetworkStarter struct {
	Members  []Member
	Units    gauge.System
	Calendar gauge.Calendar
	Database string
	// Stated has what has been said of each gauge already.
	Stated method.Sites
}

// Text writes a commented study.toml. Skews that were stated are left behind, since the update estimates them.
func (s NetworkStarter) Text() ([]byte, error) {
	const mostlyKnown = 0.8
	counts, stated := map[string]int{}, map[gauge.SiteID]bulletin17.Knowledge{}
	for _, m := range s.Members {
		for _, d := range m.Descriptors {
			counts[d.Name]++
		}
		known := s.Stated[m.ID].Knowledge
		if known.Skew, known.RegionalSkew, known.RegionalSkewMSE = "", nil, nil; len(keys(known)) > 0 {
			stated[m.ID] = known
		}
	}
	maps.DeleteFunc(counts, func(_ string, n int) bool { return float64(n) < mostlyKnown*float64(len(s.Members)) })
	var text bytes.Buffer
	err := starters().ExecuteTemplate(&text, "network", struct {
		NetworkStarter
		Title       string
		Known       map[gauge.SiteID]bulletin17.Knowledge
		Descriptors [][]string
	}{s, "Flood frequency update", stated, slices.Collect(slices.Chunk(slices.Sorted(maps.Keys(counts)), 6))})
	return text.Bytes(), err
}

func rounded(x float64) float64 { return math.Round(1e6*x) / 1e6 }

func (s Starter) regulated() bool {
	return slices.ContainsFunc(s.Peaks.Rows,
		func(p Peak) bool { return p.Codes.Has(gauge.CodeRegulated, gauge.CodeUrban) })
}

// suggestions offers the thresholds that the historic peaks imply, where none is stated.
func (s station) suggestions(base Choices, record bulletin17.Record) (all []suggestion) {
	stated := func(from, to gauge.WaterYear) bool {
		return slices.ContainsFunc(base.Thresholds, func(t Threshold) bool { return t.From <= to && from <= t.To })
	}
	firstGauged := slices.IndexFunc(record.Years, func(y bulletin17.Year) bool { return y.Origin == bulletin17.Gauged })
	for _, peak := range s.peaks.Rows {
		if since := peak.HighestSince; since != 0 && firstGauged >= 0 && !peak.Missing {
			if until := record.Years[firstGauged].WaterYear - 1; since < until && !stated(since+1, until) {
				all = append(all, suggestion{
					fmt.Sprintf("The peak of %d is recorded as the highest since %d.", s.Calendar.YearOfDate(peak.Date),
						since),
					literal(Threshold{From: since + 1, To: until, Lower: peak.Value,
						Comment: "Highest since, in the record"}),
				})
			}
		}
	}
	// Of overlapping thresholds the last holds, so these come after.
	_, known := record.Restate()
	for _, t := range known.Thresholds {
		historic := slices.ContainsFunc(record.Years, func(y bulletin17.Year) bool {
			return y.Origin == bulletin17.Historic && t.From <= y.WaterYear && y.WaterYear <= t.To
		})
		if t.Comment = "Smallest historic peak"; historic && t.Lower > 0 && !stated(t.From, t.To) {
			all = append(all, suggestion{
				"This is assumed, with a caution, until stated. Start it when such a flood would have been noted.",
				literal(t),
			})
		}
	}
	return all
}

// fromStages offers a least flow for each flood that left only a stage: that of the highest measured stage below it.
func (s station) fromStages(base Choices) (all []suggestion) {
	for _, peak := range s.peaks.Rows {
		year := s.Calendar.YearOfDate(peak.Date)
		if !peak.Missing || !method.TrueStage(peak.Peak) ||
			slices.ContainsFunc(base.Floods, func(f bulletin17.Flood) bool { return f.Year == year }) {
			continue
		}
		var below *Peak
		for _, other := range s.peaks.Rows {
			if !other.Missing && other.Value > 0 && method.TrueStage(other.Peak) &&
				*other.GageHeight <= *peak.GageHeight && (below == nil || *other.GageHeight > *below.GageHeight) {
				below = &other
			}
		}
		if below != nil {
			all = append(all, suggestion{
				fmt.Sprintf("%d left only a stage, %.4g. If channel and datum are unchanged, add this and a threshold.",
					year, *peak.GageHeight),
				literal(bulletin17.Flood{
					Year: year, Lower: rounded(below.Value), Historic: peak.Codes.Has(gauge.CodeHistoric),
					Comment: fmt.Sprintf("Its stage reached that of %d", s.Calendar.YearOfDate(below.Date)),
				}),
			})
		}
	}
	return all
}

// keys writes the fields of some settings that are set, each as a TOML key and value.
func keys(table any) (lines []string) {
	for field, value := range reflect.ValueOf(table).Fields() {
		switch name, _, _ := strings.Cut(field.Tag.Get("toml"), ","); {
		case name == "" && field.Anonymous:
			lines = append(lines, keys(value.Interface())...)
		case name != "-" && !value.IsZero() && literal(value.Interface()) != "[]":
			lines = append(lines, name+" = "+literal(value.Interface()))
		}
	}
	return lines
}

// literal writes a value on one line, as a person would. The TOML library's own lines run to exponents and zeros.
func literal(of any) string {
	var items []string
	switch value := reflect.Indirect(reflect.ValueOf(of)); value.Kind() {
	case reflect.String:
		return quote(value.String())
	case reflect.Float64:
		if value.Float() >= 1e15 {
			return strconv.FormatFloat(value.Float(), 'e', -1, 64)
		}
		return strconv.FormatFloat(value.Float(), 'f', -1, 64)
	case reflect.Struct:
		return "{ " + strings.Join(keys(value.Interface()), ", ") + " }"
	case reflect.Map:
		values := of.(map[string]float64)
		for _, name := range slices.Sorted(maps.Keys(values)) {
			items = append(items, quote(name)+" = "+literal(values[name]))
		}
		return "{ " + strings.Join(items, ", ") + " }"
	case reflect.Slice:
		for i := range value.Len() {
			items = append(items, literal(value.Index(i).Interface()))
		}
		return "[" + strings.Join(items, ", ") + "]"
	default:
		return fmt.Sprint(value.Interface())
	}
}

func quote(text string) string {
	var quoted strings.Builder
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			quoted.WriteString(`\` + string(r))
		case unicode.IsControl(r):
			fmt.Fprintf(&quoted, `\u%04X`, r)
		default:
			quoted.WriteRune(r)
		}
	}
	return `"` + quoted.String() + `"`
}
