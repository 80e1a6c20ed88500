package report

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/report/chart"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
	"github.com/freshet-hydro/freshet/internal/store"
)

// supplements is what site-supplements.html is given: the analyses beside the floods.
type supplements struct {
	store.ReportSiteSupplements
	Records  []*recordSupplements
	Partials []partialRecord
}

// recordSupplements are those of one record. An analysis that is off is nil.
type recordSupplements struct {
	*store.ReportSupplements
	Record                                       *recordSection
	Low, Duration, Volume, Rain, Longer, Mixture *supplement
	// OneDayAbove is set if the volumes leave the one-day flood to the design floods.
	OneDayAbove bool
}

// supplement is one analysis's part of a page.
type supplement struct {
	Method  string
	Years   float64
	Grids   []grid
	Charts  []*figure
	Remarks []remark
}

type partialRecord struct {
	Site, Gauge gauge.SiteID
	supplement
}

func loadSupplements(ctx context.Context, db store.Reader, page *sitePage) (s supplements, err error) {
	if s.ReportSiteSupplements, err = db.ReportSiteSupplements(ctx, page.ID); err != nil {
		return s, err
	}
	s.arrangePartials(unitSymbol(db.Units().Unit(gauge.Discharge)))
	for _, section := range page.Records {
		r := &recordSupplements{Record: section}
		if r.ReportSupplements, err = db.ReportSupplements(ctx,
			gauge.Record{Site: page.ID, Variable: section.Variable, Basis: section.Basis}); err != nil {
			return s, err
		}
		if r.ReportSupplements != nil {
			r.arrangeLowFlows(page.frame)
			r.arrangeDurations(page.frame)
			r.arrangeFloods(page.frame)
			s.Records = append(s.Records, r)
		}
	}
	return s, nil
}

// part is nil for an analysis that is off.
func (r *recordSupplements) part(analysis store.Supplement) *supplement {
	fits := where(r.Remarks, func(fit store.ReportRemark) bool { return fit.Analysis == analysis })
	if len(fits) == 0 {
		return nil
	}
	return &supplement{Method: methodTitle(method.Name(fits[0].Method)), Years: fits[0].Years, Remarks: remarksOf(fits)}
}

func (s *supplement) draw(f *frame, c chart.Lines, width float64) {
	if slices.ContainsFunc(c.Lines, func(l chart.Line) bool {
		return len(l.Points) > 1 && slices.ContainsFunc(l.Points, func(p chart.Point) bool { return p.Y > 0 })
	}) {
		s.Charts = append(s.Charts, f.draw(c, width))
	}
}

func days(c store.ReportCell) string { return gauge.Count(int(c.Days), "day") }

// familyTitle names a cell's law in words, and leaves any other family as it is.
func familyTitle(family string) string {
	if law, err := dist.ParseLaw(family); err == nil {
		return law.Title()
	}
	return family
}

func daysAndFamily(c store.ReportCell) string { return days(c) + ", " + familyTitle(c.Family) }

func (r *recordSupplements) arrangeLowFlows(f *frame) {
	if r.Low = r.part(store.LowFlows); len(r.LowFlows) > 0 {
		r.Low.Grids = grids(fmt.Sprintf("Low flow (%s)", r.Record.Unit), r.LowFlows, daysAndFamily)
		// One plot, of the duration nearest to the customary week.
		shown := slices.MinFunc(r.LowFlows, func(a, b store.ReportCell) int {
			return cmp.Compare(math.Abs(a.Days-7), math.Abs(b.Days-7))
		}).Days
		c := chart.Lines{Across: "Annual non-exceedance probability (%)", Title: fmt.Sprintf("Lowest %g-day mean (%s)",
			shown, r.Record.Unit), Percent: true}
		for _, cell := range where(r.LowFlows, func(c store.ReportCell) bool { return c.Days == shown }) {
			c.Lines = extend(c.Lines, familyTitle(cell.Family), 100/cell.Period, cell.Value)
		}
		c.Observed.Name = "Annual minimum"
		for _, p := range where(r.Minima, func(p store.ReportPoint) bool { return p.Name == fmt.Sprint(shown) }) {
			c.Observed.Points = append(c.Observed.Points, chart.Point{X: p.X, Y: p.Y})
		}
		r.Low.draw(f, c, fullWidth)
	}
	if r.Duration = r.part(store.FlowDuration); len(r.FlowDuration) > 0 {
		c := chart.Lines{Across: "Days with this flow or more (%)", Title: r.Record.axis(), Percent: true}
		var cells []store.ReportCell
		for _, p := range r.FlowDuration {
			c.Lines = extend(c.Lines, p.Name, p.X, p.Y)
			cells = append(cells, store.ReportCell{Family: p.Name, Period: p.X, Bounded: store.Bounded{Value: p.Y}})
		}
		r.Duration.Grids = gridsAcross(fmt.Sprintf("Flow (%s)", r.Record.Unit),
			"%", 11, cells, func(c store.ReportCell) string { return c.Family })
		r.Duration.draw(f, c, fullWidth)
	}
}

func (r *recordSupplements) arrangeDurations(f *frame) {
	if r.Volume = r.part(store.FloodVolumes); len(r.Volumes) > 0 {
		// A page gives one one-day flood, and that is the recommended one.
		if longer := where(r.Volumes, func(c store.ReportCell) bool { return c.Days > 1 }); len(longer) > 0 &&
			len(longer) < len(r.Volumes) && len(r.Record.Design) > 0 {
			r.Volumes, r.OneDayAbove = longer, true
		}
		flow := fmt.Sprintf("Mean flow (%s)", r.Record.Unit)
		r.Volume.Grids = slices.Concat(grids(flow, r.Volumes, days),
			grids(fmt.Sprintf("Volume (%s)", unitSymbol(gauge.Unit(r.Volumes[0].Family))), others(r.Volumes), days))
		r.Volume.draw(f, byPeriod(flow, r.Volumes, days), fullWidth)
	}
	if r.Rain = r.part(store.Rainfall); len(r.Rainfall) > 0 {
		depth, intensity := fmt.Sprintf("Depth (%s)", r.Record.Unit),
			fmt.Sprintf("Intensity (%s)", r.Rainfall[0].Family)
		r.Rain.Grids = slices.Concat(grids(depth, r.Rainfall, days), grids(intensity, others(r.Rainfall), days))
		r.Rain.draw(f, byDuration(depth, r.Rainfall), halfWidth)
		r.Rain.draw(f, byDuration(intensity, others(r.Rainfall)), halfWidth)
	}
}

func (r *recordSupplements) arrangeFloods(f *frame) {
	title := r.Record.axis()
	if r.Longer = r.part(store.Extension); len(r.Extended) > 0 {
		r.Longer.Grids = grids(title, slices.Concat(named("Extended record", r.Extended),
			named("Observed years alone", others(r.Extended))), family)
	}
	if r.Mixture = r.part(store.Mixture); len(r.Mixed) > 0 {
		cells := slices.Concat(named("All populations together", r.Mixed), r.Populations)
		r.Mixture.Method, r.Mixture.Grids = familyTitle(r.Mixture.Method), grids(title, cells, family)
		r.Mixture.draw(f, byPeriod(title, cells, family), fullWidth)
	}
}

func (s *supplements) arrangePartials(unit string) {
	for _, first := range s.Remarks {
		if slices.ContainsFunc(s.Partials, func(p partialRecord) bool {
			return p.Site == first.Site && p.Gauge == first.Gauge
		}) {
			continue
		}
		var (
			cells []store.ReportCell
			fits  []store.ReportRemark
		)
		for _, c := range where(s.Carried, func(c store.ReportCarried) bool {
			return c.Site == first.Site && c.Gauge == first.Gauge
		}) {
			cells = append(cells, c.ReportCell)
		}
		for _, r := range where(s.Remarks, func(r store.ReportCarriedRemark) bool {
			return r.Site == first.Site && r.Gauge == first.Gauge
		}) {
			fits = append(fits, r.ReportRemark)
		}
		s.Partials = append(s.Partials, partialRecord{first.Site, first.Gauge,
			supplement{Grids: grids(fmt.Sprintf("Low flow (%s)", unit),
				cells, daysAndFamily), Remarks: remarksOf(fits)}})
	}
}

// remark is something said by one or more fits, which Subject names unless it is all of them.
type remark struct {
	Lead, Subject, Text string
	fits                []store.ReportRemark
}

func remarksOf(fits []store.ReportRemark) (remarks []remark) {
	for _, fit := range fits {
		for _, kind := range [][2]string{{"No estimate", fit.Skipped}, {"Caution", fit.Warnings}, {"Note", fit.Notes}} {
			for _, text := range lines(kind[1]) {
				i := slices.IndexFunc(remarks, func(r remark) bool { return r.Text == text })
				if i < 0 {
					i, remarks = len(remarks), append(remarks, remark{Lead: kind[0], Text: text})
				}
				remarks[i].fits = append(remarks[i].fits, fit)
			}
		}
	}
	for i, r := range remarks {
		remarks[i].Subject = subject(r.fits, fits)
	}
	return remarks
}

// subject names the durations and methods of some fits, each only if they are not all that there are.
func subject(some, all []store.ReportRemark) string {
	var parts []string
	for _, name := range []func(store.ReportRemark) string{
		func(r store.ReportRemark) string { return gauge.Count(r.Days, "day") },
		func(r store.ReportRemark) string { return familyTitle(r.Method) },
	} {
		if names := distinctNames(some, name); len(names) < len(distinctNames(all, name)) {
			parts = append(parts, strings.Join(names, ", "))
		}
	}
	return strings.Join(parts, "; ")
}

func distinctNames[T any](items []T, name func(T) string) (names []string) {
	for _, item := range items {
		if !slices.Contains(names, name(item)) {
			names = append(names, name(item))
		}
	}
	return names
}
