package config

import (
	"bytes"
	_ "embed" // the starter file
	"encoding/json"
	"fmt"
	"text/template"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
)

//go:embed starter.toml
var starterTemplate string

// Starter is what a new configuration says; the rest is left at its default.
type Starter struct {
	Units        gauge.System
	Sites        []gauge.SiteID
	States, HUCs []string
}

// Text returns the commented file, or the first of its values that is wrong.
func (s Starter) Text() ([]byte, error) {
	config := Default()
	config.Units, config.USGS.Sites, config.USGS.States, config.USGS.HUCs = s.Units, s.Sites, s.States, s.HUCs
	if err := config.validate(); err != nil {
		return nil, err
	}
	units := `# units = "si"`
	if s.Units != "" {
		units = fmt.Sprintf("units = %q", s.Units)
	}
	design := `#method = ""`
	if len(s.Sites)+len(s.States)+len(s.HUCs) > 0 { // for USGS gauges the choice is not left unsaid
		design = fmt.Sprintf("method = %q", method.NetworkModel)
	}
	var text bytes.Buffer
	err := template.Must(template.New("").Parse(starterTemplate)).Execute(&text,
		struct{ Units, Design, Sites, States, HUCs string }{
			units, design, listLine("sites", s.Sites), listLine("states", s.States), listLine("hucs", s.HUCs),
		})
	return text.Bytes(), err
}

func listLine[Text ~string](key string, values []Text) string {
	if len(values) == 0 {
		return "#" + key + " = []"
	}
	list, _ := json.Marshal(values) // a JSON list of strings is TOML too
	return key + " = " + string(bytes.ReplaceAll(list, []byte(`","`), []byte(`", "`)))
}
