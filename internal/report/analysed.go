package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
	"github.com/freshet-hydro/freshet/internal/method"
)

// conventions are the settings of the analysis that the wording of a page
// depends on. They come from the database, since the configuration may have
// changed since the results were computed.
type conventions struct {
	Analysis struct {
		AEPs       []gauge.AEP      `toml:"aeps"`
		Confidence gauge.Confidence `toml:"confidence"`
	} `toml:"analysis"`
	Series struct {
		Calendar gauge.Calendar `toml:"first_month"`
	} `toml:"series"`
}

func readConventions(settings string) (c conventions, err error) {
	c.Analysis.AEPs, c.Analysis.Confidence, c.Series.Calendar = gauge.DefaultAEPs(),
		gauge.DefaultConfidence, gauge.October
	return c, toml.Unmarshal([]byte(settings), &c)
}

// Interval names the intervals: "90% interval".
func (c conventions) Interval() string {
	return short(100*float64(c.Analysis.Confidence)) + "% interval"
}

// Headline is the probability that pages lead with: 1%, or the nearest to it.
func (c conventions) Headline() gauge.AEP {
	distance := func(p gauge.AEP) float64 { return math.Abs(math.Log(float64(p) / 0.01)) }
	nearest := gauge.AEP(0.01)
	for i, p := range c.Analysis.AEPs {
		if i == 0 || distance(p) < distance(nearest) {
			nearest = p
		}
	}
	return nearest
}

// settingsSection is one section of the configuration, written on one line.
type settingsSection struct{ Name, Values string }

// describeSettings lists the settings that bear on one site. Those of other
// sites and lists of regions, which grow with the network, are left out, as are
// those of analyses that are switched off.
func describeSettings(settings string, record gauge.Record, file method.Specification) ([]settingsSection, error) {
	var tree map[string]any
	if err := toml.Unmarshal([]byte(settings), &tree); err != nil {
		return nil, err
	}
	if sites, _ := tree["sites"].(map[string]any); len(sites) > 0 || file.File != "" {
		own, err := ownSettings(settings, record, file)
		if err != nil {
			return nil, err
		}
		tree["this site"] = own
	}
	delete(tree, "sites")
	var sections []settingsSection
	for _, name := range slices.Sorted(maps.Keys(tree)) {
		if table, ok := tree[name].(map[string]any); ok && table["enabled"] != false {
			if values := describeTable(table); values != "" {
				sections = append(sections, settingsSection{name, values})
			}
		}
	}
	return sections, nil
}

// ownSettings returns, for a site with a section or a PeakFQ file of its own, what holds once those are laid over
// the settings for all sites.
func ownSettings(settings string, record gauge.Record, file method.Specification) (table map[string]any, err error) {
	var options method.SiteOptions
	if err := cmp.Or(toml.Unmarshal([]byte(settings), &options), setting.RespellSites(&options)); err != nil {
		return nil, err
	}
	if _, has := options.Sites[record.Site]; !has && file.File == "" {
		return nil, nil
	}
	text, err := toml.Marshal(options.For(record, file).Stated.Knowledge)
	err = cmp.Or(err, toml.Unmarshal(text, &table))
	return table, err
}

func describeTable(table map[string]any) string {
	var pairs []string
	for _, key := range slices.Sorted(maps.Keys(table)) {
		if value := describeValue(table[key]); value != "" {
			pairs = append(pairs, key+" = "+value)
		}
	}
	return strings.Join(pairs, "; ")
}

func describeValue(value any) string {
	const longestList = 20
	switch value := value.(type) {
	case map[string]any:
		if len(value) > longestList {
			return fmt.Sprintf("(%d entries)", len(value))
		} else if inner := describeTable(value); inner != "" {
			return "{" + inner + "}"
		}
		return ""
	case []any:
		if len(value) > longestList {
			return fmt.Sprintf("(%d entries)", len(value))
		}
		items := make([]string, len(value))
		for i, item := range value {
			items[i] = describeValue(item)
		}
		return strings.Join(items, ", ")
	}
	return fmt.Sprint(value)
}
