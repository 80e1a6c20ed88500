package setting

import (
	"errors"
	"fmt"
	"reflect"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Sites returns every site that some settings name, as a value or as a key.
func Sites[T any](settings T) (ids []gauge.SiteID) {
	_ = eachSite(reflect.ValueOf(&settings), func(id gauge.SiteID) (gauge.SiteID, error) { // it returns no error
		ids = append(ids, id)
		return id, nil
	})
	return ids
}

// RespellSites gives every site that some settings name the one spelling of gauge.ParseSiteID.
func RespellSites[T any](settings *T) error {
	return eachSite(reflect.ValueOf(settings), func(id gauge.SiteID) (gauge.SiteID, error) {
		return gauge.ParseSiteID(string(id))
	})
}

var siteType = reflect.TypeFor[gauge.SiteID]()

// eachSite replaces each id that is not empty by what spell returns.
func eachSite(v reflect.Value, spell func(gauge.SiteID) (gauge.SiteID, error)) (err error) {
	switch v.Kind() {
	case reflect.String:
		if id := gauge.SiteID(v.String()); v.Type() == siteType && id != "" {
			if id, err = spell(id); err == nil && string(id) != v.String() {
				v.SetString(string(id))
			}
		}
	case reflect.Pointer:
		return eachSite(v.Elem(), spell)
	case reflect.Slice:
		for i := 0; i < v.Len() && err == nil; i++ {
			err = eachSite(v.Index(i), spell)
		}
	case reflect.Map:
		return eachEntry(v, spell)
	case reflect.Struct:
		for field, part := range v.Fields() {
			if err == nil && field.IsExported() {
				if err = eachSite(part, spell); err != nil && !field.Anonymous {
					err = inKey(field.Tag.Get("toml"), err)
				}
			}
		}
	}
	return err
}

func eachEntry(table reflect.Value, spell func(gauge.SiteID) (gauge.SiteID, error)) error {
	editable := func(v reflect.Value) reflect.Value {
		own := reflect.New(v.Type()).Elem()
		own.Set(v)
		return own
	}
	for _, written := range table.MapKeys() {
		key, value := editable(written), editable(table.MapIndex(written))
		if err := errors.Join(eachSite(key, spell), eachSite(value, spell)); err != nil {
			return err
		}
		if !key.Equal(written) {
			if other := table.MapIndex(key); other.IsValid() &&
				!reflect.DeepEqual(other.Interface(), value.Interface()) {
				return fmt.Errorf("site %s is given twice, once as %s", key, written)
			}
			table.SetMapIndex(written, reflect.Value{})
		}
		table.SetMapIndex(key, value)
	}
	return nil
}

// inKey makes the outermost key the error's section, and puts those within it before the cause.
func inKey(key string, err error) error {
	if inner, ok := errors.AsType[*Error](err); ok {
		err = fmt.Errorf("%s: %w", inner.Section, inner.Err)
	}
	return InSection(key, err)
}
