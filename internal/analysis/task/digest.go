package task

import (
	"fmt"
	"math"
	"reflect"
	"sync"

	"github.com/cespare/xxhash/v2"

	"github.com/freshet-hydro/freshet/internal/store"
)

// declared is all that a task can read.
type declared struct {
	settings, version store.Digest
	sources           []*source
}

func declare[In any](version Version, in *In) declared {
	d := declared{version: mix(0, uint64(version))}
	d.take(reflect.ValueOf(in).Elem())
	return d
}

// Digest covers every part of a value, exported or not.
func Digest[T any](value T) store.Digest { return declare(0, &value).settings }

// mix folds a word into a digest with the finaliser of SplitMix64 (Steele, Lea and Flood, 2014).
func mix(d store.Digest, word uint64) store.Digest {
	x := (uint64(d) ^ word) + 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return store.Digest(x ^ x>>31)
}

var (
	sourceType  = reflect.TypeFor[*source]()
	versionType = reflect.TypeFor[Version]()
	coresType   = reflect.TypeFor[Cores]()
)

// end closes a list. Its length is left out, so that the number of a pool's members is no setting.
const end = 0x454e44

// take collects a value's inputs, and digests the rest of it as settings.
func (d *declared) take(v reflect.Value) {
	word := uint64(end)
	switch kind := v.Kind(); {
	case kind == reflect.Struct:
		if v.NumField() == 2 && v.Field(0).Kind() == reflect.Pointer && v.Field(0).Type() == sourceType { // an Input
			if s := (*source)(v.Field(0).UnsafePointer()); s != nil {
				d.sources = append(d.sources, s)
			}
			return
		}
		for i := range v.NumField() { //nolint:modernize // Fields allocates, and every task comes here every night
			d.take(v.Field(i))
		}
		return
	case v.CanFloat():
		word = math.Float64bits(v.Float())
	case kind == reflect.Int && v.Type() == versionType:
		d.version = mix(d.version, uint64(v.Int()))
		return
	case kind == reflect.Int && v.Type() == coresType:
		return
	case v.CanInt():
		word = uint64(v.Int())
	case v.CanUint():
		word = v.Uint()
	case kind == reflect.String:
		word = xxhash.Sum64String(v.String())
	case kind == reflect.Bool:
		if v.Bool() {
			word = 1
		}
	case kind == reflect.Pointer:
		if !v.IsNil() {
			d.take(v.Elem())
		}
	case kind == reflect.Slice || kind == reflect.Array:
		for i := range v.Len() {
			d.take(v.Index(i))
		}
	case kind == reflect.Map:
		for key, value := range v.Seq2() { // summed, as they come in any order
			var entry declared
			entry.take(key)
			entry.take(value)
			if d.sources = append(d.sources, entry.sources...); entry.sources == nil { // an input's key only names it
				word += uint64(entry.settings)
			}
		}
	default:
		panic(fmt.Sprintf("a step's inputs hold a %s, which cannot be digested", v.Type()))
	}
	d.settings = mix(d.settings, word)
}

var shapes sync.Map // from reflect.Type to store.Digest

// shapeOf covers the names of a type's exported fields, at every depth. It counts as part of a step's version, since
// a result kept in another shape would be read with fields missing.
func shapeOf[T any]() store.Digest {
	digest, known := shapes.Load(reflect.TypeFor[T]())
	if !known {
		digest, _ = shapes.LoadOrStore(reflect.TypeFor[T](), shape(reflect.TypeFor[T]()))
	}
	return digest.(store.Digest) //nolint:forcetypeassert // stored just above
}

func shape(t reflect.Type) (digest store.Digest) {
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Map:
		return shape(t.Elem())
	case reflect.Struct:
		for field := range t.Fields() {
			if field.IsExported() {
				digest += mix(shape(field.Type), xxhash.Sum64String(field.Name))
			}
		}
	}
	return digest
}
