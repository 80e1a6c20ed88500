package task_test

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/freshet-hydro/freshet/internal/analysis/task"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/store"
	"github.com/freshet-hydro/freshet/internal/testkit/jobtest"
)

// The steps of these tests know nothing of floods: each record has a number, which is rounded, and the rounded
// numbers are ranked.
type (
	roundInputs struct {
		number task.Input[float64]
		scale  task.Input[float64]
		places int
		spy    task.Input[*bench]
	}
	rankInputs struct {
		rounded []task.Input[float64]
		spy     task.Input[*bench]
	}
)

var (
	roundStep = task.Step[roundInputs, float64]{
		Name: "round", Version: 1, Kept: true,
		Compute: func(in roundInputs) (float64, error) {
			in.spy.Get().did = append(in.spy.Get().did, "round")
			if in.number.Get() < 0 {
				panic("negative")
			}
			power := math.Pow(10, float64(in.places))
			return in.spy.Get().bias + math.Round(in.number.Get()*in.scale.Get()*power)/power, nil
		},
	}
	rankStep = task.Pool[rankInputs, task.None, int]{
		Name: "rank", Version: 1, Kept: true,
		Compute: func(in rankInputs) (_ task.None, ranks []int, _ error) {
			in.spy.Get().did = append(in.spy.Get().did, "rank")
			numbers := task.All(in.rounded)
			for _, n := range numbers {
				ranks = append(ranks, slices.Index(slices.Sorted(slices.Values(numbers)), n))
			}
			return task.None{}, ranks, nil
		},
	}
)

type bench struct {
	*testing.T
	db      *store.Store
	run     store.RunID
	numbers []float64
	scales  []float64
	places  int
	version task.Version
	// bias stands for a change in the program.
	bias    float64
	loadErr error

	did    []string
	loads  int
	causes []task.Cause
}

func newBench(t *testing.T) *bench {
	b := &bench{
		T: t, db: jobtest.Env(t, time.Time{}).Store, numbers: []float64{1.1, 2.1}, scales: []float64{1, 1}, version: 1,
	}
	b.night("round round rank", 0, 0)
	return b
}

// night runs a new engine, and checks which steps ran and the cause that each record's rank was saved with.
func (b *bench) night(did string, causes ...task.Cause) *task.Engine {
	b.Helper()
	b.run, b.did, b.loads, b.causes = b.run+1, nil, 0, nil
	engine := &task.Engine{Run: b.run, Log: slog.New(slog.DiscardHandler)}
	spy := func() task.Input[*bench] {
		return task.Memory(func(context.Context, store.Reader) (*bench, error) { return b, nil })
	}
	round, rank, ranking := roundStep, rankStep, rankInputs{spy: spy()}
	round.Version = b.version
	rank.Save = func(_ context.Context, w task.Writer, _ int) error {
		b.causes = append(b.causes, w.Cause)
		return nil
	}
	var (
		tasks   []task.Task
		records []store.Record
	)
	for i, n := range b.numbers {
		r := store.Record{ID: store.RecordID(i + 1), Record: gauge.Record{Site: gauge.SiteID(rune('A' + i))}}
		revised := func(context.Context, store.Reader, store.Digest, int64) (task.Cause, error) {
			return task.Revised, nil
		}
		number := task.Data(r.ID, task.Values{Digest: task.Digest(n), Compare: revised},
			func(context.Context, store.Reader) (float64, error) {
				b.loads++
				return n, b.loadErr
			})
		tasks = append(tasks, round.For(r, roundInputs{number, task.Setting(r.ID, b.scales[i], 1), b.places, spy()}))
		records, ranking.rounded = append(records, r), append(ranking.rounded, round.Result(r.ID))
	}
	err := engine.Load(b.Context(), b.db.Reader)
	if err = cmp.Or(err, engine.Update(b.Context(), b.db, append(tasks, rank.For(records, ranking)))); err != nil {
		b.Fatal(err)
	}
	for i, cause := range b.causes {
		if cause&^(task.Neighbours|task.NewVersion) != 0 { // in a pool it comes with any of those
			b.causes[i] &^= task.Neighbours
		}
	}
	if got := strings.Join(b.did, " "); got != did || !slices.Equal(b.causes, causes) {
		b.Errorf("did %q because of %v, want %q because of %v", got, b.causes, did, causes)
	}
	return engine
}

func TestNothingIsLoadedOrDoneUnlessAnInputChanged(t *testing.T) {
	b := newBench(t)
	if b.loads != 2 {
		t.Errorf("two numbers were loaded %d times", b.loads)
	}
	if engine := b.night(""); b.loads != 0 || engine.Refitted(1) {
		t.Errorf("a quiet night loaded %d numbers", b.loads)
	}
}

func TestAResultThatComesOutTheSameStopsTheWorkAndTakesNoBlame(t *testing.T) {
	b := newBench(t)
	b.numbers[0] = 1.2
	b.night("round")
	b.scales[0] = 5
	b.night("round rank", task.OwnSettings, task.Neighbours)
}

func TestCausesTravelThroughResults(t *testing.T) {
	b := newBench(t)
	b.numbers[1] = 7.1
	b.night("round rank", task.Neighbours, task.Revised)
	b.places = 1
	b.night("round round rank", task.Settings, task.Settings)
	b.version++
	b.night("round round")
	b.version, b.bias = b.version+1, 1
	b.night("round round rank", task.NewVersion, task.NewVersion)
	b.numbers, b.scales = append(b.numbers, 3), append(b.scales, 1)
	b.night("round rank", task.Neighbours, task.Neighbours, 0)
	b.numbers = b.numbers[:2]
	b.night("rank", task.Neighbours, task.Neighbours)
}

func TestAFailureIsAProblemUntilItIsMendedAndStopsNoOther(t *testing.T) {
	const problems = `SELECT site_id, substr(message, 1, 20) FROM problems`
	b := newBench(t)
	b.numbers[0], b.numbers[1] = -1, 9
	if engine := b.night("round round rank", task.Neighbours, task.Revised); engine.Failed() != 1 {
		t.Errorf("%d tasks failed", engine.Failed())
	}
	jobtest.Expect(t, b.db, problems, "A|a fault in freshet, ")
	b.numbers[0], b.loadErr = 4, errors.New("the disk is on strike")
	b.night("round")
	jobtest.Expect(t, b.db, problems, "A|the disk is on strik")
	b.numbers[0], b.loadErr = math.Inf(1), nil
	b.night("round")
	jobtest.Expect(t, b.db, problems, "A|json: unsupported va")
	b.numbers[0] = 1.1 // as it was before the failures
	b.night("round")
	jobtest.Expect(t, b.db, problems)
}

func TestAStepCannotReadWhatItDidNotDeclare(t *testing.T) {
	db, record := jobtest.Env(t, time.Time{}).Store, store.Record{ID: 1}
	smuggled := task.Data(1, task.Values{}, func(context.Context, store.Reader) (int, error) { return 1, nil })
	step := task.Step[task.None, int]{Compute: func(task.None) (int, error) { return smuggled.Get(), nil }}
	engine := &task.Engine{Run: 1, Log: slog.New(slog.DiscardHandler)}
	if err := engine.Update(t.Context(), db, []task.Task{step.For(record, task.None{})}); err != nil {
		t.Fatal(err)
	}
	jobtest.Expect(t, db, `SELECT COUNT(*) FROM problems WHERE message LIKE '%has not declared it%'`, "1")
}

func TestEveryPartOfASettingCounts(t *testing.T) {
	type settings struct {
		a, b    []int
		pointer *float64
		table   map[string]bool
	}
	seen := map[store.Digest]settings{}
	for _, s := range []settings{
		{}, {a: []int{0}}, {b: []int{0}}, {a: []int{0, 0}}, {a: []int{1, 2}}, {a: []int{2, 1}}, {pointer: new(0.0)},
		{table: map[string]bool{"x": false}}, {table: map[string]bool{"x": true, "y": false}},
		{table: map[string]bool{"x": false, "y": true}},
	} {
		if other, twice := seen[task.Digest(s)]; twice {
			t.Errorf("%+v and %+v have one digest", s, other)
		}
		seen[task.Digest(s)] = s
	}
}
