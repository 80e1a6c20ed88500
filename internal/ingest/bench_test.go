//go:build unix

package ingest_test

import (
	"bufio"
	"bytes"
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// cells is the rows of a query, end to end.
type cells []any

func (*cells) Header([]string) error { return nil }
func (c *cells) Row(row []any) error {
	*c = append(*c, row...)
	return nil
}

// bareInsert is the floor: rows already in memory, one transaction, one prepared statement.
func bareInsert(b *testing.B, rows cells) time.Duration {
	const columns, rowsPerStatement = 5, 128
	db := must(sql.Open("sqlite",
		"file:"+filepath.Join(b.TempDir(), "bare.db")+"?_pragma=journal_mode(WAL)&_pragma=synchronous(NORMAL)"))
	defer db.Close()
	must(db.Exec(
		`CREATE TABLE daily (record_id INTEGER NOT NULL, day INTEGER NOT NULL, value REAL,
			approved INTEGER, qualifiers TEXT,
		PRIMARY KEY (record_id, day)) WITHOUT ROWID`))
	insert := func(n int) string {
		return "INSERT INTO daily VALUES (?,?,?,?,?)" + strings.Repeat(",(?,?,?,?,?)", n-1)
	}
	start := time.Now()
	tx := must(db.Begin())
	full := must(tx.Prepare(insert(rowsPerStatement)))
	for chunk := range slices.Chunk(rows, columns*rowsPerStatement) {
		if len(chunk) == columns*rowsPerStatement {
			must(full.Exec(chunk...))
		} else {
			must(tx.Exec(insert(len(chunk)/columns), chunk...))
		}
	}
	must(0, tx.Commit())
	return time.Since(start)
}

func cpuTime() time.Duration {
	var usage syscall.Rusage
	must(0, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkLakeErieAgainstBareInsert alternates the two. The target is at most 1.5.
func BenchmarkLakeErieAgainstBareInsert(b *testing.B) {
	folder := sharedtest.Path(b, "data", "lake-erie", "daily")
	loaded := newRig(b)
	count := loaded.load(folder).Rows.Stored
	var ratios, cpuRatios, speeds []float64
	for b.Loop() {
		r := newRig(b)
		runtime.GC()
		start, cpu := time.Now(), cpuTime()
		r.load(folder)
		took, cpu := time.Since(start), cpuTime()-cpu

		rows := make(cells, 0, 5*count)
		must(0, loaded.env.Store.Query(b.Context(), &rows,
			`SELECT record_id, day, value, approved, qualifiers FROM daily`))
		runtime.GC()
		bareCPU := cpuTime()
		ratios = append(ratios, float64(took)/float64(bareInsert(b, rows)))
		cpuRatios, speeds = append(cpuRatios, float64(cpu)/float64(cpuTime()-bareCPU)),
			append(speeds, float64(count)/took.Seconds())
	}
	median := func(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
	b.ReportMetric(median(ratios), "x-bare")
	b.ReportMetric(median(cpuRatios), "x-bare-cpu")
	b.ReportMetric(median(speeds), "rows/s")
}

// lakeErieInOneFile writes the folder's rows so many times over, each time as other sites.
func lakeErieInOneFile(b *testing.B, times int) string {
	file := must(os.Create(filepath.Join(b.TempDir(), "all.rdb")))
	defer file.Close()
	out := bufio.NewWriter(file)
	fmt.Fprint(out, dailyRDB(siteA))
	for _, path := range must(filepath.Glob(sharedtest.Path(b, "data", "lake-erie", "daily", "*"))) {
		text := must(os.ReadFile(path))
		for copy := range times {
			for line := range bytes.Lines(text) {
				if rest, isRow := bytes.CutPrefix(line, []byte("USGS\t04")); isRow {
					fmt.Fprintf(out, "USGS\t0%d%s", copy, rest)
				}
			}
		}
	}
	must(0, out.Flush())
	return file.Name()
}

// BenchmarkMemoryAtTenTimesLakeErie compares the peak resident memory of two processes.
func BenchmarkMemoryAtTenTimesLakeErie(b *testing.B) {
	peak := func(path string) float64 {
		state := child{database: filepath.Join(b.TempDir(), "freshet.db"), source: path}.finish(b)
		return float64(state.SysUsage().(*syscall.Rusage).Maxrss) / 1024 // Linux counts KiB
	}
	once, tenTimes := lakeErieInOneFile(b, 1), lakeErieInOneFile(b, 10)
	for b.Loop() {
		small, large := peak(once), peak(tenTimes)
		b.ReportMetric(small, "MiB-once")
		b.ReportMetric(large, "MiB-ten-times")
		b.ReportMetric(large/small, "x-memory")
	}
}
