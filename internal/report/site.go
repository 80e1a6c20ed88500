package report

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/store"
)

// sitePage is what site.html is given.
type sitePage struct {
	*frame
	gauge.Site
	AreaUnit    string
	Records     []*recordSection
	Analysis    *store.ReportAnalysis
	Settings    []settingsSection
	Supplements supplements
	// Lead is the answer that the page opens with, and Others are those of the other records.
	Lead         *summary
	Others       []*summary
	Surroundings surroundings
}

func (s *site) load(ctx context.Context, r *reporter, db store.Reader, f *frame) (content, error) {
	analysis, err := db.ReportAnalysis(ctx, s.ID)
	if err != nil {
		return nil, err
	}
	used, conventionsErr := readConventions(valueOf(analysis).Settings)
	files, filesErr := db.Specifications(ctx, s.ID)
	settings, settingsErr := describeSettings(
		valueOf(analysis).Settings, r.request.Defaults, s.records[0].Record.Record, files[s.ID])
	if err := errors.Join(conventionsErr, filesErr, settingsErr); err != nil {
		return nil, err
	}
	page := &sitePage{
		frame: f, Site: s.Site, AreaUnit: unitSymbol(r.units.AreaUnit()), Analysis: analysis, Settings: settings,
	}
	for _, record := range s.records {
		section := &recordSection{
			quantity: r.quantity(record), conventions: used, idiom: idiom{s.ID.Nation()},
			StageUnit: r.units.StageUnit(),
			Region:    r.regionLink(f, record.Region),
			recordFloods: where(s.recordFloods, func(flood store.ReportRecordFlood) bool {
				return flood.Record == record.Record.Record
			}),
		}
		if section.ReportRecord, err = db.ReportRecord(ctx, record.Record.Record); err != nil {
			return nil, err
		}
		if section.Ledger, err = db.Ledger(ctx, record.Record.Record); err != nil {
			return nil, err
		}
		var days []gauge.DailyValue
		if years := slices.Concat(section.Undated, section.Years); len(years) > 0 {
			end := used.Series.Calendar.Start(years[len(years)-1].Year + 1)
			if section.Sources, err = db.ReportSources(ctx, record.ID, end); err != nil {
				return nil, err
			}
			if days, err = db.Days(ctx, record.ID, math.MinInt32, end); err != nil {
				return nil, err
			}
		}
		if len(page.Records) > 0 && len(page.Records[0].Design) > 0 {
			section.Converted = nil // measured peaks are better than converted ones
		}
		section.arrangeMethods()
		section.arrangeYears()
		section.drawCharts(f, days)
		page.Records = append(page.Records, section)
	}
	page.summarise()
	page.Surroundings = r.surroundings(f, s.ID, page.Lead.Record)
	page.Supplements, err = loadSupplements(ctx, db, page)
	return page, err
}

// Place writes the site's position, or nothing if it is unknown.
func (p *sitePage) Place() string {
	if p.Position == nil {
		return ""
	}
	degrees := func(angle float64, positive, negative string) string {
		if angle < 0 {
			positive = negative
		}
		return fmt.Sprintf("%.4f°\u00a0%s", math.Abs(angle), positive)
	}
	return degrees(p.Position.Latitude, "N", "S") + ", " + degrees(p.Position.Longitude, "E", "W")
}

// recordSection is all that a site's page says of one record.
type recordSection struct {
	quantity
	conventions
	idiom
	store.ReportRecord
	StageUnit gauge.Unit
	Region    link
	Sources   []store.ReportSource

	recordFloods []store.ReportRecordFlood

	// Methods gave estimates, and Skipped gave reasons.
	Methods     []*methodRow
	Skipped     []*methodRow
	Recommended *methodRow
	// Answer is the recommended estimate at the headline probability.
	Answer *store.ReportDesignFlood
	// Tables compare the methods, at as many probabilities each as fit a page.
	Tables   []comparisonTable
	Cautions []*caution
	// Reference is Bulletin 17C, if it gave estimates.
	Reference *methodRow

	Used        int
	First, Last gauge.WaterYear
	Largest     *store.ReportYear
	Exceptions  []specialYears

	ComparisonChart, FrequencyChart, HistoryChart, GaugedChart, Hydrograph, SeasonChart *figure
	Diagnostics                                                                         []*figure
}
