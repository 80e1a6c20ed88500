package config

import (
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/pelletier/go-toml/v2"

	"github.com/freshet-hydro/freshet/internal/testkit/manualtest"
)

// meanings holds, by section and key, what meanings.toml says. The key "_" describes the section itself.
type meanings map[string]map[string]string

// take uses a meaning up, so that those of keys that have gone are left over.
func (m meanings) take(t *testing.T, section, key string) string {
	t.Helper()
	meaning := m[section][key]
	if meaning == "" {
		t.Errorf("meanings.toml does not describe %s of [%s]", key, section)
	}
	delete(m[section], key)
	return meaning
}

// literal writes a default as TOML, or nothing if it is unset or empty.
func literal(value reflect.Value) string {
	switch value = reflect.Indirect(value); {
	case !value.IsValid(), value.Kind() == reflect.Map && value.Len() == 0:
		return ""
	case value.Kind() == reflect.String && value.Len() == 0, value.Kind() == reflect.Slice && value.Len() == 0:
		return ""
	case value.Kind() == reflect.String:
		return fmt.Sprintf("%q", value.String())
	case value.Kind() == reflect.Slice:
		items := make([]string, value.Len())
		for i := range items {
			items[i] = literal(value.Index(i))
		}
		return "[" + strings.Join(items, ", ") + "]"
	case value.CanInt():
		return fmt.Sprint(value.Int())
	case value.CanFloat():
		return fmt.Sprint(value.Float())
	}
	return fmt.Sprint(value)
}

// printSection writes a table's keys, and then the tables within it.
func printSection(
	t *testing.T, page *manualtest.Page, described meanings, printed map[reflect.Type]bool,
	section string, table reflect.Value,
) {
	t.Helper()
	printed[table.Type()] = true
	var tables []key
	started := false
	for _, k := range keysOf(table.Type()) {
		if kind := k.value.Kind(); kind == reflect.Struct ||
			kind == reflect.Map && k.value.Elem().Kind() == reflect.Struct {
			tables = append(tables, k)
			continue
		}
		if !started {
			page.Table("Key", "Default", "Meaning")
			started = true
		}
		value := literal(table.FieldByIndex(k.index))
		if value != "" {
			value = manualtest.Code(value)
		}
		page.Row(manualtest.Code(k.name), value, described.take(t, section, k.name))
	}
	for _, k := range tables {
		name, inner, form := strings.TrimPrefix(section+"."+k.name, "."), table.FieldByIndex(k.index), "[%s]"
		switch inner.Kind() {
		case reflect.Map:
			name, inner = name+".ID", reflect.Zero(k.value.Elem())
		case reflect.Slice:
			form, inner = "[[%s]]", reflect.Zero(k.value)
		case reflect.Pointer:
			inner = reflect.Zero(k.value)
		}
		page.Printf("\n## `"+form+"`\n\n%s\n", name, described.take(t, name, "_"))
		// A table that has been described once need not be again.
		if !printed[inner.Type()] || len(described[name]) > 0 {
			printSection(t, page, described, printed, name, inner)
		}
	}
}

func TestTheManualDescribesEveryKey(t *testing.T) {
	text, err := os.ReadFile("meanings.toml")
	var described meanings
	if err == nil {
		err = toml.Unmarshal(text, &described)
	}
	if err != nil {
		t.Fatal(err)
	}
	var page manualtest.Page
	page.Printf("# Configuration\n\n%s\n", described.take(t, "", "_"))
	printSection(t, &page, described, map[reflect.Type]bool{}, "", reflect.ValueOf(Default()))
	for section, keys := range described {
		for key := range keys {
			t.Errorf("meanings.toml describes %s of [%s], which does not exist", key, section)
		}
	}
	page.Check(t, "configuration.md")
}
