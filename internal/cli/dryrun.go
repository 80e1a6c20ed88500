package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"text/tabwriter"

	"github.com/freshet-hydro/freshet/internal/ingest"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/store"
)

// rehearse runs an ingest into a database that is then thrown away. The real
// one, if there is one, lends its units and the sites it knows.
func (j *ingestJob) rehearse(ctx context.Context, a *app, load func() error) error {
	err := a.read(ctx, func(db *store.Store) (err error) {
		a.config.Units, j.request.Exclude = cmp.Or(a.config.Units, db.Units()), db.Files()
		j.request.Hints.KnownSites, err = db.KnownSites(ctx)
		return err
	})
	if err != nil && !errors.Is(err, store.ErrNoDatabase) {
		return err
	}
	scratch, err := os.MkdirTemp("", "freshet-dry-run-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	a.config.Database, j.request.Describe = filepath.Join(scratch, "freshet.db"), true
	if !a.verbose && !a.quiet { // the account says all that the log would
		a.log = slog.New(slog.DiscardHandler)
	}
	if err = load(); errors.As(err, new(partialError)) {
		return partialError{errors.New("some files or sites would fail")}
	}
	return err
}

// rehearsal is the summary of a dry run.
type rehearsal struct {
	ingest.Summary
	DryRun bool `json:"dry_run"`
	// Findings are the problems of no one file, such as those of screening.
	Findings []store.Problem `json:"findings,omitempty"`
}

func (r rehearsal) String() string {
	return "dry run, nothing was stored; an empty database would have had " + r.Summary.String()
}

func (a *app) showRehearsal(ctx context.Context, db *store.Store, summary ingest.Summary) (job.Summary, error) {
	problems, err := db.OpenProblems(ctx)
	if err != nil {
		return nil, err
	}
	r := rehearsal{summary, true, slices.DeleteFunc(problems, func(p store.Problem) bool {
		return filepath.IsAbs(p.Source)
	})}
	if a.json || a.quiet {
		return r, nil
	}
	for _, file := range summary.Files {
		if err := describeFile(a.out, file); err != nil {
			return nil, err
		}
	}
	if summary.Feed != nil {
		for _, site := range summary.Feed.SiteIDs {
			fmt.Fprintf(a.out, "would pull %s\n", site)
		}
	}
	for _, problem := range r.Findings {
		fmt.Fprintf(a.out, "%s %s\n", problem.Source, describeProblem(problem))
	}
	return r, nil
}

func describeFile(out io.Writer, file ingest.File) error {
	if file.Status == ingest.Loaded {
		fmt.Fprintf(out, "%s: %s; sites %d, rows %d, repeated %d, skipped %d\n",
			file.Path, file.Format, file.Sites, file.Rows.Read, file.Rows.Duplicate, file.Rows.Skipped)
		fmt.Fprintf(out, "  %s\n", file.Understood)
	} else {
		fmt.Fprintf(out, "%s: %s\n", file.Path, file.Status)
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	for _, e := range file.Extents {
		what, converted := "days", ""
		if e.Kind == store.KindPeak {
			what = "annual peaks"
		}
		if e.FileUnit != e.Unit {
			converted = fmt.Sprintf(" (converted from %s)", e.FileUnit)
		}
		period := e.First + " to " + e.Last
		if e.First == "" {
			period = "undated"
		}
		fmt.Fprintf(table, "  %s\t%s\t%s\t%d %s\t%s\thighest %.7g %s%s\n",
			e.Site, e.Variable, e.Basis, e.Values, what, period, e.Highest, e.Unit, converted)
	}
	for _, problem := range file.Problems {
		fmt.Fprintf(table, "  %s\n", describeProblem(problem))
	}
	return table.Flush()
}

func describeProblem(p store.Problem) string {
	if p.Site == "" {
		return fmt.Sprintf("%s: %s", p.Severity, p.Message)
	}
	return fmt.Sprintf("%s: site %s: %s", p.Severity, p.Site, p.Message)
}
