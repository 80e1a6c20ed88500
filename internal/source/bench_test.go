package source

import (
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

type discard struct{}

func (discard) Site(gauge.Site) error        { return nil }
func (discard) Daily(gauge.DailyBatch) error { return nil }
func (discard) Peaks(gauge.PeakBatch) error  { return nil }
func (discard) Skip(gauge.SkippedRows) error { return nil }

func lakeErieFiles(b *testing.B) []string {
	paths, err := filepath.Glob(sharedtest.Path(b, "data", "lake-erie", "daily", "*"))
	if err != nil {
		b.Fatal(err)
	}
	return paths
}

func BenchmarkLakeErie(b *testing.B) {
	paths, rows := lakeErieFiles(b), 0
	b.ReportAllocs()
	for b.Loop() {
		for _, path := range paths {
			summary, err := Read(path, Hints{}, discard{})
			if err != nil {
				b.Fatal(err)
			}
			rows += summary.Rows
		}
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(rows), "ns/row")
}

// heapWatch is a sink that notes the most memory in use at any of its batches.
type heapWatch struct {
	discard
	batches int
	most    uint64
}

func (w *heapWatch) Daily(gauge.DailyBatch) error {
	if w.batches++; w.batches%16 == 0 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		w.most = max(w.most, stats.HeapAlloc)
	}
	return nil
}

// BenchmarkMemory compares the live heap for the Lake Erie folder in one file
// with that for ten times as much.
func BenchmarkMemory(b *testing.B) {
	heapFor := func(times int) float64 {
		file, err := os.Create(filepath.Join(b.TempDir(), "joined"))
		must(b, err)
		for _, path := range slices.Repeat(lakeErieFiles(b), times) {
			data, err := os.ReadFile(path)
			must(b, err)
			_, err = file.Write(append(data, '\n'))
			must(b, err)
		}
		must(b, file.Close())
		watch := new(heapWatch)
		_, err = Read(file.Name(), Hints{}, watch)
		must(b, err)
		return float64(watch.most) / (1 << 20)
	}
	for b.Loop() {
		once, tenfold := heapFor(1), heapFor(10)
		b.ReportMetric(tenfold, "MiB")
		b.ReportMetric(tenfold/once, "tenfold/once")
	}
}
