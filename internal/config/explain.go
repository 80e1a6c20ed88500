package config

import (
	"bytes"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/freshet-hydro/freshet/internal/gauge/setting"
)

// document is a configuration's text, for saying where its faults are.
type document struct {
	name string
	text []byte
	// root is the type that it is read into.
	root reflect.Type
}

// explain rewords each of the faults in err with its file and line.
func (d document) explain(err error) error {
	var faults []error
	switch fault := err.(type) { //nolint:errorlint // walks the tree of errors itself
	case *toml.StrictMissingError:
		for _, unknown := range fault.Errors {
			line, _ := unknown.Position()
			faults = append(faults, d.at(line, d.unknownKey(unknown.Key())))
		}
	case *toml.DecodeError:
		line, _ := fault.Position()
		return d.at(line, inUsersWords(fault))
	case interface{ Unwrap() []error }:
		for _, one := range fault.Unwrap() {
			faults = append(faults, d.explain(one))
		}
	case *setting.Error:
		return d.at(d.lineOf(fault.Section, fault.Err.Error()), fault.Error())
	default:
		return d.at(d.lineOf("", err.Error()), strings.TrimPrefix(err.Error(), "toml: "))
	}
	return errors.Join(faults...)
}

func (d document) at(line int, message string) error {
	if line == 0 {
		return fmt.Errorf("%s: %s", d.name, message)
	}
	return fmt.Errorf("%s: line %d: %s", d.name, line, message)
}

var wrongType = regexp.MustCompile(`^cannot (?:decode|store) (?:TOML |a )?([a-z ]+?) in(?:to)? .*`)

// inUsersWords keeps the names of Go types out of the decoder's messages.
func inUsersWords(fault *toml.DecodeError) string {
	message := strings.TrimPrefix(fault.Error(), "toml: ")
	match := wrongType.FindStringSubmatch(message)
	if match == nil {
		return message
	}
	return fmt.Sprintf("%s cannot take a TOML %s here; text, site ids included, "+
		"goes in quotes, numbers go bare, and lists in [brackets]",
		strings.TrimSpace("the key "+strings.Join(fault.Key(), ".")), match[1])
}

// lineOf finds the key of a section that a message names first, or else the
// line of the section, or of the nearest one that holds it.
func (d document) lineOf(section, message string) (line int) {
	words := strings.FieldsFunc(message, func(r rune) bool { return strings.ContainsRune(` :,;."'`, r) })
	section = strings.ReplaceAll(section, `"`, "")
	first, nearest := len(words), 0
	for _, k := range d.keys() {
		name := strings.Join(k.path, ".")
		rank := slices.Index(words, k.path[len(k.path)-1])
		switch {
		case rank >= 0 && rank < first && !k.item && (section == "" || strings.HasPrefix(name, section+".")):
			line, first = k.line, rank
		case first == len(words) && len(name) > nearest && strings.HasPrefix(section+".", name+"."):
			line, nearest = k.line, len(name)
		}
	}
	return line
}

// placedKey is a key, a table or an item of a list. Items are numbered from 1 in a path.
type placedKey struct {
	path []string
	line int
	item bool
}

func (d document) keys() (keys []placedKey) {
	var (
		parser unstable.Parser
		table  []string
		items  = map[string]int{}
		visit  func(path []string, value *unstable.Node)
	)
	starts := []int{0}
	for line := range bytes.Lines(d.text) {
		starts = append(starts, starts[len(starts)-1]+len(line))
	}
	lineOf := func(node *unstable.Node) int {
		line, _ := slices.BinarySearch(starts, int(node.Raw.Offset)+1)
		return line
	}
	descend := func(path []string, node *unstable.Node) []string {
		for parts := node.Key(); parts.Next(); {
			line := lineOf(parts.Node())
			path = append(slices.Clip(path), string(parts.Node().Data))
			keys = append(keys, placedKey{path, line, false})
			name := strings.Join(path, ".")
			if node.Kind == unstable.ArrayTable && parts.IsLast() {
				items[name]++
			}
			if items[name] > 0 {
				path = append(slices.Clip(path), strconv.Itoa(items[name]))
				keys = append(keys, placedKey{path, line, true})
			}
		}
		return path
	}
	visit = func(path []string, value *unstable.Node) {
		for children, n := value.Children(), 1; children.Next(); n++ {
			switch child := children.Node(); child.Kind {
			case unstable.KeyValue:
				visit(descend(path, child), child.Value())
			case unstable.InlineTable:
				item := append(slices.Clip(path), strconv.Itoa(n))
				keys = append(keys, placedKey{item, lineOf(child), true})
				visit(item, child)
			}
		}
	}
	for parser.Reset(d.text); parser.NextExpression(); {
		if expression := parser.Expression(); expression.Kind == unstable.KeyValue {
			visit(descend(table, expression), expression.Value())
		} else {
			table = descend(nil, expression)
		}
	}
	return keys
}

// unknownKey names the nearest key that does exist.
func (d document) unknownKey(path []string) string {
	table := d.root
	for depth, part := range path {
		if table.Kind() == reflect.Map {
			table = element(table.Elem())
			continue
		}
		keys := keysOf(table)
		i := slices.IndexFunc(keys, func(k key) bool { return k.name == part })
		if i >= 0 {
			table = keys[i].value
			continue
		}
		message := fmt.Sprintf("unknown key %q", strings.Join(path[:depth+1], "."))
		if home := d.sectionOf(part); home != "" {
			return fmt.Sprintf("%s: %s belongs %s", message, part, home)
		}
		names := make([]string, len(keys))
		for i, k := range keys {
			names[i] = k.name
		}
		return fmt.Sprintf("%s: the nearest is %q", message, setting.Nearest(part, names))
	}
	return fmt.Sprintf("unknown key %q", strings.Join(path, "."))
}

// sectionOf says where a misplaced key belongs, or nothing if nowhere.
func (d document) sectionOf(name string) string {
	var homes []string
	for _, section := range keysOf(d.root) {
		if section.name == name && section.value.Kind() != reflect.Struct {
			homes = append(homes, "before the first section")
		}
		if slices.ContainsFunc(keysOf(section.value), func(k key) bool { return k.name == name }) {
			homes = append(homes, "under ["+section.name+"]")
		}
	}
	return strings.Join(homes, " or ")
}

// key is a key of a table, and the type of its value or of its list's items.
type key struct {
	name  string
	value reflect.Type
	// index leads to its field, through any embedded structs.
	index []int
}

func keysOf(table reflect.Type) (keys []key) {
	if table.Kind() != reflect.Struct {
		return nil
	}
	for field := range table.Fields() {
		switch name, _, _ := strings.Cut(field.Tag.Get("toml"), ","); {
		case name == "" && field.Anonymous:
			for _, k := range keysOf(field.Type) {
				keys = append(keys, key{k.name, k.value, slices.Concat(field.Index, k.index)})
			}
		case name != "" && name != "-":
			keys = append(keys, key{name, element(field.Type), field.Index})
		}
	}
	return keys
}

func element(t reflect.Type) reflect.Type {
	for t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice {
		t = t.Elem()
	}
	return t
}
