package analysis

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/freshet-hydro/freshet/internal/analysis/site"
	"github.com/freshet-hydro/freshet/internal/analysis/task"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/store"
)

// Share names a part of a stage to another process, by its place among the stage's parts.
type Share struct {
	Part int `json:"part"`
}

// Delegate has the shares of a stage done by Assistants, which it gives the brief. It returns when each is done or
// has been given up.
type Delegate func(ctx context.Context, env job.Env, stage, brief string, shares []Share) error

// brief is all that a process needs to divide a stage into the same parts as its leader.
type brief struct {
	Version     string
	Run         store.RunID
	RunningYear gauge.Day
	Settings    Settings
	Request     Request
	// InRegions holds the records of the regions that were asked for.
	InRegions map[store.RecordID]bool
	Upgrade   map[store.RecordID]task.Cause
	Stage     string
}

// delegate returns the parts that are left undone. The leader does those itself, so every failure is reported in the
// one way.
func (r *run) delegate(ctx context.Context, stage string, parts []part) (left []part, err error) {
	engine := r.plan.Engine
	var shares []Share
	for i, p := range parts {
		if p.local {
			left = append(left, p)
		} else if engine.OutOfDate(p.tasks()) {
			shares = append(shares, Share{i})
		}
	}
	if len(shares) == 0 {
		return left, nil
	}
	r.Stage = stage
	text, err := json.Marshal(r.brief)
	if err != nil {
		return nil, err
	}
	if err := r.Request.Delegate(ctx, r.Env, stage, string(text), shares); err != nil {
		return nil, err
	}
	if err := engine.Load(ctx, r.Store.Reader); err != nil {
		return nil, err
	}
	local := len(left)
	for _, share := range shares {
		if p := parts[share.Part]; engine.OutOfDate(p.tasks()) {
			left = append(left, p)
		}
	}
	if len(left) > local {
		r.Log.Warn(fmt.Sprintf(
			"the workers left %d of the %s undone, so they are analysed here; "+
				"the workers' logs say why", len(left)-local, stage))
	}
	return left, nil
}

// Assistant does shares of a stage that another process leads. It is safe for concurrent use.
type Assistant struct {
	engine *task.Engine
	parts  []part
}

// NewAssistant prepares for the stage that a brief describes.
func NewAssistant(ctx context.Context, env job.Env, text string) (Assistant, error) {
	var b brief
	if err := json.Unmarshal([]byte(text), &b); b.Version != job.Version() {
		return Assistant{}, fmt.Errorf(
			"the run is by freshet %s, and this worker is %s: start a worker of the same release",
			b.Version, job.Version())
	} else if err != nil {
		return Assistant{}, err
	}
	r, err := start(ctx, env, b)
	if err != nil {
		return Assistant{}, err
	}
	i := slices.IndexFunc(stages, func(s stage) bool { return s.name == b.Stage })
	if i < 0 {
		return Assistant{}, fmt.Errorf("this worker knows no stage %q: start one of the run's own build", b.Stage)
	}
	parts, err := stages[i].parts(r, ctx)
	return Assistant{r.plan.Engine, parts}, err
}

// Do brings a share up to date in db. Doing it again changes nothing.
func (a Assistant) Do(ctx context.Context, db *store.Store, share Share) error {
	if share.Part >= len(a.parts) {
		return fmt.Errorf("this worker finds %d parts in the stage, and was given part %d", len(a.parts), share.Part)
	}
	p := a.parts[share.Part]
	// Another worker may have saved it, and died before it could say so.
	ids := site.Each(p.records, func(r *site.Record) store.RecordID { return r.ID })
	if err := a.engine.Load(ctx, db.Reader, ids...); err != nil {
		return err
	}
	return a.engine.Update(ctx, db, p.tasks())
}
