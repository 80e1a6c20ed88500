// Package examples_test runs the example queries.
package examples_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/freshet-hydro/freshet/internal/analysis"
	"github.com/freshet-hydro/freshet/internal/testkit/analysistest"
)

func TestEveryExampleHasAnAnswer(t *testing.T) {
	n := analysistest.New(t, 5)
	n.Analyse(analysis.Request{})
	n.Today += 200
	n.Ingest()
	n.Analyse(analysis.Request{})
	files, _ := filepath.Glob("*.sql")
	if len(files) < 12 {
		t.Fatalf("%d examples", len(files))
	}
	for _, file := range files {
		query, err := os.ReadFile(file)
		if err != nil || len(n.Rows(string(query))) == 0 {
			t.Errorf("%s gives no rows: %v", file, err)
		}
	}
}
