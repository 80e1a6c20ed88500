package store

import (
	"context"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Severity is how much a problem matters.
type Severity string

// The severities.
const (
	Error   Severity = "error"
	Warning Severity = "warning"
	Note    Severity = "note"
)

// FrozenStudies is the source of the problems that tell of a study whose flood has moved.
const FrozenStudies = "frozen studies"

// Problem is something that a job could not do, or that a person should see.
type Problem struct {
	// Source is the file, feed or step of the analysis concerned.
	Source string `db:"source" json:"source"`
	// Site is empty for a problem of the whole source.
	Site     gauge.SiteID `db:"site_id" json:"site_id,omitempty"`
	Severity Severity     `db:"severity" json:"severity"`
	Message  string       `db:"message" json:"message"`
}

func (p Problem) String() string {
	if p.Site == "" {
		return p.Source + ": " + p.Message
	}
	return "site " + string(p.Site) + ", " + p.Source + ": " + p.Message
}

// SetProblems states all that a run found wrong with a source at one site or,
// if site is empty, at every site. Open problems that it no longer finds are
// closed, and those it finds again are not repeated.
func (tx *Tx) SetProblems(ctx context.Context, run RunID, source string, site gauge.SiteID, found ...Problem) error {
	query, args := `SELECT source, site_id, severity, message FROM problem
		WHERE closed_run_id IS NULL AND source = ?`, []any{source}
	if site != "" {
		query, args = query+` AND site_id = ?`, append(args, site)
	}
	open, err := selectAll[Problem](ctx, tx.Reader, query, args...)
	if err != nil {
		return err
	}
	wasOpen, isFound := make(map[Problem]bool, len(open)), make(map[Problem]bool, len(found))
	for _, problem := range open {
		wasOpen[problem] = true
	}
	var fresh []Problem
	for _, problem := range found {
		problem.Source = source
		if site != "" {
			problem.Site = site
		}
		if !wasOpen[problem] && !isFound[problem] {
			fresh = append(fresh, problem)
		}
		isFound[problem] = true
	}
	for _, problem := range open {
		column := "closed_run_id"
		if isFound[problem] {
			column = "last_run_id"
		}
		if err := tx.exec(ctx, `UPDATE problem SET `+column+` = ?
			WHERE closed_run_id IS NULL AND source = ? AND site_id = ? AND severity = ? AND message = ?`,
			run, source, problem.Site, problem.Severity, problem.Message); err != nil {
			return err
		}
	}
	return insertRows(ctx, tx, "problem", key{{"first_run_id", run}, {"last_run_id", run}}, fresh...)
}

// ErrorSources returns the sources of each site's open errors.
func (r Reader) ErrorSources(ctx context.Context) (map[gauge.SiteID][]string, error) {
	problems, err := selectAll[Problem](ctx, r,
		`SELECT source, site_id FROM problem WHERE closed_run_id IS NULL AND severity = ?`, Error)
	sources := map[gauge.SiteID][]string{}
	for _, p := range problems {
		sources[p.Site] = append(sources[p.Site], p.Source)
	}
	return sources, err
}

// OpenProblems returns the open problems, the gravest first.
func (r Reader) OpenProblems(ctx context.Context) ([]Problem, error) {
	problems, err := selectAll[Problem](ctx, r,
		`SELECT source, site_id, severity, message FROM problem
			WHERE closed_run_id IS NULL ORDER BY site_id, source, message`)
	order := []Severity{Error, Warning, Note}
	slices.SortStableFunc(problems, func(a, b Problem) int {
		return slices.Index(order, a.Severity) - slices.Index(order, b.Severity)
	})
	return problems, err
}
