package dossier

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/freshet-hydro/freshet/internal/analysis/study"
	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/ops/export"
	"github.com/freshet-hydro/freshet/internal/source"
	"github.com/freshet-hydro/freshet/internal/source/peakfq"
)

const peakFQStem = "peakfq"

var fitsOnCard = regexp.MustCompile(`^[\w.-]{1,15}$`)

// peakFQFiles writes the adopted scenario's years as they were used, so that PeakFQ has nothing to correct or assume.
// There are none for a method that PeakFQ lacks.
func peakFQFiles(r *study.Result) (files, error) {
	if r.Update != nil || !r.Adopted.Guideline || len(r.Adopted.Populations) > 0 {
		return nil, nil
	}
	if len(r.Adopted.Record.Dated()) < len(r.Adopted.Record.Years) {
		return nil, errors.New("none are written, since PeakFQ needs a year for every peak")
	}
	toCFS, _ := r.Unit.FactorTo(gauge.CubicFeetPerSecond)
	onCard := func(flow float64) float64 {
		if math.IsInf(flow, 1) {
			return flow
		}
		return export.AsOnCard(flow * toCFS)
	}
	record := bulletin17.Record{Years: slices.Clone(r.Adopted.Record.Years)}
	for i, y := range record.Years {
		record.Years[i].Flow = bulletin17.Range{Lower: onCard(y.Flow.Lower), Upper: onCard(y.Flow.Upper)}
		record.Years[i].Perceived = bulletin17.Range{Lower: onCard(y.Perceived.Lower), Upper: onCard(y.Perceived.Upper)}
	}
	peaks, known := record.Restate()
	known.Choices = r.Adopted.Choices
	for _, flow := range []*float64{&known.LowOutlierThreshold, &known.HighOutlierThreshold, &known.GaugeBase} {
		*flow = onCard(*flow)
	}
	for _, y := range r.Adopted.Years {
		i := slices.IndexFunc(peaks, func(p gauge.Peak) bool { return p.Date.Year == int(y.Year) })
		if date, err := gauge.ParsePartialDate(y.Date); i >= 0 && err == nil &&
			gauge.October.YearOfDate(date) == y.Year {
			peaks[i].Date = date
		}
	}
	station := gauge.Site{ID: r.Gauge.Site, Name: r.Gauge.Name}
	if !fitsOnCard.MatchString(string(station.ID)) {
		station.ID, station.Name = "00000000", cmp.Or(station.Name, string(station.ID))
	}
	if r.Gauge.Latitude != nil {
		station.Position = &gauge.Position{Latitude: *r.Gauge.Latitude, Longitude: *r.Gauge.Longitude}
	}
	cards, err := export.Cards(station, peaks)
	if err != nil {
		return nil, err
	}
	specification := peakfq.Station{Site: station.ID, Knowledge: known}.Write(peakFQStem, r.Adopted.Method == "b17b")
	return files{peakFQStem + ".txt": cards, peakFQStem + ".psf": specification}, nil
}

// checkPeakFQ reads the files back, and adds a caution unless they give the gauge's own curve again.
func checkPeakFQ(r *study.Result) {
	made, err := peakFQFiles(r)
	if made != nil {
		err = readBack(r, made)
	}
	if err != nil {
		r.Findings.Add(finding.PeakFQDiffers, err)
	}
}

func readBack(r *study.Result, made files) error {
	dir, err := os.MkdirTemp("", "freshet-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, peakFQStem+".txt")
	err = os.WriteFile(path, made[peakFQStem+".txt"], 0o600)
	cards, cardsErr := source.ReadSample(path, source.Hints{})
	stations, psfErr := peakfq.Read(bytes.NewReader(made[peakFQStem+".psf"]))
	if err = errors.Join(err, cardsErr, psfErr); err != nil {
		return err
	}
	settings := method.SiteOptions{Series: ams.DefaultOptions()}.For(cards.Record,
		method.Specification{Knowledge: stations[0].Knowledge})
	sample := &method.Sample{Record: cards.Record, Unit: cards.Unit, Stated: settings.Stated}
	sample.Maxima, _ = ams.Extract(cards.Peaks, nil, settings.Series)
	name, want := r.Adopted.Method, map[gauge.AEP]float64{}
	for _, f := range append(slices.Clip(r.Adopted.Floods), r.Adopted.Unadjusted...) {
		want[f.AEP] = f.Value
	}
	for _, w := range r.Adopted.Weighting {
		name, want[w.Site.AEP] = "b17c", w.Site.Flow
	}
	m, _ := method.Find(name)
	outcome := method.FitAlone(m.(method.AtSite), sample, method.Options{AEPs: r.Analysis.AEPs})
	toUnit, _ := cards.Unit.FactorTo(r.Unit)
	const tolerance = 1e-3
	for _, q := range outcome.Fit.Quantiles {
		if change := q.Value*toUnit/want[q.AEP] - 1; want[q.AEP] > 0 && math.Abs(change) > tolerance {
			return fmt.Errorf("their %.4g-year flood differs by %+.1f%%", q.AEP.ReturnPeriod(), 100*change)
		}
	}
	return outcome.Refusal
}
