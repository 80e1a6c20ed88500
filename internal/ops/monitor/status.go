// Package monitor tells an operator how things stand: on request, as metrics,
// and by webhook.
package monitor

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/store"
)

// Settings say what deserves an operator's attention.
type Settings struct {
	// StaleDays without a daily value make a gauge stale.
	StaleDays int `toml:"stale_days"`
	// OverdueHours without a run of a job make it overdue; zero is never.
	OverdueHours int `toml:"overdue_hours"`
	// WebhookURL may hold a secret, so it is never shown.
	WebhookURL string `toml:"webhook_url"`
	// ChangePercent is the least movement of a design flood worth an alert.
	ChangePercent float64 `toml:"change_percent"`
	// RareAEP is the commonest flood worth an alert.
	RareAEP gauge.AEP `toml:"rare_aep"`
}

// DefaultSettings returns the settings used where nothing is configured.
func DefaultSettings() Settings { return Settings{StaleDays: 7, ChangePercent: 10, RareAEP: 0.1} }

// Validate names the first setting that is out of range.
func (s Settings) Validate() error {
	address, err := url.Parse(s.WebhookURL)
	switch {
	case s.StaleDays < 1:
		return errors.New("stale_days must be at least 1")
	case s.OverdueHours < 0:
		return errors.New("overdue_hours must not be negative")
	case s.WebhookURL != "" &&
		(err != nil || address.Host == "" || address.Scheme != "http" && address.Scheme != "https"):
		return errors.New("webhook_url must be an http or https address")
	case !(s.ChangePercent > 0):
		return errors.New("change_percent must be above 0")
	case s.RareAEP.Validate() != nil:
		return fmt.Errorf("rare_aep: %w", s.RareAEP.Validate())
	}
	return nil
}

// Health sums up a Status.
type Health string

// The states of health.
const (
	Healthy Health = "ok"
	// Degraded means that the jobs ran, but some files or sites have errors.
	Degraded Health = "degraded"
	// Failing means that a job failed, died, could not start or is overdue.
	Failing Health = "failing"
)

// Status is how a database stands.
type Status struct {
	Health Health `json:"health"`
	// Reasons say why it is not healthy.
	Reasons  []string           `json:"reasons"`
	Sites    int                `json:"sites"`
	Runs     []store.Run        `json:"runs"`
	Stale    []store.StaleGauge `json:"stale_gauges"`
	Problems []store.Problem    `json:"problems"`
	// Succeeded is when each job last ran to its end.
	Succeeded map[string]time.Time `json:"last_success"`
}

// nightlyJobs are the jobs whose failure an operator must hear of.
var nightlyJobs = []string{"ingest", "analyze", "report"}

// Check reads a database's status.
func Check(ctx context.Context, db *store.Store, settings Settings, now time.Time) (Status, error) {
	runs, runsErr := db.LastRuns(ctx)
	sites, sitesErr := db.Sites(ctx)
	stale, staleErr := db.StaleGauges(ctx, gauge.DayOf(now), settings.StaleDays)
	succeeded, succeededErr := db.LastSuccesses(ctx)
	problems, err := db.OpenProblems(ctx)
	if err = errors.Join(succeededErr, runsErr, sitesErr, staleErr, err); err != nil {
		return Status{}, err
	}
	// No list is nil, which JSON would show as null.
	status := Status{
		Health: Healthy, Reasons: []string{}, Sites: len(sites), Runs: append([]store.Run{}, runs...),
		Stale: append([]store.StaleGauge{}, stale...), Problems: append([]store.Problem{}, problems...),
		Succeeded: succeeded,
	}
	for _, reason := range hindrances(db) {
		status.Fail(reason)
	}
	for _, run := range runs {
		if reason := settings.fault(run, now); reason != "" {
			status.Fail(reason)
		}
	}
	if n := status.Count(store.Error); n > 0 {
		if status.Reasons = append(status.Reasons, fmt.Sprintf("open errors: %d", n)); status.Health == Healthy {
			status.Health = Degraded
		}
	}
	return status, nil
}

// Fail adds a reason why the jobs are not running as they should.
func (s *Status) Fail(reason string) { s.Health, s.Reasons = Failing, append(s.Reasons, reason) }

// fault says what is wrong with a job's last run, if anything.
func (s Settings) fault(run store.Run, now time.Time) string {
	switch age := now.Sub(run.Started()); {
	case !slices.Contains(nightlyJobs, run.Job):
		return ""
	case run.Status == store.Died:
		return fmt.Sprintf("the last %s died", run.Job)
	case run.Status == store.Failed || run.Status == store.Interrupted:
		return fmt.Sprintf("the last %s did not finish: %s", run.Job, *run.Summary)
	case s.OverdueHours > 0 && age > time.Duration(s.OverdueHours)*time.Hour:
		return fmt.Sprintf("%s is overdue: it last started %.0f hours ago", run.Job, age.Hours())
	}
	return ""
}

// Count returns the number of open problems of a severity.
func (s Status) Count(severity store.Severity) (n int) {
	for _, problem := range s.Problems {
		if problem.Severity == severity {
			n++
		}
	}
	return n
}
