package store

import (
	"context"
	"slices"
	"strconv"
	"strings"
)

// DataType is what a column of a view holds. Any may also be NULL.
type DataType string

// The types. In the database the last three are ISO 8601 text.
const (
	Text    DataType = "text"
	Integer DataType = "integer"
	Number  DataType = "number"
	Date    DataType = "date"
	// PartialDate may lack its day, or its month too.
	PartialDate DataType = "partial date"
	Timestamp   DataType = "timestamp"
)

// fillDictionary lists every view's columns, if a migration has emptied the list.
func (tx *Tx) fillDictionary(ctx context.Context) error {
	if _, filled, err := selectOne[int](ctx, tx.Reader,
		`SELECT 1 FROM dictionary_entry LIMIT 1`); filled || err != nil {
		return err
	}
	type entry struct {
		View        string   `db:"view_name"`
		Position    int      `db:"position"`
		Column      string   `db:"column_name"`
		Description *string  `db:"description"`
		Type        DataType `db:"data_type"`
	}
	entries, err := selectAll[entry](ctx, tx.Reader, `
		SELECT v.view_name, c.position, c.name AS column_name,
			COALESCE(own.description, common.description) AS description, lower(c.type) AS data_type
		FROM description v
		JOIN (`+tx.engine.catalogue()+`) c ON c.owner = v.view_name
		LEFT JOIN description own ON own.view_name = v.view_name AND own.column_name = c.name
		LEFT JOIN description common ON common.view_name = '' AND common.column_name = c.name
		WHERE v.column_name = ''`)
	if err != nil {
		return err
	}
	for i, e := range entries {
		entries[i].Type = dataType(e.View, e.Column, string(e.Type))
	}
	return insertRows(ctx, tx, "dictionary_entry", key{}, entries...)
}

// SQLite declares no type for a column that a view computes. Such a column is a number, unless the last word of its
// name is here. A test holds these to PostgreSQL, which knows.
var (
	computedText = []string{
		"basis", "conversion", "date", "kind", "method", "note", "notes", "sha256", "unit", "warnings", "id", "reason",
		"treatment",
	}
	computedIntegers = []string{
		"accepted", "count", "days", "disagrees", "filled", "hours", "life", "peaks", "read", "running", "used", "year",
	}
)

// Text is a time if its name says so. A date may be partial if it can be that of an annual peak.
var (
	otherTimestamps = []string{"valid_from", "valid_until", "synced_to"}
	viewsOfDays     = []string{"daily_values", "daily_maxima", "pds_peaks"}
)

func dataType(view, name, declared string) DataType {
	computed, word := declared == "" || declared == "blob", name[strings.LastIndex(name, "_")+1:]
	switch {
	case computed && (name == "run_id" || slices.Contains(computedIntegers, word)),
		slices.Contains([]string{"integer", "int", "bigint", "smallint", "boolean"}, declared):
		return Integer
	case declared != "text" && declared != "character varying" && (!computed || !slices.Contains(computedText, word)):
		return Number
	case word == "at" || slices.Contains(otherTimestamps, name):
		return Timestamp
	case name == "date" && slices.Contains(viewsOfDays, view),
		(name == "first_date" || name == "last_date") && view != "record_sources":
		return Date
	case word == "date":
		return PartialDate
	}
	return Text
}

// argument gives a filter's value its column's type, without which SQLite matches no computed number.
func (t DataType) argument(text string) any {
	if number, err := strconv.ParseFloat(text, 64); t == Number && err == nil {
		return number
	}
	if whole, err := strconv.ParseInt(text, 10, 64); t == Integer && err == nil {
		return whole
	}
	return text
}

// Schema names the schema that holds the views.
func (r Reader) Schema(ctx context.Context) (string, error) {
	if _, inFile := r.engine.(*sqliteFile); inFile {
		return "main", nil
	}
	name, _, err := selectOne[string](ctx, r, `SELECT current_schema()`)
	return name, err
}
