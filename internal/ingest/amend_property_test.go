package ingest_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ingest"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/store"
	"github.com/freshet-hydro/freshet/internal/testkit/jobtest"
)

var seeds = flag.Int("seeds", 4, "random histories to try on SQLite; a quarter as many on PostgreSQL")

// event is a load or an amendment, as the test remembers it.
type event struct {
	runs []store.RunID
	// texts are what a load read, by the number of the file.
	texts map[int]string
	prune bool
	// forgot is a file, undid an event, and decision what was done to a site.
	forgot   int
	undid    *event
	decision store.Amendment
}

// history does random things to a database, and can build another from only those that stand.
type history struct {
	*rig
	random *rand.Rand
	// names has the present path of each file, from number 1.
	names  map[int]string
	events []*event
	serial int
}

func pick[T any](h *history, items ...T) T { return items[h.random.IntN(len(items))] }

func (h *history) freshName() string {
	h.serial++
	return fmt.Sprintf("%c/%c%d", 'a'+h.random.IntN(3), 'a'+h.random.IntN(26), h.serial)
}

// text is new content for a file. Dates and values are few, so that sources overlap, agree and disagree.
func (h *history) text(file int) string {
	site, rows := pick(h, siteA, siteA, siteB, siteC), []string{}
	h.serial++
	switch nonce := fmt.Sprintf("# synthetic %d\n", h.serial); file % 7 {
	case 0, 1, 2:
		first := june1 + gauge.Day(h.random.IntN(8))
		for i := range 1 + h.random.IntN(8) {
			if i == 0 || h.random.IntN(6) > 0 {
				rows = append(rows, fmt.Sprintf("%s|%s|%s", first+gauge.Day(i),
					pick(h, "17", "17", "18", "900", "-1", ""), pick(h, "A", "A", "P", "", "A:e")))
			}
		}
		return nonce + dailyRDB(site, append(rows, fmt.Sprintf("%s|5|A", first+20))...)
	case 3, 4:
		for year := 2017; year <= 2020; year++ {
			if year == 2020 || h.random.IntN(3) > 0 {
				rows = append(rows, fmt.Sprintf("%d-%s|%s|%s|%s", year, pick(h, "06-03", "06-03", "04-02", "00-00"),
					pick(h, "16", "16", "500", "90000"), pick(h, "", "", "6", "2"), pick(h, "", "4.5", "5.5")))
			}
		}
		return nonce + rdb(site, "peak_dt|peak_va|peak_cd|gage_ht", rows)
	case 5:
		return fmt.Sprintf("site_no,name,drainage_area_mi2,%s\n%s,%s,%s,%d\n", pick(h, "rain", "slope"),
			site, pick(h, "Upper", "Lower", ""), pick(h, "10", "30", ""), h.serial)
	}
	return fmt.Sprintf("I ASCI a%d.txt\nStation %s\n SkewOpt Generalized\n GenSkew 0.%d\n", h.serial, site,
		pick(h, 1, 2))
}

// killer cancels a run when it has stored so many files.
type killer struct {
	job.Silent
	files  int
	cancel func()
}

func (k *killer) Start(string, int) job.Bar { return k }

func (k *killer) Advance(n int) {
	if k.files -= n; k.files <= 0 {
		k.cancel()
	}
}

func (r *rig) kill(files int, request ingest.Request) store.RunID {
	ctx, cancel := context.WithCancel(r.t.Context())
	defer cancel()
	env := r.env
	env.Progress = &killer{files: files, cancel: cancel}
	summary, err := job.Do(ctx, env, "ingest", func(ctx context.Context, env job.Env) (ingest.Summary, error) {
		return ingest.Run(ctx, env, r.settings, request)
	})
	if !errors.Is(err, context.Canceled) {
		r.t.Fatalf("the run was not cut short: %v", err)
	}
	return summary.Run
}

func (h *history) loadSome() {
	e, request := &event{texts: map[int]string{}, prune: h.random.IntN(4) == 0}, ingest.Request{}
	for range 1 + h.random.IntN(3) {
		file := 1 + h.random.IntN(14)
		if h.names[file] == "" {
			h.names[file] = h.freshName()
		}
		e.texts[file] = h.text(file)
		request.Paths, request.Prune = append(request.Paths, h.write(h.names[file], e.texts[file])), e.prune
	}
	if !e.prune && h.random.IntN(4) == 0 {
		e.runs = append(e.runs, h.kill(1, request))
	}
	e.runs = append(e.runs, h.run(request, 0).Run)
	h.events = append(h.events, e)
	h.t.Logf("runs %v, prune %t: %v", e.runs, e.prune, e.texts)
}

// move is of a file whose last load stands, which is then found unchanged.
func (h *history) move(file int) {
	for _, e := range slices.Backward(h.events) {
		if e.texts[file] == "" {
			continue
		}
		if h.counts(e, file) {
			from := h.names[file]
			h.names[file] = h.freshName()
			if err := os.Remove(filepath.Join(h.dir, from)); err != nil {
				h.t.Fatal(err)
			}
			h.t.Logf("%s moves to %s", from, h.names[file])
			h.expectFiles(h.load(h.write(h.names[file], e.texts[file])), filepath.Base(h.names[file])+" unchanged")
		}
		return
	}
}

// attempt makes an amendment after its dry run, which must foretell it and change nothing. It returns 0 if refused.
func (h *history) attempt(a ingest.Amendment) store.RunID {
	a.DryRun = true
	before := h.state(h.dir)
	foretold, err := ingest.Amend(h.t.Context(), h.env, a)
	if errors.As(err, new(ingest.RefusalError)) || errors.As(err, new(*job.UnknownError)) {
		return 0
	}
	expectSame(h.t, h.state(h.dir), before)
	a.DryRun = false
	done := h.amend(a)
	if h.t.Logf("run %d: %s %s", done.Run, a.Action, done); foretold.String() != done.String() {
		h.t.Fatalf("the dry run said %s: %v", foretold, err)
	}
	return done.Run
}

func (h *history) step() {
	sites := []gauge.SiteID{siteA, siteB, siteC, "new"}
	switch e, file, n := new(event), 1+h.random.IntN(14), h.random.IntN(12); {
	case n < 5 || len(h.events) < 3:
		h.loadSome()
	case n < 7:
		h.move(file)
	case n < 8 && h.names[file] != "":
		if run := h.attempt(forget(filepath.Join(h.dir, h.names[file]))); run != 0 {
			h.events = append(h.events, &event{runs: []store.RunID{run}, forgot: file})
		}
	case n < 11:
		e.undid = h.events[len(h.events)-1-h.random.IntN(min(len(h.events), pick(h, 3, 100)))]
		for _, undone := range e.undid.runs {
			if run := h.attempt(undo(undone)); run != 0 {
				e.runs = append(e.runs, run)
			}
		}
		if len(e.runs) > 0 {
			h.events = append(h.events, e)
		}
	default:
		e.decision = store.Amendment{
			Action: pick(h, store.RemoveSite, store.RenameSite, store.MergeSite, store.MergeSite),
			Site:   pick(h, sites...),
		}
		if e.decision.Action != store.RemoveSite {
			e.decision.Into = pick(h, sites...)
		}
		// A clean build can make the same decisions first only if a new name is no other site's.
		if e.decision.Action == store.RenameSite {
			e.decision.Into = "new"
		}
		if run := h.attempt(ingest.Amendment{Amendment: e.decision}); run != 0 {
			e.runs, h.events = []store.RunID{run}, append(h.events, e)
		}
	}
}

func (h *history) stands(e *event) bool {
	return !slices.ContainsFunc(h.events, func(later *event) bool { return later.undid == e && h.stands(later) })
}

func (h *history) counts(load *event, file int) bool {
	return h.stands(load) && !slices.ContainsFunc(h.events[slices.Index(h.events, load):], func(later *event) bool {
		return later.forgot == file && h.stands(later)
	})
}

// state is contents with the lineage of the values and the doubts about them, under any folder.
func (r *rig) state(dir string) []string {
	rows := append(contents(r.t, r.env.Store), "and")
	for _, query := range []string{
		`SELECT * FROM site ORDER BY 1`,
		`SELECT site_id, source, settings FROM site_specifications ORDER BY 1`,
		`SELECT site_id, basis, kind, source, row_count FROM record_sources ORDER BY 1, 2, 3, 4`,
		`SELECT source, sha256, complete FROM sources ORDER BY 1`,
		`SELECT site_id, message FROM problems WHERE source = 'screening' ORDER BY 1, 2`,
	} {
		for _, row := range r.rows(query) {
			rows = append(rows, strings.ReplaceAll(row, dir, ""))
		}
	}
	return rows
}

// cleanBuild makes the decisions on sites first, and then only the loads that stand, at the files' present paths.
func (h *history) cleanBuild(address string) []string {
	clean := &rig{t: h.t, env: jobtest.EnvAt(h.t, address, time.Now()), dir: h.t.TempDir(), settings: h.settings}
	defer clean.env.Store.Close()
	first := clean.load(clean.write("sites", fmt.Sprintf("site_no,name\n%s,a\n%s,b\n%s,c\n", siteA, siteB, siteC)))
	for _, e := range h.events {
		if e.decision.Action != "" && h.stands(e) {
			clean.amend(ingest.Amendment{Amendment: e.decision})
		}
	}
	clean.amend(undo(first.Run))
	for _, e := range h.events {
		request := ingest.Request{Prune: e.prune}
		for _, file := range slices.Sorted(maps.Keys(e.texts)) {
			if h.counts(e, file) {
				request.Paths = append(request.Paths, clean.write(h.names[file], e.texts[file]))
			}
		}
		if len(request.Paths) > 0 {
			clean.run(request, 0)
		}
	}
	return clean.state(clean.dir)
}

func TestAnyHistoryEndsAsACleanBuildOfWhatStands(t *testing.T) {
	jobtest.OnBothEngines(t, func(t *testing.T, newDatabase func() string) {
		n := *seeds
		if strings.HasSuffix(t.Name(), "PostgreSQL") {
			n = max(n/4, 1)
		}
		for seed := range uint64(n) {
			t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
				h := &history{random: rand.New(rand.NewPCG(seed, 19)), names: map[int]string{}, rig: &rig{
					t: t, env: jobtest.EnvAt(t, newDatabase(), time.Now()), dir: t.TempDir(),
					settings: ingest.DefaultSettings(),
				}}
				for step := 1; step <= 45; step++ {
					if h.step(); step%15 == 0 {
						expectSame(t, h.state(h.dir), h.cleanBuild(newDatabase()))
					}
				}
			})
		}
	})
}
