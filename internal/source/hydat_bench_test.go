//go:build unix

package source

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

func cpuTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it cannot fail for this process
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkHYDATAgainstRDB gives the ratio of processor time a value, whose target is at most 2, and that
// of the live heap for ten times the stations. The real sample's longest record stands for each.
func BenchmarkHYDATAgainstRDB(b *testing.B) {
	grown := func(stations int) string {
		path := filepath.Join(b.TempDir(), "hydat")
		must(b, os.WriteFile(path, sharedtest.Read(b, "data", "nations", "canada", "hydat_small.sqlite3"), 0o666))
		var statements strings.Builder
		for _, table := range []string{"STATIONS", "DLY_FLOWS"} {
			fmt.Fprintf(&statements, `CREATE TEMP TABLE one AS SELECT *
				FROM %s WHERE STATION_NUMBER = '05AA008';`, table)
			for i := range stations {
				fmt.Fprintf(&statements,
					`UPDATE one SET STATION_NUMBER = '09ZZ%03d'; INSERT INTO %s SELECT * FROM one;`, i, table)
			}
			statements.WriteString("DROP TABLE one;")
		}
		return execute(b, path, statements.String())
	}
	perValue := func(paths ...string) float64 {
		start, rows := cpuTime(), 0
		for _, path := range paths {
			summary, err := Read(path, Hints{}, discard{})
			must(b, err)
			rows += summary.Rows
		}
		return float64(cpuTime()-start) / float64(rows)
	}
	heap := func(path string) float64 {
		watch := new(heapWatch)
		must(b, faultOf(Read(path, Hints{}, watch)))
		return float64(watch.most)
	}
	small, large, rdbFiles := grown(30), grown(300), lakeErieFiles(b)
	hydat, rdb := math.Inf(1), math.Inf(1)
	for b.Loop() { // the least of several runs is that which other work disturbed least
		hydat, rdb = min(hydat, perValue(small)), min(rdb, perValue(rdbFiles...))
	}
	b.ReportMetric(hydat, "ns/value")
	b.ReportMetric(hydat/rdb, "hydat/rdb")
	b.ReportMetric(heap(large)/(1<<20), "MiB")
	b.ReportMetric(heap(large)/heap(small), "tenfold/once")
}
