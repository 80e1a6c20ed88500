package server

import (
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/store"
)

// These types are as much of OpenAPI 3.1 as the API needs.
type (
	document struct {
		OpenAPI string `json:"openapi"`
		Info    struct {
			Title   string `json:"title"`
			Version string `json:"version"`
		} `json:"info"`
		Paths      map[string]pathItem `json:"paths"`
		Components struct {
			Schemas map[string]schema `json:"schemas"`
		} `json:"components"`
	}
	pathItem struct {
		Get operation `json:"get"`
	}
	operation struct {
		ID         string              `json:"operationId"`
		Summary    string              `json:"summary"`
		Parameters []parameter         `json:"parameters"`
		Responses  map[string]response `json:"responses"`
	}
	parameter struct {
		Name     string `json:"name"`
		In       string `json:"in"`
		Required bool   `json:"required,omitempty"`
		Schema   schema `json:"schema"`
	}
	response struct {
		Description string             `json:"description"`
		Content     map[string]content `json:"content"`
	}
	content struct {
		Schema schema `json:"schema"`
	}
	schema struct {
		Ref string `json:"$ref,omitempty"`
		// Type is a name, or a list of names.
		Type        any               `json:"type,omitempty"`
		Description string            `json:"description,omitempty"`
		Items       *schema           `json:"items,omitempty"`
		Properties  map[string]schema `json:"properties,omitempty"`
		Required    []string          `json:"required,omitempty"`
		Format      string            `json:"format,omitempty"`
		Enum        []string          `json:"enum,omitempty"`
		Default     int               `json:"default,omitempty"`
		Maximum     int               `json:"maximum,omitempty"`
	}
)

func typed(kind store.DataType, description string) schema {
	if format, numeric := map[store.DataType]string{store.Number: "double", store.Integer: "int64"}[kind]; numeric {
		return schema{Type: kind, Format: format, Description: description}
	}
	return schema{Type: "string", Description: description}
}

func (s schema) orNull() schema {
	s.Type = []any{s.Type, "null"}
	return s
}

func listOf(item schema, description string) schema {
	return schema{Type: "array", Items: &item, Description: description}
}

func inQuery(name string, s schema) parameter { return parameter{Name: name, In: "query", Schema: s} }

// name keeps a schema among the components, so that a generated client has a type for it.
func (d *document) name(name string, s schema) schema {
	d.Components.Schemas[name] = s
	return schema{Ref: "#/components/schemas/" + name}
}

func (d *document) add(route, summary string, parameters []parameter, answer response) {
	failure := map[string]content{"application/json": {d.name("Fault", schema{
		Type: "object", Required: []string{"error"},
		Properties: map[string]schema{"error": typed(store.Text, "The cause.")},
	})}}
	d.Paths[apiRoot+route] = pathItem{operation{route, summary, parameters, map[string]response{
		"200": answer, "400": {"A wrong parameter.", failure}, "503": {"The answer would take too long.", failure},
	}}}
}

// describe writes the API's description from the data dictionary, so that the
// two cannot drift apart.
func describe(views []store.View) *document {
	d := &document{OpenAPI: "3.1.0", Paths: map[string]pathItem{}}
	d.Info.Title, d.Info.Version, d.Components.Schemas = "freshet", "1", map[string]schema{}
	for _, view := range views {
		row := schema{Type: "object", Description: view.Description, Properties: map[string]schema{}}
		parameters := []parameter{
			inQuery("limit", schema{Type: "integer", Default: defaultLimit, Maximum: maxLimit}),
			inQuery("offset", schema{Type: "integer"}),
			inQuery("format", schema{Type: "string", Enum: []string{"json", "csv"}}),
		}
		for _, column := range view.Columns {
			row.Properties[column.Name] = typed(column.Type, column.Description).orNull()
			row.Required = append(row.Required, column.Name)
			if slices.Contains(controls, column.Name) {
				continue
			}
			value := typed(column.Type, "")
			if column.Type == store.Text {
				value.Enum = spellings[column.Name]
			}
			filter := inQuery(column.Name, listOf(value, column.Description))
			filter.Required = column.Name == "site_id" && needsSite(view)
			parameters = append(parameters, filter)
		}
		page := schema{Type: "object", Required: []string{"rows", "next"}, Properties: map[string]schema{
			"rows": listOf(d.name(camelCase(view.Name)+"Row", row), ""),
			"next": typed(store.Text, "Path of the next page.").orNull(),
			"note": typed(store.Text, "Why there are no rows."),
		}}
		d.add(view.Name, view.Description, parameters, response{
			"A page of rows. For CSV, the headers Link and " + noteHeader + " stand for next and note.",
			map[string]content{
				"application/json": {d.name(camelCase(view.Name)+"Page", page)}, "text/csv": {typed(store.Text, "")},
			},
		})
	}
	return d
}

func camelCase(name string) (camel string) {
	for word := range strings.SplitSeq(name, "_") {
		camel += strings.ToUpper(word[:1]) + word[1:]
	}
	return camel
}
