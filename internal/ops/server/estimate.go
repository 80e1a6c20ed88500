package server

import (
	"context"
	"errors"
	"maps"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/store"
)

// Estimator gives the floods of a place with no gauge.
type Estimator func(ctx context.Context, place gauge.Site) (Estimate, error)

// Refusal is an Estimator's reason that a place can have no estimate.
type Refusal struct{ Reason error }

func (r Refusal) Error() string { return r.Reason.Error() }

// Estimate is the recommended floods of a place with no gauge.
type Estimate struct {
	Method     string           `json:"method"`
	Basis      gauge.Basis      `json:"basis"`
	Unit       gauge.Unit       `json:"unit"`
	Confidence gauge.Confidence `json:"confidence"`
	Floods     []Flood          `json:"floods"`
	Gauges     []gauge.SiteID   `json:"gauges"`
	Warnings   []string         `json:"warnings"`
}

// Flood is one probability of an Estimate.
type Flood struct {
	AEP          gauge.AEP `json:"aep"`
	ReturnPeriod float64   `json:"return_period"`
	Value        float64   `json:"value"`
	Lower        float64   `json:"lower"`
	Upper        float64   `json:"upper"`
}

func (d *document) describeEstimate() {
	object := func(properties map[string]schema) schema {
		return schema{Type: "object", Properties: properties, Required: slices.Sorted(maps.Keys(properties))}
	}
	number := func(description string) schema { return typed(store.Number, description) }
	text := func(description string) schema { return typed(store.Text, description) }
	estimate := d.name("Estimate", object(map[string]schema{
		"method": text("The method."), "basis": text("The basis of the gauges used."), "unit": text("Unit of flow."),
		"confidence": number("The level of the intervals."),
		"gauges":     listOf(text(""), "The gauges that count most."), "warnings": listOf(text(""), "The cautions."),
		"floods": listOf(d.name("Flood", object(map[string]schema{
			"aep": number("Annual exceedance probability."), "return_period": number("1 / aep, in years."),
			"value": number("The flood."), "lower": number("Its lower bound."), "upper": number("Its upper bound."),
		})), ""),
	}))
	d.add("estimate", "The floods of a place with no gauge, as `freshet estimate` recommends them.", []parameter{
		{"latitude", "query", true, number("Decimal degrees north.")},
		{"longitude", "query", true, number("Decimal degrees east; negative in the Americas.")},
		{"area", "query", true, number("Drainage area, in the area_unit of sites.")},
		inQuery("descriptor", listOf(text(""), "name=value, for any name in descriptors.")),
	}, response{"The floods.", map[string]content{"application/json": {estimate}}})
}

// descriptorField starts the name of a form's field for one descriptor.
const descriptorField = "descriptor."

func (a *api) placeOf(ctx context.Context, query url.Values) (place gauge.Site, err error) {
	known, err := a.Store.DescriptorRanges(ctx)
	if err != nil {
		return place, err
	}
	number := func(name, text string, least, most float64, form string) float64 {
		value, bad := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if (bad != nil || !(value >= least && value <= most)) && err == nil {
			err = mistakef("%s must be %s, not %q", name, form, text)
		}
		return value
	}
	place = gauge.Site{ID: "place", Position: &gauge.Position{
		Latitude:  number("latitude", query.Get("latitude"), -90, 90, "from -90 to 90"),
		Longitude: number("longitude", query.Get("longitude"), -180, 180, "from -180 to 180"),
	}, DrainageArea: &gauge.Area{
		Value: number("area", query.Get("area"), 1e-6, 1e8, "a drainage area above zero"),
		Unit:  a.Store.Units().AreaUnit(),
	}}
	pairs := query["descriptor"]
	for _, field := range slices.Sorted(maps.Keys(query)) {
		name, isDescriptor := strings.CutPrefix(field, descriptorField)
		if isDescriptor && strings.TrimSpace(query.Get(field)) != "" {
			pairs = append(pairs, name+"="+query.Get(field))
		} else if !isDescriptor && !slices.Contains([]string{"latitude", "longitude", "area", "descriptor"}, field) {
			return place, mistakef("estimate takes no parameter %q", field)
		}
	}
	for _, pair := range pairs {
		name, text, _ := strings.Cut(pair, "=")
		switch {
		case !slices.ContainsFunc(known, func(d store.DescriptorRange) bool { return d.Name == name }):
			return place, mistakef("no gauge has a descriptor %q; %sdescriptors lists them", name, apiRoot)
		case slices.ContainsFunc(place.Descriptors, func(d gauge.Descriptor) bool { return d.Name == name }):
			return place, mistakef("%s is given twice", name)
		}
		place.Descriptors = append(place.Descriptors,
			gauge.Descriptor{Name: name, Value: number(name, text, -math.MaxFloat64, math.MaxFloat64, "a number")})
	}
	return place, err
}

func (a *api) estimate(r *http.Request) (Estimate, error) {
	query, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return Estimate{}, mistake{err}
	}
	place, err := a.placeOf(r.Context(), query)
	if err != nil {
		return Estimate{}, err
	}
	estimate, err := a.Estimate(r.Context(), place)
	if _, refused := errors.AsType[Refusal](err); refused {
		err = mistake{err}
	}
	return estimate, err
}

// estimateForm is what the form for a place is given.
type estimateForm struct {
	AreaUnit    gauge.Unit
	Descriptors []store.DescriptorRange
	Typed       url.Values
	Estimate    *Estimate
	Cause       string
}

func (s Site) newForm(r *http.Request) estimateForm {
	descriptors, err := s.Store.DescriptorRanges(r.Context())
	if err != nil { // the form works without them
		s.Log.Debug("descriptors not read", "cause", err)
	}
	return estimateForm{AreaUnit: s.Store.Units().AreaUnit(), Descriptors: descriptors, Typed: r.URL.Query()}
}

func (a *api) estimateRoutes(mux *http.ServeMux) {
	mux.HandleFunc("GET "+apiRoot+"estimate", a.handle(func(w http.ResponseWriter, r *http.Request) error {
		estimate, err := a.estimate(r)
		if err == nil {
			a.reply(w, http.StatusOK, estimate)
		}
		return err
	}))
	// The same for people, which also works without scripts.
	mux.HandleFunc("GET /estimate", func(w http.ResponseWriter, r *http.Request) {
		form, status := a.newForm(r), http.StatusOK
		if r.URL.RawQuery != "" {
			status, form.Cause = a.bounded(r, func(r *http.Request) error {
				estimate, err := a.estimate(r)
				if err == nil {
					form.Estimate = &estimate
				}
				return err
			})
		}
		a.show(w, status, "estimate", form)
	})
}
