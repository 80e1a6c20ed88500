package report

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/regional"
	"github.com/freshet-hydro/freshet/internal/report/chart"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/store"
)

// regionPage is what region.html is given.
type regionPage struct {
	*frame
	Name, AreaUnit string
	Sites          int
	Sections       []*regionSection
}

// regionSection is a region's records of one quantity.
type regionSection struct {
	quantity
	conventions
	Map      *figure
	Unplaced int
	Series   []*seriesSection
	// Gauges are listed by themselves only if the region has not been tested.
	Gauges []gaugeRow
	// Designs says where the members' design floods come from.
	Designs []designUse
}

type designUse struct {
	store.ReportDesignUse
	// Shown is set if the method's growth curve is on this page.
	Shown bool
}

// seriesSection is what one series, annual maxima or peaks over threshold, says of a region.
type seriesSection struct {
	store.ReportRegionTest
	Members    []memberRow
	Discordant []memberRow
	CriticalD  *float64
	Candidates []store.ReportCandidate
	ExcessLaws []store.ReportExcessLaw
	PeakModel  *store.ReportPeakModel
	// Regressions have their terms in order.
	Regressions [][]store.ReportTerm
	Diagram     *figure
	HasEllipse  bool
	Curves      []growthSection
}

type memberRow struct {
	gaugeRow
	store.ReportMember
}

// growthSection is one method's growth curve.
type growthSection struct {
	Method       method.Name
	Series       method.Series
	Distribution string
	Factors      []store.ReportGrowth
	Chart        *figure
	HasData      bool
	// Misfit is set if the curve's law fails the region's test of fit, and Used if design floods rest on it.
	Misfit, Used bool
}

func (g *region) load(ctx context.Context, r *reporter, db store.Reader, f *frame) (content, error) {
	used, err := latestConventions(ctx, db)
	if err != nil {
		return nil, err
	}
	page := &regionPage{
		frame: f, Name: g.name, AreaUnit: unitSymbol(r.units.AreaUnit()), Sites: len(r.regionPages(g.name)) - 1,
	}
	for _, members := range r.byQuantity(g.members) {
		section := &regionSection{quantity: r.quantity(members[0]), conventions: used}
		results, err := db.ReportRegion(ctx, g.name, section.Variable, section.Basis)
		if err != nil {
			return nil, err
		}
		for _, member := range members {
			section.Gauges = append(section.Gauges, r.gaugeRow(f, member.Site))
		}
		for _, test := range results.Tests {
			section.Series = append(section.Series, r.seriesSection(f, used, test, results))
		}
		for _, use := range results.Designs {
			section.Designs = append(section.Designs, designUse{use,
				slices.ContainsFunc(results.Growth, func(g store.ReportGrowth) bool { return g.Method == use.Method })})
		}
		r.mapRegion(f, section, members, results.Members)
		page.Sections = append(page.Sections, section)
	}
	return page, nil
}

func (r *reporter) mapRegion(
	f *frame, section *regionSection, members []store.ReportListing, tested []store.ReportMember,
) {
	discordant := map[gauge.SiteID]bool{}
	for _, member := range tested {
		discordant[member.Site] = discordant[member.Site] || member.Discordant
	}
	plan := chart.Map{Units: r.units}
	section.Unplaced = len(members)
	for i, name := range []string{"Member", "Discordant member"} {
		stations := r.stations(f, where(members, func(m store.ReportListing) bool {
			return discordant[m.Site] == (i == 1)
		}))
		if section.Unplaced -= len(stations); len(stations) > 0 {
			plan.Groups = append(plan.Groups, chart.Group{Name: name, Stations: stations})
		}
	}
	if len(plan.Groups) > 0 {
		section.Map = f.draw(plan, fullWidth)
	}
}

func (r *reporter) seriesSection(
	f *frame, used conventions, test store.ReportRegionTest, results store.ReportRegion,
) *seriesSection {
	s := &seriesSection{
		ReportRegionTest: test,
		Candidates: where(results.Candidates, func(c store.ReportCandidate) bool {
			return c.Series == test.Series
		}),
	}
	for _, member := range where(results.Members, func(m store.ReportMember) bool { return m.Series == test.Series }) {
		s.Members = append(s.Members, memberRow{r.gaugeRow(f, member.Site), member})
		s.CriticalD = member.Critical
	}
	if test.Series == method.PDS {
		s.ExcessLaws, s.PeakModel = results.ExcessLaws, results.PeakModel
	}
	s.Regressions = groups(where(results.Terms, func(t store.ReportTerm) bool { return t.Series == test.Series }),
		func(t store.ReportTerm) store.ReportTerm { return store.ReportTerm{Response: t.Response, AEP: t.AEP} })
	s.Discordant = where(s.Members, func(m memberRow) bool { return m.Discordant })
	if test.T3 != nil && test.T4 != nil {
		diagram := s.diagram()
		for _, e := range results.Ellipses {
			if e.Series == test.Series {
				diagram.Ellipse, diagram.EllipseName, s.HasEllipse = outline(e), "90% ellipse", true
			}
		}
		s.Diagram = f.draw(diagram, fullWidth)
	}
	points := where(results.Growth, func(p store.ReportGrowth) bool { return p.Series == test.Series })
	for _, curve := range groups(points, func(p store.ReportGrowth) method.Name { return p.Method }) {
		g := s.growth(f, used, curve)
		g.Misfit = slices.ContainsFunc(s.Candidates, func(c store.ReportCandidate) bool {
			return c.Distribution == g.Distribution && !c.Accepted
		})
		g.Used = slices.ContainsFunc(results.Designs, func(d store.ReportDesignUse) bool {
			return d.Method == g.Method
		})
		s.Curves = append(s.Curves, g)
	}
	return s
}

// Doubt labels the numbers of a region that is not homogeneous.
func (s *seriesSection) Doubt() string { return heterogeneityLabel(s.Homogeneity) }

func (s *seriesSection) diagram() chart.RatioDiagram {
	d := chart.RatioDiagram{Average: chart.Point{X: *s.T3, Y: *s.T4}}
	for _, law := range regional.CandidateLaws() {
		d.Loci = append(d.Loci,
			chart.Locus{Name: capital(law.Title()), Tau4: law.Tau4, Chosen: string(law) == s.Distribution})
	}
	for _, member := range s.Members {
		switch at := (chart.Point{X: valueOf(member.T3), Y: valueOf(member.T4)}); {
		case member.T3 == nil || member.T4 == nil:
		case member.Discordant:
			d.Discordant = append(d.Discordant, at)
		case member.Withheld == "":
			d.Sites = append(d.Sites, at)
		}
	}
	return d
}

// equation writes the right-hand side of a regression.
func equation(terms []store.ReportTerm) string {
	var text strings.Builder
	for i, t := range terms {
		switch {
		case i == 0:
			text.WriteString(threeFigures(t.Coefficient))
		case t.Coefficient < 0:
			text.WriteString(" − " + threeFigures(-t.Coefficient))
		default:
			text.WriteString(" + " + threeFigures(t.Coefficient))
		}
		if t.Term != "intercept" {
			text.WriteString("\u00a0" + t.Term)
		}
	}
	return text.String()
}

func lawTitle(code string) string {
	law, err := dist.ParseLaw(code)
	if err != nil {
		return code
	}
	return law.Title()
}

// outline traces an ellipse, as the image of a circle under the Cholesky factor of its covariance.
func outline(e store.ReportEllipse) []chart.Point {
	const steps = 48
	radius, across := math.Sqrt(regional.CriticalDistance), math.Sqrt(e.VarianceT3)
	lean := e.Covariance / across
	up := math.Sqrt(max(0, e.VarianceT4-lean*lean))
	points := make([]chart.Point, steps+1)
	for i := range points {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / steps)
		points[i] = chart.Point{X: e.T3 + radius*across*cos, Y: e.T4 + radius*(lean*cos+up*sin)}
	}
	return points
}

func (s *seriesSection) growth(f *frame, used conventions, points []store.ReportGrowth) growthSection {
	g := growthSection{Method: points[0].Method, Series: s.Series, Distribution: points[0].Distribution,
		Factors: where(points, func(p store.ReportGrowth) bool { return p.Reported })}
	estimates := make([]store.ReportEstimate, len(points))
	for i, point := range points {
		estimates[i] = point.ReportEstimate
	}
	curve := chart.Curve{Name: capital(lawTitle(g.Distribution)), Colour: chart.MethodColour(
		string(g.Method)), Quantiles: quantiles(estimates), Band: used.Interval()}
	if s.Doubt() != "" {
		curve.Name += " (" + s.Doubt() + ")"
	}
	plot := chart.Frequency{
		Title: "Growth factor (multiple of the index flood)", Linear: true, Curves: []chart.Curve{curve},
	}
	if s.Series == method.PDS {
		plot.Title = "Growth factor (multiple of the mean excess)"
	}
	for _, m := range s.Members {
		// The plotting positions of a site with dry years count years that the curve does not.
		if m.Index == nil || *m.Index <= 0 || len(m.Floods) == 0 || m.Floods[0].Value <= m.Floods[0].Threshold {
			continue
		}
		for _, flood := range m.Floods {
			plot.Observations = append(plot.Observations, chart.Observation{AEP: flood.AEP,
				Magnitude: chart.Magnitude{Kind: chart.Pooled, Value: (flood.Value - flood.Threshold) / *m.Index}})
		}
	}
	g.Chart, g.HasData = f.draw(plot, fullWidth), len(plot.Observations) > 0
	return g
}
