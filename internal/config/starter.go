package config

import (
	"bytes"
	"cmp"
	_ "embed" // the starter file
	"encoding/json"
	"fmt"
	"slices"
	"text/template"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ingest"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/source/remote"
)

//go:embed starter.toml
var starterTemplate string

// Starter is what a new configuration says; the rest is left at its default.
type Starter struct {
	Units        gauge.System
	Sites        []gauge.SiteID
	States, HUCs []string
	// Country is that of the Districts and the Box, or empty for the United States. With
	// neither, and no site of its own, it is wanted whole.
	Country   gauge.Nation
	Districts []string
	Box       remote.Box
}

// network sorts what is wanted into the sections of the feeds.
func (s Starter) network() (ingest.Settings, error) {
	n := ingest.DefaultSettings()
	n.USGS.States, n.USGS.HUCs = s.States, s.HUCs
	if s.Country == "" {
		n.USGS.Box = s.Box
	}
	for _, site := range s.Sites {
		if err := n.CheckSite(site); err != nil {
			return n, err
		}
		if site.Nation() == "" {
			n.USGS.Sites = append(n.USGS.Sites, site)
		}
	}
	for _, section := range n.Nations() {
		nation := section.Service.Nation
		section.Sites = slices.DeleteFunc(slices.Clone(s.Sites), func(id gauge.SiteID) bool {
			return id.Nation() != nation
		})
		if nation == s.Country {
			*section.Districts, section.Box = s.Districts, s.Box
			section.All = section.IsEmpty()
		}
	}
	return n, nil
}

// Text returns the commented file, or the first of its values that is wrong.
func (s Starter) Text() ([]byte, error) {
	network, err := s.network()
	if err != nil {
		return nil, err
	}
	config := Default()
	config.IngestSections, config.Units = IngestSections(network), cmp.Or(s.Units, network.StartingUnits(nil, nil))
	if err := config.validate(); err != nil {
		return nil, err
	}
	page := struct {
		Units, Design, Sites, States, HUCs, Box, Nations, Methods string
		// British is set for a network that is nowhere else, and A4 for one that is not in North America.
		British, A4 bool
	}{
		Units: `# units = "si"`, Sites: listLine("sites", network.USGS.Sites), States: listLine("states", s.States),
		HUCs: listLine("hucs", s.HUCs), Box: listLine("bbox", network.USGS.Box),
		Methods: listLine("methods", append(config.Estimates.Methods, "regional-ams-influence")),
	}
	if config.Units != "" {
		page.Units = fmt.Sprintf("units = %q", config.Units)
	}
	if page.Design = `#method = ""`; !network.USGS.IsEmpty() { // for USGS gauges the choice is not left unsaid
		page.Design = fmt.Sprintf("method = %q", method.NetworkModel)
	}
	var nations []gauge.Nation
	for _, section := range network.Nations() {
		if !section.IsEmpty() {
			nations, page.Nations = append(nations, section.Service.Nation), page.Nations+sectionText(section)
		}
	}
	page.A4 = network.USGS.IsEmpty() && len(nations) > 0 && !slices.Contains(nations, gauge.Canada)
	page.British = page.A4 && slices.Equal(nations, []gauge.Nation{gauge.Britain})
	var text bytes.Buffer
	err = template.Must(template.New("").Parse(starterTemplate)).Execute(&text, page)
	return text.Bytes(), err
}

func sectionText(s remote.Section) string {
	all := "#all = false"
	if s.All {
		all = "all = true"
	}
	return fmt.Sprintf("[%s]\n# The gauges to pull from %s.\n%s\n%s\n%s\n%s\n#url = \"\"\n\n", s.Name, s.Service.Title,
		listLine("sites", s.Sites), listLine(s.Service.District.Key, *s.Districts), listLine("bbox", s.Box), all)
}

func listLine[Value ~string | ~float64](key string, values []Value) string {
	if len(values) == 0 {
		return "#" + key + " = []"
	}
	list, _ := json.Marshal(values) // a JSON list of strings or numbers is TOML too
	return key + " = " + string(bytes.ReplaceAll(list, []byte(`,`), []byte(`, `)))
}
