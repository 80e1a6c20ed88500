package method

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/regional/network"
)

const (
	// NetworkModel is the hierarchical Bayesian model of package network, and
	// the method of the design floods unless another is configured.
	NetworkModel Name = "network-ams-bayes"
	// NetworkModelVersion is that of all three of its stages.
	NetworkModelVersion = 1
	// Guideline is Bulletin 17C, the federal guideline of the United States.
	Guideline Name = "b17c"
)

// Summary is what the sample lends the network model. A river that is regulated
// says nothing of its natural neighbours.
func (s *Sample) Summary() network.Summary {
	record, _, err := s.WholeRecord()
	if err != nil {
		return network.Summary{}
	}
	summary := network.Summarise(record)
	if slices.ContainsFunc(s.Maxima.Used(), altered) {
		summary.Laws = nil
	}
	return summary
}

// networkModel is the model's last stage. The caller pools the summaries, and puts the prior in the sample.
type networkModel struct{}

func (networkModel) Name() Name    { return NetworkModel }
func (networkModel) Title() string { return "Bayesian model of the network" }
func (networkModel) Version() int  { return NetworkModelVersion }

func (networkModel) Traits() Traits {
	return Traits{Series: AMS, ReadsHistory: true, BorrowsPrior: true}
}

func (networkModel) GaugedYears(sample *Sample, _ Options) (int, error) {
	record, err := sample.Years()
	return record.GaugedYears(), err
}

func (networkModel) Fit(sample *Sample, options Options, _ *rand.Rand) (Fit, error) {
	record, read, err := sample.WholeRecord()
	if err != nil {
		return Fit{}, err
	}
	prior, err := priorOf(sample, record.Variable)
	if err != nil {
		return Fit{}, err
	}
	if fewest := 3; read.GaugedYears() < fewest && !prior.KnowsMedian() {
		return Fit{}, fmt.Errorf("the record has %s, and with no neighbours %d are needed",
			gauge.Count(read.GaugedYears(), "usable year"), fewest)
	}
	reported := options.Reported
	if options.Confidence == 0 || reported == nil {
		reported = options.AEPs
	}
	how := network.Options{
		AEPs: options.AEPs, Explained: append(slices.Clip(reported), onePercent),
		Confidence: options.Confidence, Rough: options.Confidence == 0,
	}
	if !slices.Contains(how.AEPs, onePercent) {
		how.AEPs = append(slices.Clip(how.AEPs), onePercent)
	}
	result, err := network.Fit(record, prior, how)
	if err != nil {
		return Fit{}, err
	}
	fit := Fit{Years: float64(result.GaugedYears), Findings: read.Findings, CensoredBelow: result.LowFlow}
	for _, flood := range result.Floods[:len(options.AEPs)] {
		fit.Quantiles = append(fit.Quantiles, flood.Quantile)
	}
	fit.Observations, fit.Thresholds = observeYears(read)
	modelFit{sample, prior, result, options}.describe(&fit, reported)
	return fit, nil
}

// priorOf takes a sample with no prior as a network of one.
func priorOf(sample *Sample, variable gauge.Variable) (network.Prior, error) {
	if sample.Prior != nil {
		return *sample.Prior, nil
	}
	model, err := network.Pool([]network.Gauge{{Summary: sample.Summary()}}, variable)
	if err != nil {
		return network.Prior{}, err
	}
	return model.Prior(""), nil
}

// observeYears lists the years of which more is known than a threshold, and the periods of the thresholds.
func observeYears(read bulletin17.Record) (observations []Observation, thresholds []Threshold) {
	known := bulletin17.Fit{Omitted: read.Omitted}
	for i, y := range read.Years {
		if y.Origin != bulletin17.Ungauged {
			known.Points = append(known.Points, bulletin17.Point{Year: y})
		}
		if !y.WaterYear.IsKnown() {
			continue
		}
		if i > 0 && read.Years[i-1].WaterYear+1 == y.WaterYear && read.Years[i-1].Perceived == y.Perceived {
			thresholds[len(thresholds)-1].LastYear = y.WaterYear
		} else {
			thresholds = append(thresholds,
				Threshold{y.WaterYear, y.WaterYear, &y.Perceived.Lower, y.Perceived.End()})
		}
	}
	observations = observe(known)
	for i := range observations {
		observations[i].AEP = nil
	}
	return observations, thresholds
}
