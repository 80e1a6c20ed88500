package config

import (
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// unquoted matches a line as far as its first text or comment.
var unquoted = regexp.MustCompile(`(?m)^[^"'#\n]+`)

// withPlainBlanks mends the no-break spaces of lines pasted from a web page.
func withPlainBlanks(text string) string {
	return unquoted.ReplaceAllStringFunc(text, func(start string) string {
		return strings.ReplaceAll(start, "\u00a0", " ")
	})
}

// caseMatters lists the texts that are not a choice among lower-case words.
var caseMatters = []reflect.Type{
	reflect.TypeFor[string](), reflect.TypeFor[gauge.SiteID](),
	reflect.TypeFor[gauge.PeakCode](), reflect.TypeFor[gauge.PeakCodes](),
}

// lowerChoices lets "US", "A4" and "B17C" mean "us", "a4" and "b17c". Each kind
// of choice is a string type of its own.
func lowerChoices(value reflect.Value) {
	switch value.Kind() {
	case reflect.String:
		if !slices.Contains(caseMatters, value.Type()) {
			value.SetString(strings.ToLower(value.String()))
		}
	case reflect.Pointer:
		lowerChoices(value.Elem())
	case reflect.Slice:
		for i := range value.Len() {
			lowerChoices(value.Index(i))
		}
	case reflect.Map:
		for _, key := range value.MapKeys() {
			item := reflect.New(value.Type().Elem()).Elem()
			item.Set(value.MapIndex(key))
			lowerChoices(item)
			value.SetMapIndex(key, item)
		}
	case reflect.Struct:
		for field, part := range value.Fields() {
			if field.IsExported() && field.Tag.Get("toml") != "-" {
				lowerChoices(part)
			}
		}
	}
}
