// Package jobtest gives tests a job's surroundings and a way to read its views.
package jobtest

import (
	"fmt"
	"log/slog"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/store"
	"github.com/freshet-hydro/freshet/internal/testkit/pgtest"
)

// Env returns a quiet job.Env on a new database, with its clock stopped at now.
func Env(tb testing.TB, now time.Time) job.Env {
	tb.Helper()
	return EnvAt(tb, filepath.Join(tb.TempDir(), "freshet.db"), now)
}

// OnBothEngines runs a test on SQLite and on PostgreSQL. newDatabase gives the
// address of an empty database.
func OnBothEngines(t *testing.T, test func(t *testing.T, newDatabase func() string)) {
	t.Helper()
	t.Run("SQLite", func(t *testing.T) {
		test(t, func() string { return filepath.Join(t.TempDir(), "freshet.db") })
	})
	t.Run("PostgreSQL", func(t *testing.T) { test(t, pgtest.Start(t).NewDatabase) })
}

// EnvAt is Env on the database at an address.
func EnvAt(tb testing.TB, address string, now time.Time) job.Env {
	tb.Helper()
	db, err := store.Open(tb.Context(), address, "")
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() {
		if err := db.Close(); err != nil {
			tb.Error(err)
		}
	})
	return job.Env{
		Store: db, Log: slog.New(slog.DiscardHandler), Progress: job.Silent{}, Workers: 2,
		Clock: func() time.Time { return now },
	}
}

// Rows returns a query's rows, each as its cells joined by "|", NULL as nothing.
func Rows(tb testing.TB, db *store.Store, query string, args ...any) []string {
	tb.Helper()
	var rows joinedRows
	if err := db.Query(tb.Context(), &rows, query, args...); err != nil {
		tb.Fatalf("%s: %v", query, err)
	}
	return rows
}

// Expect fails the test unless a query gives these rows, written as Rows writes them.
func Expect(tb testing.TB, db *store.Store, query string, want ...string) {
	tb.Helper()
	if got := Rows(tb, db, query); len(got) != len(want) || strings.Join(got, "\n") != strings.Join(want, "\n") {
		tb.Errorf("%s\n got: %q\nwant: %q", query, got, want)
	}
}

// ExpectSameViews fails the test unless two databases have the same rows in
// every view. ignored names views, columns of any view, or view.column.
func ExpectSameViews(tb testing.TB, db, other *store.Store, ignored ...string) {
	tb.Helper()
	views, err := other.Views(tb.Context())
	if err != nil {
		tb.Fatal(err)
	}
	for _, view := range views {
		if slices.Contains(ignored, view.Name) {
			continue
		}
		var columns []string
		for _, column := range view.Columns {
			if !slices.Contains(ignored, column.Name) && !slices.Contains(ignored, view.Name+"."+column.Name) {
				columns = append(columns, `"`+column.Name+`"`)
			}
		}
		query := "SELECT " + strings.Join(columns, ", ") + " FROM " + view.Name
		got, want := Rows(tb, db, query), Rows(tb, other, query)
		slices.Sort(got)
		slices.Sort(want)
		for i := range max(len(got), len(want)) {
			if i >= min(len(got), len(want)) || got[i] != want[i] {
				tb.Errorf("%s has %d rows, want %d; first difference:\n got: %q\nwant: %q",
					view.Name, len(got), len(want),
					got[i:min(i+1, len(got))], want[i:min(i+1, len(want))])
				break
			}
		}
	}
}

type joinedRows []string

func (*joinedRows) Header([]string) error { return nil }

func (j *joinedRows) Row(cells []any) error {
	texts := make([]string, len(cells))
	for i, cell := range cells {
		if cell != nil {
			texts[i] = fmt.Sprint(cell)
		}
	}
	*j = append(*j, strings.Join(texts, "|"))
	return nil
}
