package method

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/freshet-hydro/freshet/internal/gauge/setting"
)

// All returns every method.
var All = sync.OnceValue(func() []Method {
	methods := slices.Concat(bulletin17Methods(), atSiteMethods(),
		indexFloodMethods(), regionalPDSMethods(), handbookMethods())
	return append(methods, newBlend(methods), networkModel{})
})

// Nightly returns the methods that run unless others are configured.
func Nightly() []Name {
	return []Name{"b17c", "b17b", "ams-gev-lmom", "pds-gpa-lmom",
		"regional-ams-gev", "regional-pds-gpa", "bayes-pds-gpa", Blend, NetworkModel}
}

var byName = sync.OnceValue(func() map[Name]Method {
	methods := map[Name]Method{}
	for _, m := range All() {
		methods[m.Name()] = m
	}
	return methods
})

// Find returns the method of a name.
func Find(name Name) (Method, error) {
	if m, ok := byName()[name]; ok {
		return m, nil
	}
	var names []Name
	for _, m := range All() {
		names = append(names, m.Name())
	}
	// A part of a name, such as gev, is nearest to the first name that holds it.
	if i := slices.IndexFunc(names, func(known Name) bool {
		return strings.Contains(string(known), string(name))
	}); i >= 0 {
		names = names[i : i+1]
	}
	return nil, fmt.Errorf("there is no method %q: the nearest is %s, and `freshet methods` lists them all",
		name, setting.Nearest(name, names))
}
