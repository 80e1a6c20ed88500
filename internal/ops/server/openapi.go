package server

import (
	"slices"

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
		Paths map[string]pathItem `json:"paths"`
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
		Type        string            `json:"type,omitempty"`
		Description string            `json:"description,omitempty"`
		Items       *schema           `json:"items,omitempty"`
		Properties  map[string]schema `json:"properties,omitempty"`
		Enum        []string          `json:"enum,omitempty"`
		Default     int               `json:"default,omitempty"`
		Maximum     int               `json:"maximum,omitempty"`
	}
)

func object(description string, properties map[string]schema) response {
	return response{description,
		map[string]content{"application/json": {schema{Type: "object", Properties: properties}}}}
}

// describe writes the API's description from the data dictionary, so that the
// two cannot drift apart.
func describe(views []store.View) document {
	d := document{OpenAPI: "3.1.0", Paths: map[string]pathItem{}}
	d.Info.Title, d.Info.Version = "freshet", "1"
	for _, view := range views {
		row := schema{Type: "object", Properties: map[string]schema{}}
		parameters := []parameter{
			{Name: "limit", In: "query", Schema: schema{Type: "integer", Default: defaultLimit, Maximum: maxLimit}},
			{Name: "offset", In: "query", Schema: schema{Type: "integer"}},
		}
		for _, column := range view.Columns {
			row.Properties[column.Name] = schema{Description: column.Description}
			if slices.Contains(filters, column.Name) {
				parameters = append(parameters,
					parameter{column.Name, "query", column.Name == "site_id" && needsSite(view),
						schema{Type: "array", Description: column.Description, Items: &schema{
							Type: "string", Enum: spellings[column.Name],
						}}})
			}
		}
		d.Paths[apiRoot+view.Name] = pathItem{operation{view.Name, view.Description, parameters, map[string]response{
			"200": object("A page of rows.", map[string]schema{
				"rows": {Type: "array", Items: &row}, "next": {Description: "Path of the next page, or null."},
			}),
			"400": object("A wrong parameter.", map[string]schema{"error": {Type: "string"}}),
		}}}
	}
	return d
}
