package store

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"
)

// ColumnType is what a view's column holds, in the words of JSON Schema.
type ColumnType string

// The types of column. Any may also be NULL.
const (
	Text    ColumnType = "string"
	Integer ColumnType = "integer"
	Number  ColumnType = "number"
)

// TypedViews is Views with the type of every column.
func (s *Store) TypedViews(ctx context.Context) ([]View, error) {
	type entry struct{ Owner, Name, Type string }
	views, viewsErr := s.Views(ctx)
	entries, err := selectAll[entry](ctx, s.Reader, `SELECT owner, name, type FROM (`+s.engine.catalogue()+`) c`)
	declared := map[[2]string]string{}
	for _, e := range entries {
		declared[[2]string{e.Owner, e.Name}] = strings.ToLower(e.Type)
	}
	for _, view := range views {
		for i, column := range view.Columns {
			view.Columns[i].Type = columnType(column.Name, declared[[2]string{view.Name, column.Name}])
		}
	}
	return views, errors.Join(viewsErr, err)
}

// SQLite declares no type for a column that a view computes. Such a column is a number, unless the last word of its
// name is here. A test holds these to PostgreSQL, which knows.
var (
	computedText = []string{
		"basis", "conversion", "date", "kind", "method", "note", "notes", "sha256", "unit", "warnings", "id", "reason",
	}
	computedIntegers = []string{
		"accepted", "count", "days", "disagrees", "filled", "hours", "life", "peaks", "read", "running", "used", "year",
	}
)

func columnType(name, declared string) ColumnType {
	if declared == "" || declared == "blob" {
		switch word := name[strings.LastIndex(name, "_")+1:]; {
		case name == "run_id" || slices.Contains(computedIntegers, word):
			return Integer
		case slices.Contains(computedText, word):
			return Text
		}
	}
	switch declared {
	case "text", "character varying":
		return Text
	case "integer", "int", "bigint", "smallint", "boolean":
		return Integer
	}
	return Number
}

// argument gives a filter's value its column's type, without which SQLite matches no computed number.
func (t ColumnType) argument(text string) any {
	if number, err := strconv.ParseFloat(text, 64); t == Number && err == nil {
		return number
	}
	if whole, err := strconv.ParseInt(text, 10, 64); t == Integer && err == nil {
		return whole
	}
	return text
}
