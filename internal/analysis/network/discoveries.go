package network

import (
	"context"
	"slices"

	"github.com/freshet-hydro/freshet/internal/analysis/site"
	"github.com/freshet-hydro/freshet/internal/analysis/task"
	"github.com/freshet-hydro/freshet/internal/stat/trend"
)

// DiscoveriesTask decides which of a network's checks are significant, test by test: among a thousand steady gauges
// fifty would fail at 5%.
func DiscoveriesTask(p *site.Plan, network []*site.Record, falseDiscoveryRate float64) task.Task {
	checked := slices.DeleteFunc(slices.Clone(network), func(r *site.Record) bool {
		return !p.Engine.Done(site.ChecksStep.Name, r.ID)
	})
	checks := site.Each(checked, func(r *site.Record) task.Input[site.Checks] { return site.ChecksStep.Result(r.ID) })
	return discoveriesStep.For(site.Stored(checked), discoveriesInputs{checks, falseDiscoveryRate})
}

type discoveriesInputs struct {
	checks []task.Input[site.Checks]
	rate   float64
}

var discoveriesStep = task.Pool[discoveriesInputs, task.None, site.Checks]{
	Name: "false discoveries", Version: 1, Kept: true, Quiet: true,
	Compute: func(in discoveriesInputs) (task.None, []site.Checks, error) {
		each, pValues, limits := task.All(in.checks), map[string][]float64{}, map[string]float64{}
		for _, checks := range each {
			for _, c := range checks.Tests {
				if c.PValue != nil {
					pValues[c.Test] = append(pValues[c.Test], *c.PValue)
				}
			}
		}
		for test, values := range pValues {
			limits[test] = trend.DiscoveryLimit(values, in.rate)
		}
		for i := range each {
			each[i].Tests = slices.Clone(each[i].Tests)
			for j, c := range each[i].Tests {
				if c.PValue != nil {
					each[i].Tests[j].Significant = new(*c.PValue <= limits[c.Test])
				}
			}
		}
		return task.None{}, each, nil
	},
}

// VerdictTask saves a record's checks as the network has judged them.
func VerdictTask(r *site.Record) task.Task {
	return verdictStep.For(r.Record, discoveriesStep.Result(r.ID))
}

var verdictStep = task.Step[task.Input[site.Checks], site.Checks]{
	Name: "record checks", Version: 1,
	Compute: func(judged task.Input[site.Checks]) (site.Checks, error) { return judged.Get(), nil },
	Save: func(ctx context.Context, w task.Writer, c site.Checks) error {
		return w.SaveChecks(ctx, w.Record.ID, c.Tests, c.Season)
	},
}
