package network

import (
	"slices"

	"github.com/freshet-hydro/freshet/internal/analysis/site"
	"github.com/freshet-hydro/freshet/internal/analysis/task"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	model "github.com/freshet-hydro/freshet/internal/regional/network"
)

func runsModel(p *site.Plan) bool {
	return slices.ContainsFunc(p.Methods, func(f site.Fitter) bool { return f.Traits.BorrowsPrior })
}

// SummaryTask finds what a record lends the network model.
func SummaryTask(p *site.Plan, r *site.Record) task.Task {
	if !runsModel(p) {
		return summaryStep.Off(r.Record)
	}
	return summaryStep.For(r.Record, r.WholeRecord())
}

var summaryStep = task.Step[site.Sample, model.Summary]{
	Name: "network summary", Version: method.NetworkModelVersion, Kept: true, Quiet: true,
	Compute: func(in site.Sample) (model.Summary, error) { return in.Get().Summary(), nil },
}

// PriorsTask pools a network's summaries, and gives each record its prior. The priors are rounded, so a new flood
// moves only those of its neighbours.
func PriorsTask(p *site.Plan, network []*site.Record) task.Task {
	if !runsModel(p) {
		return task.Task{}
	}
	members := site.Each(network, func(r *site.Record) member {
		m := member{attributes: r.Attributes}
		if p.Engine.Done(summaryStep.Name, r.ID) {
			m.summary = summaryStep.Result(r.ID)
		}
		return m
	})
	return priorsStep.For(site.Stored(network), priorsInputs{network[0].Variable, members})
}

// Prior is what the rest of its network says of a record.
func Prior(r *site.Record) task.Input[*model.Prior] { return priorsStep.Result(r.ID) }

type member struct {
	attributes task.Input[gauge.Site]
	summary    task.Input[model.Summary]
}

func (m member) Get() model.Gauge {
	return model.Gauge{Site: m.attributes.Get(), Summary: m.summary.Get()}
}

type priorsInputs struct {
	variable gauge.Variable
	members  []member
}

var priorsStep = task.Pool[priorsInputs, task.None, *model.Prior]{
	Name: "network priors", Version: method.NetworkModelVersion, Kept: true, Quiet: true,
	Compute: func(in priorsInputs) (task.None, []*model.Prior, error) {
		gauges := task.All(in.members)
		pooled, err := model.Pool(gauges, in.variable)
		if err != nil {
			return task.None{}, nil, err
		}
		return task.None{}, site.Each(gauges, func(g model.Gauge) *model.Prior {
			return new(pooled.Prior(g.Site.ID))
		}), nil
	},
}
