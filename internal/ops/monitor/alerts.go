package monitor

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/store"
)

// newsDays is how long a change or a flood stays worth telling, and so how long
// a webhook may be down without loss.
const newsDays = 30

// Alert is one thing to tell.
type Alert struct {
	// ID is the same on every night that the alert stands.
	ID string `json:"id"`
	// Kind is failure, change or flood.
	Kind    string       `json:"kind"`
	Site    gauge.SiteID `json:"site_id,omitempty"`
	Message string       `json:"message"`
}

// alerts returns all that stand now, told before or not.
func alerts(ctx context.Context, db *store.Store, settings Settings, now time.Time) ([]Alert, error) {
	since := now.AddDate(0, 0, -newsDays)
	status, statusErr := Check(ctx, db, settings, now)
	dead, deadErr := db.DeadRuns(ctx, since)
	changes, changesErr := db.DesignChanges(ctx, since)
	floods, err := db.RareFlows(ctx, settings.RareAEP)
	if err = errors.Join(statusErr, deadErr, changesErr, err); err != nil {
		return nil, err
	}
	var standing []Alert
	for _, run := range status.Runs {
		if reason := settings.fault(run, now); reason != "" && run.Status != store.Died {
			standing = append(standing, Alert{"job/" + run.Job, "failure", "", reason})
		}
	}
	for _, run := range dead {
		standing = append(standing, Alert{fmt.Sprint("died/", run.ID), "failure", "",
			fmt.Sprintf("the %s that started at %s died", run.Job, run.StartedAt)})
	}
	for _, p := range status.Problems {
		if p.Source == store.FrozenStudies {
			standing = append(standing, Alert{"study/" + p.Message, "change", p.Site, p.Message})
		} else if p.Severity == store.Error {
			standing = append(standing,
				Alert{fmt.Sprintf("problem/%s/%s", p.Site, p.Source), "failure", p.Site, p.String()})
		}
	}
	standing = append(standing, changeAlerts(changes, settings.ChangePercent)...)
	return append(standing, floodAlerts(floods, gauge.DayOf(since))...), nil
}

// changeAlerts tells each run's change at a record once, by the large movement
// whose probability is nearest to 1%.
func changeAlerts(changes []store.DesignChange, percent float64) (told []Alert) {
	remoteness := func(c store.DesignChange) float64 { return math.Abs(math.Log(float64(c.AEP) / 0.01)) }
	var last store.DesignChange
	for _, c := range changes {
		if math.Abs(c.New-c.Old) < percent/100*math.Abs(c.Old) {
			continue
		}
		if c.Record == last.Record && c.Run == last.Run {
			if remoteness(c) >= remoteness(last) {
				continue
			}
			told = told[:len(told)-1]
		}
		last, told = c, append(told, Alert{fmt.Sprintf("change/%s/%d", c.Record, c.Run), "change", c.Site, fmt.Sprintf(
			"%s: the %.4g-year design value moved from %s to %s %s (%s)",
			c.Record, c.AEP.ReturnPeriod(), gauge.ThreeFigures(c.Old), gauge.ThreeFigures(c.New), c.Unit, c.Cause)})
	}
	return told
}

// floodAlerts tells a flood of several days once, by its highest flow so far.
func floodAlerts(flows []store.RareFlow, since gauge.Day) (told []Alert) {
	const daysApart = 7
	for len(flows) > 0 {
		first, highest, n := flows[0], flows[0], 1
		for ; n < len(flows) && flows[n].Record == first.Record && flows[n].Day-flows[n-1].Day <= daysApart; n++ {
			if flows[n].Value > highest.Value {
				highest = flows[n]
			}
		}
		if flows[n-1].Day >= since {
			rarity := "about"
			if highest.Beyond {
				rarity = "more than"
			}
			told = append(told,
				Alert{fmt.Sprintf("flood/%s/%s", first.Record, first.Day), "flood", first.Site, fmt.Sprintf(
					"%s: %s %s on %s has a return period of %s %.0f years",
					first.Record, gauge.ThreeFigures(
						highest.Value), highest.Unit, highest.Day, rarity, highest.AEP.ReturnPeriod())})
		}
		flows = flows[n:]
	}
	return told
}
