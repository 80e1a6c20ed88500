package cli

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/ops/export"
	"github.com/freshet-hydro/freshet/internal/regional/network"
	"github.com/freshet-hydro/freshet/internal/regional/transfer"
	"github.com/freshet-hydro/freshet/internal/regional/ungauged"
	"github.com/freshet-hydro/freshet/internal/stat/gls"
)

type estimateOutput struct {
	Variable   gauge.Variable   `json:"variable"`
	Basis      gauge.Basis      `json:"basis"`
	Unit       gauge.Unit       `json:"unit"`
	AreaUnit   gauge.Unit       `json:"area_unit"`
	Confidence gauge.Confidence `json:"confidence"`
	Places     []placeOutput    `json:"places"`
	Skipped    []skippedPlace   `json:"skipped"`
}

type skippedPlace struct {
	Site   gauge.SiteID `json:"site_id"`
	Reason string       `json:"reason"`
}

type placeOutput struct {
	Site       gauge.SiteID     `json:"site_id"`
	Area       *float64         `json:"drainage_area"`
	IndexFlood predictedFlood   `json:"index_flood,omitzero"`
	Estimates  []ungaugedCurve  `json:"estimates"`
	Equations  []equationOutput `json:"equations"`
	// Source is that of --equations.
	Source string `json:"source,omitempty"`
	// Transfer is each flood's way from the gauge, with --from-gauge.
	Transfer []transfer.Step `json:"transfer,omitempty"`
	Warnings []string        `json:"warnings"`
	Findings finding.List    `json:"findings,omitempty"`
}

type predictedFlood struct {
	AEP          gauge.AEP `json:"aep,omitempty"`
	ReturnPeriod float64   `json:"return_period,omitempty"`
	Value        float64   `json:"value"`
	Lower        float64   `json:"lower"`
	Upper        float64   `json:"upper"`
	// Expected is the network model's expected-probability flood.
	Expected float64 `json:"expected,omitempty"`
}

type ungaugedCurve struct {
	Method    ungauged.Method  `json:"method"`
	Quantiles []predictedFlood `json:"quantiles"`
	Donors    []donorOutput    `json:"donors"`
}

type donorOutput struct {
	Site       gauge.SiteID `json:"site_id"`
	Name       string       `json:"name"`
	Years      int          `json:"years"`
	Area       *float64     `json:"drainage_area"`
	Kilometres *float64     `json:"distance_km"`
	// Weight is the gauge's share of the network model's estimate.
	Weight float64 `json:"weight,omitempty"`
}

// equationOutput has no AEP for the index flood.
type equationOutput struct {
	AEP                gauge.AEP         `json:"aep,omitempty"`
	Terms              []gls.Coefficient `json:"terms"`
	ModelVariance      float64           `json:"model_variance"`
	PredictionVariance float64           `json:"prediction_variance"`
	EquivalentYears    float64           `json:"equivalent_years"`
}

func areaOf(site gauge.Site, units gauge.System) *float64 {
	if site.DrainageArea == nil {
		return nil
	}
	return new(site.DrainageArea.In(units))
}

const byModel = ungauged.Method(method.NetworkModel)

func (d donors) modelCurve(e network.Ungauged, units gauge.System) ungaugedCurve {
	c := ungaugedCurve{Method: byModel, Donors: []donorOutput{}}
	for _, f := range e.Floods {
		c.Quantiles = append(c.Quantiles,
			predictedFlood{f.AEP, f.AEP.ReturnPeriod(), f.Value, f.Lower, f.Upper, f.Expected})
	}
	for _, l := range e.Prior.Lenders {
		site := d.sites[l.Site]
		c.Donors = append(c.Donors,
			donorOutput{l.Site, site.Name, d.model.Years(l.Site), areaOf(site, units), &l.Kilometres, l.Weight})
	}
	return c
}

func newPlaceOutput(place gauge.Site, e ungauged.Estimate, units gauge.System) placeOutput {
	index := predictedFlood{Value: e.IndexFlood.Value, Lower: e.IndexFlood.Lower, Upper: e.IndexFlood.Upper}
	out := placeOutput{
		Site: place.ID, Area: areaOf(place, units), IndexFlood: index,
		Warnings: e.Findings.Messages(finding.Caution), Findings: e.Findings,
	}
	for _, curve := range e.Curves {
		c := ungaugedCurve{Method: curve.Method, Quantiles: []predictedFlood{}}
		for _, q := range curve.Quantiles {
			c.Quantiles = append(c.Quantiles, predictedFlood{q.AEP, q.AEP.ReturnPeriod(), q.Value, q.Lower, q.Upper, 0})
		}
		for _, d := range curve.Donors {
			c.Donors = append(c.Donors, donorOutput{d.ID, d.Name, d.Years, areaOf(d.Site, units), d.Kilometres, 0})
		}
		out.Estimates = append(out.Estimates, c)
	}
	for _, q := range e.Equations {
		out.Equations = append(out.Equations,
			equationOutput{q.AEP, q.Coefficients(), q.ModelVariance, q.PredictionVariance(), q.EquivalentYears()})
	}
	return out
}

func (c ungaugedCurve) donorIDs() string {
	ids := make([]string, len(c.Donors))
	for i, donor := range c.Donors {
		ids[i] = string(donor.Site)
	}
	return strings.Join(ids, " ")
}

func (e equationOutput) String() string {
	parts := []string{fmt.Sprintf("%.4g", e.Terms[0].Value)}
	for _, term := range e.Terms[1:] {
		sign := "+"
		if term.Value < 0 {
			sign = "-"
		}
		parts = append(parts, fmt.Sprintf("%s %.4g %s", sign, math.Abs(term.Value), term.Name))
	}
	return strings.Join(parts, " ")
}

func (q predictedFlood) String() string {
	return fmt.Sprintf("%s (%s to %s)", gauge.ThreeFigures(q.Value),
		gauge.ThreeFigures(q.Lower), gauge.ThreeFigures(q.Upper))
}

func (a *app) printEstimates(out estimateOutput, format string) error {
	switch {
	case format == "json" || format == "" && a.json:
		return a.printJSON(out)
	case format == "csv":
		return out.writeRows(export.NewCSV(a.out))
	}
	for i, place := range out.Places {
		if i > 0 {
			fmt.Fprintln(a.out)
		}
		if err := a.printPlace(out, place); err != nil {
			return err
		}
	}
	return nil
}

func (out estimateOutput) writeRows(w export.Writer) error {
	err := w.Header([]string{"site_id", "variable", "basis", "method", "aep",
		"return_period", "value", "lower", "upper", "unit", "donors", "warnings", "expected"})
	for _, place := range out.Places {
		for _, c := range place.Estimates {
			for _, q := range c.Quantiles {
				var expected any
				if c.Method == byModel {
					expected = q.Expected
				}
				err = errors.Join(err, w.Row([]any{
					string(place.Site), string(out.Variable), string(out.Basis),
					string(c.Method), float64(q.AEP), q.AEP.ReturnPeriod(),
					q.Value, q.Lower, q.Upper, string(out.Unit), c.donorIDs(), strings.Join(place.Warnings, "; "),
					expected,
				}))
			}
		}
	}
	return errors.Join(err, w.Close())
}

var ofSimplerMethods = []finding.Code{
	finding.Heterogeneous.Code, finding.PossiblyHeterogeneous.Code,
	finding.CommonFloodsLeftOut.Code, finding.RegressionsCross.Code,
}

func (a *app) printPlace(out estimateOutput, place placeOutput) error {
	if place.Transfer != nil {
		return a.printTransfer(out, place)
	}
	fmt.Fprint(a.out, place.Site)
	if place.Area != nil {
		fmt.Fprintf(a.out, ", %.6g %s", *place.Area, out.AreaUnit)
	}
	fmt.Fprintf(a.out, ": %s %s in %s, with %.4g%% prediction intervals\n",
		out.Basis, out.Variable, out.Unit, 100*out.Confidence)
	last := place.Estimates[len(place.Estimates)-1]
	// warn prints the cautions of the place, or else those of the simpler methods alone.
	warn := func(ofSimpler bool) {
		for _, f := range place.Findings.Of(finding.Caution) {
			if (last.Method == byModel && slices.Contains(ofSimplerMethods, f.Code)) == ofSimpler {
				fmt.Fprintf(a.out, "Warning: %s\n", f.Message)
			}
		}
	}
	warn(false)
	fmt.Fprintln(a.out)
	if last.Method == byPublished {
		return a.printPublished(place)
	}
	var err error
	if last.Method == byModel {
		if err = a.printModelCurve(last); len(place.Estimates) == 1 {
			return err
		}
		fmt.Fprint(a.out, "\nBy two simpler methods:\n")
		warn(true)
	}
	regression, indexFlood := place.Estimates[0], place.Estimates[1]
	floods := export.NewTable(a.out)
	err = errors.Join(err, floods.Header([]string{"aep", "years", "by regression", "by index flood"}))
	for _, aep := range place.aeps() {
		err = errors.Join(err,
			floods.Row([]any{aep, fmt.Sprintf("%.5g", aep.ReturnPeriod()), regression.at(aep), indexFlood.at(aep)}))
	}
	err = errors.Join(err, floods.Close())
	fmt.Fprintf(a.out, "\nIndex flood (mean annual maximum): %v\n\n", place.IndexFlood)

	equations := export.NewTable(a.out)
	err = errors.Join(err, equations.Header([]string{"flood", "ln(flood) =", "worth years of record"}))
	for _, e := range place.Equations {
		var name any = e.AEP
		if e.AEP == 0 {
			name = "index"
		}
		err = errors.Join(err, equations.Row([]any{name, e.String(), fmt.Sprintf("%.1f", e.EquivalentYears)}))
	}
	err = errors.Join(err, equations.Close())
	fmt.Fprintf(a.out, "\nRegressions are fitted to %d gauges, nearest first: %s\n\nDonors of the growth curve:\n",
		len(regression.Donors), regression.donorIDs())
	return errors.Join(err, indexFlood.writeDonors(export.NewTable(a.out)))
}

func (a *app) printModelCurve(c ungaugedCurve) error {
	floods := export.NewTable(a.out)
	err := floods.Header([]string{"aep", "years", "recommended: " + string(c.Method), "expected"})
	for _, q := range c.Quantiles {
		err = errors.Join(err,
			floods.Row([]any{q.AEP, fmt.Sprintf("%.5g", q.ReturnPeriod), q.String(), gauge.ThreeFigures(q.Expected)}))
	}
	if err = errors.Join(err, floods.Close()); len(c.Donors) == 0 {
		return err
	}
	fmt.Fprint(a.out, "\nThe gauges that count most:\n")
	return errors.Join(err, c.writeDonors(export.NewTable(a.out)))
}

func (p placeOutput) aeps() (aeps []gauge.AEP) {
	for _, c := range p.Estimates {
		for _, q := range c.Quantiles {
			aeps = append(aeps, q.AEP)
		}
	}
	slices.Sort(aeps)
	slices.Reverse(aeps)
	return slices.Compact(aeps)
}

func (c ungaugedCurve) at(aep gauge.AEP) string {
	if i := slices.IndexFunc(c.Quantiles, func(q predictedFlood) bool { return q.AEP == aep }); i >= 0 {
		return c.Quantiles[i].String()
	}
	return "none"
}

func (c ungaugedCurve) writeDonors(w export.Writer) error {
	figure := func(value *float64) string {
		if value == nil {
			return ""
		}
		return gauge.ThreeFigures(*value)
	}
	err := w.Header([]string{"site_id", "km", "area", "years", "name"})
	for _, d := range c.Donors {
		err = errors.Join(err, w.Row([]any{string(d.Site), figure(d.Kilometres), figure(d.Area), d.Years, d.Name}))
	}
	return errors.Join(err, w.Close())
}
