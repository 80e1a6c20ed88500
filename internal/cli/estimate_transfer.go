package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/freshet-hydro/freshet/internal/analysis/site"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/ops/export"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/regional/equation"
	"github.com/freshet-hydro/freshet/internal/regional/transfer"
	"github.com/freshet-hydro/freshet/internal/regional/ungauged"
	"github.com/freshet-hydro/freshet/internal/store"
)

// The curves of a transfer. The first is the answer.
const (
	byTransfer  ungauged.Method = "transfer"
	byAreaRatio ungauged.Method = "area-ratio"
	byPublished ungauged.Method = "published-regression"
)

func (f *estimateFlags) validateTransfer(flags *pflag.FlagSet) error {
	switch {
	case len(f.gauges) > 2 || len(f.gauges) == 2 && f.gauges[0] == f.gauges[1]:
		return errors.New("--from-gauge takes one gauge, or two that differ")
	case (len(f.gauges) > 0 || f.equations != "") && f.variable != gauge.Discharge:
		return errors.New("--from-gauge and --equations give discharge only")
	case !flags.Changed("exponent"):
		return nil
	case len(f.gauges) != 1:
		return errors.New("--exponent goes with one --from-gauge")
	}
	if err := transfer.CheckExponent(f.exponent); err != nil {
		return fmt.Errorf("--%w", err)
	}
	return nil
}

// stream is the one or two gauges whose design floods are moved, and the regressions that they may be weighted with.
type stream struct {
	basis     gauge.Basis
	gauges    []streamGauge
	exponent  float64
	published equation.Regression
	network   ungauged.Network
}

type streamGauge struct {
	gauge.Site
	years  int
	floods []store.DesignFlood
}

func (a *app) stream(ctx context.Context, db *store.Store, f *estimateFlags) (s stream, err error) {
	s.basis, s.exponent = f.basis, f.exponent
	err = db.Snapshot(ctx, func(r store.Reader) error {
		for _, id := range f.gauges {
			if err := s.addGauge(ctx, r, id); err != nil {
				return err
			}
		}
		first := s.gauges[0].Site
		record := gauge.Record{Site: first.ID, Variable: gauge.Discharge, Basis: s.basis}
		s.published = f.published.Over(
			a.config.SiteOptions().For(record, method.Specification{}).Stated.Regression).Resolved(first)
		gauges, err := site.Gauges(ctx, r, gauge.Discharge, s.basis)
		s.network = ungauged.NewNetwork(gauges, gauge.Discharge, a.config.Ungauged)
		return err
	})
	return s, err
}

// addGauge settles the basis, unless it is settled: instantaneous, if the gauge has such floods.
func (s *stream) addGauge(ctx context.Context, r store.Reader, id gauge.SiteID) error {
	records, err := r.SiteRecords(ctx, id)
	if err != nil || len(records) == 0 {
		return cmp.Or(err, error(&job.UnknownError{Kind: "site", Name: string(id)}))
	}
	described, siteErr := r.Site(ctx, id)
	descriptors, descriptorsErr := r.Descriptors(ctx, id)
	years, yearsErr := r.UsableYears(ctx)
	floods, err := r.DesignFloods(ctx, id)
	if err = errors.Join(siteErr, descriptorsErr, yearsErr, err); err != nil {
		return err
	}
	if !slices.ContainsFunc(floods, func(f store.DesignFlood) bool { return f.Basis == gauge.Instantaneous }) {
		s.basis = cmp.Or(s.basis, gauge.DailyMean)
	}
	s.basis = cmp.Or(s.basis, gauge.Instantaneous)
	g := streamGauge{Site: described, floods: slices.DeleteFunc(floods, func(f store.DesignFlood) bool {
		return f.Variable != gauge.Discharge || f.Basis != s.basis
	})}
	for _, record := range records {
		if record.Variable == gauge.Discharge && record.Basis == s.basis {
			g.years = years[record.ID]
		}
	}
	switch g.ID, g.Descriptors = id, descriptors; {
	case len(g.floods) == 0:
		return fmt.Errorf("gauge %s has no design floods to move; `freshet explain %[1]s` says why", id)
	case g.DrainageArea == nil:
		return fmt.Errorf("gauge %s has no drainage area; ingest a table of sites that gives it", id)
	}
	s.gauges = append(s.gauges, g)
	return nil
}

func (g streamGauge) at(aeps []gauge.AEP, units gauge.System) (transfer.Gauge, error) {
	from := transfer.Gauge{Area: g.DrainageArea.In(units)}
	for _, aep := range aeps {
		i := slices.IndexFunc(g.floods, func(f store.DesignFlood) bool { return f.AEP == aep })
		if i < 0 {
			return from, fmt.Errorf("gauge %s has no design flood at probability %g; "+
				"add that to aeps under [analysis] and analyse again, or choose others with --aep", g.ID, aep)
		}
		f, q := g.floods[i], gauge.Quantile{AEP: aep, Value: g.floods[i].Value}
		if q.HasInterval = f.Lower != nil && f.Upper != nil; q.HasInterval {
			q.Lower, q.Upper = *f.Lower, *f.Upper
		}
		from.Floods = append(from.Floods, q)
	}
	return from, nil
}

// regress prefers published equations to the network's own. What is not said of the place is taken from the gauge.
func (s stream) regress(
	place gauge.Site, aeps []gauge.AEP, confidence gauge.Confidence, unit gauge.Unit,
) (_ ungauged.Method, floods []transfer.Regressed, found finding.List, err error) {
	if s.published.Set != nil {
		own := equation.Regression{Set: s.published.Set}.Resolved(place)
		regression, borrowed := own.AtAnotherSite(s.published)
		p, err := regression.At(place, unit)
		if len(borrowed) > 0 {
			p.Findings.Add(finding.ValuesOfGauge, strings.Join(borrowed, ", "))
		}
		return byPublished, transfer.FromPublished(p, aeps, confidence), p.Findings, err
	}
	if s.network.Usable() != nil {
		return "", nil, nil, nil
	}
	place.Position = cmp.Or(place.Position, s.gauges[0].Position)
	estimate, err := s.network.Estimate(place, aeps, confidence)
	if err != nil {
		return "", nil, nil, err
	}
	for i, q := range estimate.Curves[0].Quantiles { // the first equation is the index flood's
		floods = append(floods, transfer.Regressed{Quantile: q, Exponent: estimate.Equations[i+1].AreaExponent(place)})
	}
	return ungauged.ByRegression, floods, slices.DeleteFunc(estimate.Findings, func(f finding.Finding) bool {
		return slices.Contains(ofSimplerMethods, f.Code)
	}), nil
}

func (s stream) estimate(
	place gauge.Site, aeps []gauge.AEP, confidence gauge.Confidence, units gauge.System,
) (out placeOutput, err error) {
	if place.DrainageArea == nil {
		return out, errors.New("the place needs a drainage area above zero")
	}
	out = placeOutput{Site: place.ID, Area: areaOf(place, units), Equations: []equationOutput{}}
	aeps = site.Descending(aeps)
	from, donors := make([]transfer.Gauge, len(s.gauges)), make([]donorOutput, len(s.gauges))
	for i, g := range s.gauges {
		if from[i], err = g.at(aeps, units); err != nil {
			return out, err
		}
		donors[i] = donorOutput{Site: g.ID, Name: g.Name, Years: g.years, Area: areaOf(g.Site, units)}
		for _, caution := range cmp.Or(g.floods[0].Warnings, new(store.Lines)).Split() {
			out.Findings.Add(finding.CautionAtGauge, g.ID, caution)
		}
	}
	var (
		moved            []transfer.Flood
		found, regressed finding.List
		regression       ungauged.Method
		to               = transfer.Place{Area: *out.Area, Exponent: s.exponent}
	)
	if len(from) == 2 {
		moved, found, err = transfer.Between(from[0], from[1], to.Area)
	} else if regression, to.Regression, regressed, err = s.regress(place, aeps, confidence,
		units.Unit(gauge.Discharge)); err == nil {
		moved, found, err = transfer.FromGauge(from[0], to)
	}
	if s.basis == gauge.DailyMean {
		found.Add(finding.DailyMeans)
	}
	out.Findings = slices.Concat(found, regressed, out.Findings)
	out.Warnings, out.Transfer = out.Findings.Messages(finding.Caution), site.Each(moved, transfer.Flood.Step)
	curve := func(m ungauged.Method, donors []donorOutput, of func(transfer.Flood) gauge.Quantile) {
		out.Estimates = append(out.Estimates, ungaugedCurve{m, site.Each(moved, func(f transfer.Flood) predictedFlood {
			q := of(f)
			return predictedFlood{q.AEP, q.AEP.ReturnPeriod(), q.Value, q.Lower, q.Upper, 0}
		}), donors})
	}
	if curve(byTransfer, donors, func(f transfer.Flood) gauge.Quantile { return f.Quantile }); to.Regression != nil {
		curve(byAreaRatio, donors, func(f transfer.Flood) gauge.Quantile { return f.ByArea })
		curve(regression, []donorOutput{}, func(f transfer.Flood) gauge.Quantile { return f.Regression })
	}
	return out, err
}

func (a *app) printTransfer(out estimateOutput, place placeOutput) error {
	answer, weighted := place.Estimates[0], len(place.Estimates) > 1
	fmt.Fprintf(a.out, "%s, %.6g %s: %s %s in %s, with %.4g%% intervals, from the design floods at\n",
		place.Site, *place.Area, out.AreaUnit, out.Basis, out.Variable, out.Unit, 100*out.Confidence)
	for _, g := range answer.Donors {
		fmt.Fprintf(a.out, "  %s, %.6g %s (ratio of areas %.3f)\n",
			strings.TrimSpace(string(g.Site)+" "+g.Name), *g.Area, out.AreaUnit, *place.Area / *g.Area)
	}
	for _, warning := range place.Warnings {
		fmt.Fprintf(a.out, "Warning: %s\n", warning)
	}
	fmt.Fprintln(a.out)
	header := []string{"aep", "years", "at the place", "at the gauge", "exponent"}
	if weighted {
		header = append(header, "by area", string(place.Estimates[2].Method), "its weight")
	}
	table := export.NewTable(a.out)
	err := table.Header(header)
	for i, s := range place.Transfer {
		err = errors.Join(err, table.Row([]any{
			s.AEP, fmt.Sprintf("%.5g", s.AEP.ReturnPeriod()), answer.Quantiles[i].String(),
			gauge.ThreeFigures(s.AtGauge), fmt.Sprintf("%.3f", s.Exponent), gauge.ThreeFigures(s.ByArea),
			gauge.ThreeFigures(s.Regression), fmt.Sprintf("%.2f", s.RegressionWeight),
		}[:len(header)]))
	}
	err = errors.Join(err, table.Close())
	for _, note := range place.Findings.Messages(finding.Note) {
		fmt.Fprintf(a.out, "\n%s\n", note)
	}
	return err
}
