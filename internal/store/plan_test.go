package store_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/freshet-hydro/freshet/internal/testkit/jobtest"
)

// readsAll matches a step of a plan that reads a whole table, or indexes one on the spot.
var readsAll = regexp.MustCompile(`\|(?:SCAN (\S+)|SEARCH (\S+) USING AUTOMATIC)`)

// smallTables do not grow with the network.
var smallTables = []string{"CONSTANT", "database_units"}

func TestAQueryForOneSiteUsesAnIndexInEveryView(t *testing.T) {
	db := jobtest.Env(t, time.Now()).Store
	views, err := db.Views(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	for _, view := range views {
		if !view.Has("site_id") {
			continue
		}
		plan := strings.Join(jobtest.Rows(t, db,
			`EXPLAIN QUERY PLAN SELECT * FROM `+view.Name+` WHERE site_id = '04208000'`), "\n")
		for _, step := range readsAll.FindAllStringSubmatch(plan, -1) {
			// A subquery's own steps are in the plan too.
			name := step[1] + step[2]
			subquery := strings.Contains(plan, "CO-ROUTINE "+name+"\n") ||
				strings.Contains(plan, "MATERIALIZE "+name+"\n")
			if !subquery && !slices.Contains(smallTables, name) {
				t.Errorf("%s reads all of %s:\n%s", view.Name, name, plan)
			}
		}
	}
}
