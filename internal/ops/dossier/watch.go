package dossier

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/analysis/study"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/store"
)

// Frozen lists the frozen editions of the studies at some paths, and up to two folders below them.
func Frozen(paths []string) (found []string) {
	folders := func(dir string) (within []string) {
		entries, _ := os.ReadDir(dir) // what cannot be read holds no study
		for _, entry := range entries {
			if entry.IsDir() && !strings.HasPrefix(entry.Name(), ".") {
				within = append(within, filepath.Join(dir, entry.Name()))
			}
		}
		return within
	}
	var search func(dir string, depth int)
	search = func(dir string, depth int) {
		if _, err := os.Stat(filepath.Join(dir, SettingsFile)); err == nil {
			found = append(found, folders(filepath.Join(dir, frozenFolder))...)
		} else if depth > 0 {
			for _, within := range folders(dir) {
				search(within, depth-1)
			}
		}
	}
	for _, path := range paths {
		search(path, 2)
	}
	return slices.Compact(slices.Sorted(slices.Values(found)))
}

// Watch keeps a problem open for each frozen study whose design flood today's record would move.
func Watch(ctx context.Context, env job.Env, settings study.WatchSettings, load Loader) error {
	var problems []store.Problem
	for _, dir := range Frozen(settings.Paths) {
		site, news, err := movement(ctx, env, dir, settings.ChangePercent, load)
		if _, elsewhere := errors.AsType[*job.UnknownError](err); err != nil && !elsewhere {
			news = "cannot be checked: " + err.Error()
		}
		if news != "" {
			whole, _ := filepath.Abs(dir) // the study may be the working folder
			name := filepath.Base(filepath.Dir(filepath.Dir(whole)))
			message := fmt.Sprintf("study %s, frozen as %s, %s", name, filepath.Base(dir), news)
			env.Log.Warn(message)
			problems = append(problems, store.Problem{Site: site, Severity: store.Warning, Message: message})
		}
	}
	return env.Store.Write(ctx, func(tx *store.Tx) error {
		return tx.SetProblems(ctx, env.Run, store.FrozenStudies, "", problems...)
	})
}

func movement(
	ctx context.Context, env job.Env, dir string, percent float64, load Loader,
) (site gauge.SiteID, news string, err error) {
	f, err := openFrozen(dir, load)
	if err != nil || f.Network != nil {
		return "", "", err
	}
	today := f.data
	today.Peaks = slices.Clone(today.Peaks)
	for i, g := range f.Gauges() {
		peaks, err := study.PeaksOf(ctx, env.Store.Reader, g.Site, f.Analysis.Calendar, env.Clock())
		if _, elsewhere := errors.AsType[*job.UnknownError](err); i > 0 && elsewhere {
			continue
		} else if err != nil {
			return "", "", err
		}
		today.Peaks[i] = peaks
	}
	floods, err := study.Today(f.Settings, f.data, today)
	aep := f.Analysis.DesignAEP
	then, now := study.FloodAt(f.results.Floods, aep), study.FloodAt(floods, aep)
	if err != nil || then == nil || now == nil {
		return f.Gauge.Site, "", cmp.Or(err, errors.New("it has no design flood"))
	}
	if change := 100 * (now.Value/then.Value - 1); math.Abs(change) > max(percent, 100*rounding) {
		news = fmt.Sprintf("has a %.6g-year flood of %s %s, which today's record would move by %+.1f%% to %s",
			aep.ReturnPeriod(), gauge.ThreeFigures(then.Value), f.Analysis.Units.Unit(gauge.Discharge), change,
			gauge.ThreeFigures(now.Value))
	}
	return f.Gauge.Site, news, nil
}
