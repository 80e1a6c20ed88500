package analysis

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/store"
)

// part is a record or a region: its tasks need no other part's, and are saved
// together.
type part interface {
	tasks(context.Context, *analysis) []task
	share() Share
}

// Share names a part of a run to another process: one record, or a region's.
type Share struct {
	Records  []store.RecordID `json:"records"`
	Region   string           `json:"region,omitempty"`
	RegionID store.RegionID   `json:"region_id,omitempty"`
}

// Delegate has the shares of a stage done by Assistants, which it gives the
// brief. It returns when each is done or has been given up.
type Delegate func(ctx context.Context, env job.Env, stage, brief string, shares []Share) error

// brief is what the shares of a run have in common.
type brief struct {
	Version     string
	Run         store.RunID
	RunningYear gauge.Day
	Force       bool
	Settings    Settings
}

// analyseParts brings parts up to date. With a delegate, it does itself only
// what that left undone, so every failure is reported in the one way.
func (a *analysis) analyseParts(ctx context.Context, stage string, parts []part) (err error) {
	if a.request.Delegate != nil {
		if parts, err = a.delegate(ctx, stage, parts); err != nil {
			return err
		}
	}
	return job.Each(ctx, a.Env, stage, parts, func(ctx context.Context, p part) error {
		return a.update(ctx, p.tasks(ctx, a)...)
	})
}

func (a *analysis) delegate(ctx context.Context, stage string, parts []part) (left []part, err error) {
	current := func(p part) bool { return !slices.ContainsFunc(p.tasks(ctx, a), a.outOfDate) }
	if parts = slices.DeleteFunc(parts, current); len(parts) == 0 {
		return nil, nil
	}
	shares, shared := make([]Share, len(parts)), map[store.RecordID]bool{}
	for i, p := range parts {
		shares[i] = p.share()
		for _, id := range shares[i].Records {
			shared[id] = true
		}
	}
	text, err := json.Marshal(brief{job.Version(), a.Run, a.runningYear, a.request.Force, a.settings})
	if err != nil {
		return nil, err
	}
	if err := a.request.Delegate(ctx, a.Env, stage, string(text), shares); err != nil {
		return nil, err
	}
	for _, r := range a.records {
		if !shared[r.ID] {
			continue
		}
		stamps, err := a.Store.Stamps(ctx, r.ID)
		if err != nil {
			return nil, err
		}
		for step, stamp := range stamps {
			if stamp.Run == a.Run {
				r.bear(step, stamp)
			}
		}
	}
	if left = slices.DeleteFunc(parts, current); len(left) > 0 {
		a.Log.Warn(fmt.Sprintf("the workers left %d of the %s undone, "+
			"so they are analysed here; the workers' logs say why", len(left), stage))
	}
	return left, nil
}

// Assistant does shares of a run that another process leads. It is safe for
// concurrent use.
type Assistant struct{ model *analysis }

// NewAssistant prepares for the run that a brief describes.
func NewAssistant(ctx context.Context, env job.Env, text string) (Assistant, error) {
	var b brief
	if err := json.Unmarshal([]byte(text), &b); b.Version != job.Version() {
		return Assistant{}, fmt.Errorf("the run is by freshet %s, and this worker is %s: "+
			"start a worker of the same release", b.Version, job.Version())
	} else if err != nil {
		return Assistant{}, err
	}
	env.Run = b.Run
	a, err := newAnalysis(env, b.Settings, Request{Force: b.Force}, b.RunningYear)
	if err == nil {
		err = a.loadSpecifications(ctx)
	}
	if err == nil {
		err = a.loadNetworkSkews(ctx)
	}
	return Assistant{a}, err
}

// Do brings a share up to date in db. Doing it again changes nothing.
func (s Assistant) Do(ctx context.Context, db *store.Store, share Share) error {
	m := s.model
	a := &analysis{Env: m.Env, settings: m.settings, request: m.request,
		options: m.options, methods: m.methods, runningYear: m.runningYear}
	a.Store = db
	for _, id := range share.Records {
		stored, err := db.Record(ctx, id)
		if err != nil {
			return err
		}
		site, err := db.Site(ctx, stored.Site)
		if err != nil {
			return err
		}
		r, err := a.loadRecord(ctx, db.Reader, stored, site)
		if err != nil {
			return err
		}
		r.selected, r.placed.region, a.records = true, share.Region, append(a.records, r)
	}
	var p part = a.records[0]
	if share.Region != "" {
		p = &region{id: share.RegionID, name: share.Region, members: a.records}
	}
	return a.update(ctx, p.tasks(ctx, a)...)
}
