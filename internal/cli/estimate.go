package cli

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/freshet-hydro/freshet/internal/analysis/network"
	"github.com/freshet-hydro/freshet/internal/analysis/site"
	"github.com/freshet-hydro/freshet/internal/config"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/regional/equation"
	"github.com/freshet-hydro/freshet/internal/regional/ungauged"
	"github.com/freshet-hydro/freshet/internal/source"
	"github.com/freshet-hydro/freshet/internal/source/textio"
	"github.com/freshet-hydro/freshet/internal/store"
)

func init() { commands = append(commands, estimateCommand) }

// estimateFlags describe one place, or how to read a table of them.
type estimateFlags struct {
	name        string
	position    gauge.Position
	area        float64
	descriptors []gauge.Descriptor
	hints       source.Hints
	variable    gauge.Variable
	basis       gauge.Basis
	aeps        []float64
	format      string
	gauges      []gauge.SiteID
	exponent    float64
	equations   string
	published   equation.Regression
}

func estimateCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "estimate [PLACES]",
		Short: "Estimate floods at a place with no gauge",
		Long: `Estimates floods from the analysed gauges around a place, by the network model
of the design floods. Two other methods stand beside it: regression of the gauges'
floods on catchment characteristics, and a regressed index flood times a pooled
growth curve. Describe one place by flags, or many in a table with a site_id column
and any of latitude, longitude, area and descriptors.

For a place on a gauged stream, --from-gauge moves that gauge's design floods by the
ratio of areas, and weights them toward the regression as the ratio leaves 1. Given
twice, it reads the floods between the two gauges.

--equations applies a file of published equations instead, and needs no database.`,
		Example: `  freshet estimate --latitude 43.2 --longitude -84.6 --area 120
  freshet estimate --latitude 43.2 --longitude -84.6 --area 310 --area-unit km2 --descriptor pptavg_basin=82
  freshet estimate --from-gauge 04208000 --area 760
  freshet estimate --equations region-1.toml --area 120 --descriptor slope_pct=2.5
  freshet estimate culverts.csv --format csv > floods.csv`,
		Args: cobra.MaximumNArgs(1),
	}
	f, flags := &estimateFlags{variable: gauge.Discharge}, command.Flags()
	flags.StringVar(&f.name, "name", "place", "what to call the place")
	flags.Float64Var(&f.position.Latitude, "latitude", 0, "decimal `degrees` north")
	flags.Float64Var(&f.position.Longitude, "longitude", 0, "decimal `degrees` east, negative in the Americas")
	flags.Float64Var(&f.area, "area", 0, "drainage `area`, in the database's unit unless --area-unit says otherwise")
	flags.Func("descriptor",
		"a catchment descriptor as `name=value`, in the unit of the gauges' (repeatable)", f.addDescriptor)
	flags.Func("variable", "`variable` to estimate: discharge (the default) or precipitation",
		choiceFlag(&f.variable, gauge.Variables()...))
	flags.Func("basis", "`basis` of the gauges to use (default instantaneous, if there are enough)",
		choiceFlag(&f.basis, gauge.Bases()...))
	flags.Float64SliceVar(&f.aeps, "aep", nil, "annual exceedance `probability` (repeatable; default as configured)")
	flags.Func("format", "`format` of the output: table (the default), csv or json",
		choiceFlag(&f.format, "table", "csv", "json"))
	flags.Func("from-gauge", "the `id` of a gauge on the same stream; give two for a place between them",
		func(text string) error {
			id, err := gauge.ParseSiteID(text)
			f.gauges = append(f.gauges, id)
			return err
		})
	flags.Float64Var(&f.exponent, "exponent", 0, "the `power` of the ratio of areas (default the regression's)")
	flags.StringVar(&f.equations, "equations", "",
		"a `file` of published equations, such as a state-wide update writes")
	bindSpellings(flags, &f.hints)
	command.MarkFlagsRequiredTogether("latitude", "longitude")
	command.RunE = func(command *cobra.Command, args []string) error {
		if err := f.validate(flags, len(args) > 0); err != nil {
			return err
		}
		ctx := command.Context()
		estimate := func(by estimator, basis gauge.Basis, units gauge.System) error {
			places, err := a.places(f, flags, args, units)
			if err != nil {
				return err
			}
			return a.estimate(ctx, by, basis, units, f, places)
		}
		if f.equations != "" {
			published, err := config.LoadEquations(f.equations)
			if err != nil {
				return usagef("--equations %w", err)
			}
			if f.published = published; len(f.gauges) == 0 {
				return estimate(byEquations(published), gauge.Instantaneous, a.unitsOf(published))
			}
		}
		return a.read(ctx, func(db *store.Store) error {
			by, basis, err := a.estimator(ctx, db, f)
			if err != nil {
				return err
			}
			return estimate(by, basis, db.Units())
		})
	}
	return command
}

func (f *estimateFlags) addDescriptor(text string) error {
	name, number, _ := strings.Cut(text, "=")
	value, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	name = strings.Join(textio.Words(name), "_")
	switch {
	case err != nil || name == "" || math.IsNaN(value) || math.IsInf(value, 0):
		return errors.New("it must be a name, =, and a number")
	case slices.ContainsFunc(f.descriptors, func(d gauge.Descriptor) bool { return d.Name == name }):
		return fmt.Errorf("%s is given twice", name)
	}
	f.descriptors = append(f.descriptors, gauge.Descriptor{Name: name, Value: value})
	return nil
}

func (f *estimateFlags) validate(flags *pflag.FlagSet, table bool) error {
	for _, aep := range f.aeps {
		if err := gauge.AEP(aep).Validate(); err != nil {
			return usagef("--aep: %w", err)
		}
	}
	if err := f.validateTransfer(flags); err != nil {
		return usageError{err}
	}
	described := slices.ContainsFunc([]string{"name", "latitude", "area", "descriptor"}, flags.Changed)
	switch {
	case table && described:
		return usagef("describe one place by flags or give a table of places, not both")
	case table:
		return nil
	case f.variable == gauge.Discharge && !(f.area > 0 && f.area < math.Inf(1)):
		return usagef("give a drainage area above zero with --area, or a table of places")
	case f.variable == gauge.Precipitation && !flags.Changed("latitude"):
		return usagef("give a position with --latitude and --longitude, or a table of places")
	case !(math.Abs(f.position.Latitude) <= 90 && math.Abs(f.position.Longitude) <= 180):
		return usagef("--latitude must be from -90 to 90, and --longitude from -180 to 180")
	}
	return nil
}

func (a *app) places(f *estimateFlags, flags *pflag.FlagSet, args []string, units gauge.System) ([]gauge.Site, error) {
	if len(args) > 0 {
		places, notes, err := source.ReadPlaces(args[0], f.hints)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", args[0], err)
		}
		for _, note := range notes {
			a.log.Warn(note, "file", args[0])
		}
		return places, nil
	}
	id, err := gauge.ParseSiteID(f.name)
	if err != nil {
		return nil, usagef("--name: %w", err)
	}
	place := gauge.Site{ID: id, Descriptors: f.descriptors}
	if flags.Changed("latitude") {
		place.Position = &f.position
	}
	if f.area > 0 {
		place.DrainageArea = &gauge.Area{Value: f.area, Unit: units.AreaUnit()}
		if f.hints.AreaUnit != "" {
			place.DrainageArea.Unit = f.hints.AreaUnit
		}
	}
	return []gauge.Site{place}, nil
}

// donors are the gauges of one variable and basis, as each method draws on them.
type donors struct {
	variable gauge.Variable
	basis    gauge.Basis
	sites    map[gauge.SiteID]gauge.Site
	network  ungauged.Network
	// model is nil unless the network model has been run.
	model *network.Estimator
}

// donors returns the gauges of the basis asked for, or else of the first basis
// that has enough. The network model alone makes do with fewer.
func (a *app) donors(ctx context.Context, db *store.Store, f *estimateFlags) (chosen donors, err error) {
	bases := []gauge.Basis{gauge.Instantaneous, gauge.DailyMean}
	if f.basis != "" {
		bases = []gauge.Basis{f.basis}
	} else if f.variable == gauge.Precipitation {
		bases = []gauge.Basis{gauge.DailyTotal}
	}
	var reasons []string
	for _, basis := range bases {
		d := donors{variable: f.variable, basis: basis}
		if err := db.Snapshot(ctx, func(r store.Reader) (err error) {
			gauges, gaugesErr := site.Gauges(ctx, r, f.variable, basis)
			sites, sitesErr := r.Sites(ctx)
			d.sites, d.network = sites, ungauged.NewNetwork(gauges, f.variable, a.config.Ungauged)
			d.model, err = network.NewEstimator(ctx, r, a.config.SiteOptions(), f.variable, basis)
			return errors.Join(gaugesErr, sitesErr, err)
		}); err != nil {
			return d, err
		}
		if err = d.network.Usable(); err == nil {
			return d, nil
		}
		if reasons = append(reasons, fmt.Sprintf("%s %s: %v", basis, f.variable, err)); chosen.model == nil &&
			d.model != nil && d.model.HasLocatedGauge() {
			chosen = d
		}
	}
	if chosen.model != nil {
		return chosen, nil
	}
	return chosen, fmt.Errorf("%w (%s); ingest more records or a table of their areas, and run `freshet analyze`",
		errTooFewGauges, strings.Join(reasons, "; "))
}

var errTooFewGauges = errors.New("too few analysed gauges")

func (d donors) estimate(
	place gauge.Site, aeps []gauge.AEP, confidence gauge.Confidence, units gauge.System,
) (placeOutput, error) {
	estimate, err := d.network.Estimate(place, aeps, confidence)
	modelAlone := d.network.Usable() != nil && (place.DrainageArea != nil || d.variable != gauge.Discharge)
	if err != nil && !modelAlone {
		return placeOutput{}, err
	}
	if d.basis == gauge.DailyMean {
		estimate.Findings.Add(finding.DailyMeans)
	}
	out := newPlaceOutput(place, estimate, units)
	if d.model == nil {
		return out, nil
	}
	switch modelled, err := d.model.Estimate(place, aeps, confidence); {
	case err == nil:
		out.Estimates = append(out.Estimates, d.modelCurve(modelled, units))
	case modelAlone:
		return out, err
	default:
		out.Findings.Add(finding.NoModelEstimate, err)
		out.Warnings = out.Findings.Messages(finding.Caution)
	}
	return out, nil
}

type estimator func(gauge.Site, []gauge.AEP, gauge.Confidence, gauge.System) (placeOutput, error)

func (a *app) estimator(ctx context.Context, db *store.Store, f *estimateFlags) (estimator, gauge.Basis, error) {
	if len(f.gauges) > 0 {
		from, err := a.stream(ctx, db, f)
		return from.estimate, from.basis, err
	}
	from, err := a.donors(ctx, db, f)
	return from.estimate, from.basis, err
}

func (a *app) estimate(
	ctx context.Context, estimateAt estimator, basis gauge.Basis, units gauge.System, f *estimateFlags,
	places []gauge.Site,
) error {
	aeps := a.config.Estimates.AEPs
	if len(f.aeps) > 0 {
		aeps = nil
		for _, aep := range f.aeps {
			aeps = append(aeps, gauge.AEP(aep))
		}
	}
	out := estimateOutput{
		Variable: f.variable, Basis: basis, Unit: units.Unit(f.variable), AreaUnit: units.AreaUnit(),
		Confidence: a.config.Estimates.Confidence, Places: []placeOutput{}, Skipped: []skippedPlace{},
	}
	for _, place := range places {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		estimate, err := estimateAt(place, aeps, out.Confidence, units)
		if err != nil {
			a.log.Error("no estimate", "place", place.ID, "cause", err)
			out.Skipped = append(out.Skipped, skippedPlace{place.ID, err.Error()})
			continue
		}
		out.Places = append(out.Places, estimate)
	}
	if err := a.printEstimates(out, f.format); err != nil || len(out.Skipped) == 0 {
		return err
	}
	if len(out.Places) == 0 {
		return errors.New("no place could be estimated")
	}
	return partialError{fmt.Errorf("%d of %d places could not be estimated", len(out.Skipped), len(places))}
}
