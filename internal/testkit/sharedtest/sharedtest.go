// Package sharedtest gives tests the real records and reference results that
// are kept beside the checkout, in ../shared.
package sharedtest

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"testing"
)

// Path returns the path of a shared file. Where ../shared is absent it skips
// the test, or fails it in CI.
func Path(tb testing.TB, parts ...string) string {
	tb.Helper()
	root := filepath.Join(filepath.Dir(moduleRoot(tb)), "shared")
	if _, err := os.Stat(filepath.Join(root, "reference")); err != nil {
		if os.Getenv("CI") != "" {
			tb.Fatalf("CI needs the reference data: %v", err)
		}
		tb.Skip("skipped: ../shared, with the real records and reference results, is absent")
	}
	return filepath.Join(append([]string{root}, parts...)...)
}

// RecordFolders returns the shared folders whose files are in formats that freshet reads.
func RecordFolders(tb testing.TB) (paths []string) {
	tb.Helper()
	for _, name := range []string{
		"formats", "gages2", "great-plains", "lake-erie", "michigan", "nations", "networks", "usgs-replies", "wreg",
	} {
		paths = append(paths, Path(tb, "data", name))
	}
	return paths
}

func moduleRoot(tb testing.TB) string {
	tb.Helper()
	dir, err := os.Getwd()
	for ; err == nil && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
	}
	tb.Fatal("the test is not running inside the module")
	return ""
}

// Read returns the bytes of a shared file.
func Read(tb testing.TB, parts ...string) []byte {
	tb.Helper()
	data, err := os.ReadFile(Path(tb, parts...))
	if err != nil {
		tb.Fatal(err)
	}
	return data
}

// JSON decodes a shared file.
func JSON[T any](tb testing.TB, parts ...string) T {
	tb.Helper()
	var value T
	if err := json.Unmarshal(Read(tb, parts...), &value); err != nil {
		tb.Fatal(err)
	}
	return value
}

// Row is one row of a reference table.
type Row struct {
	tb    testing.TB
	cells map[string]string
}

// Table reads a shared CSV file that has a header and at least one row.
func Table(tb testing.TB, parts ...string) []Row {
	tb.Helper()
	file, err := os.Open(Path(tb, parts...))
	if err != nil {
		tb.Fatal(err)
	}
	defer file.Close()
	lines, err := csv.NewReader(file).ReadAll()
	if err != nil || len(lines) < 2 {
		tb.Fatalf("%s: %d lines, %v", file.Name(), len(lines), err)
	}
	rows := make([]Row, len(lines)-1)
	for i, line := range lines[1:] {
		rows[i] = Row{tb, make(map[string]string, len(line))}
		for j, name := range lines[0] {
			rows[i].cells[name] = line[j]
		}
	}
	return rows
}

// Text returns a cell.
func (r Row) Text(column string) string {
	r.tb.Helper()
	cell, ok := r.cells[column]
	if !ok {
		r.tb.Fatalf("the table has no column %q", column)
	}
	return cell
}

// Float returns a cell as a number.
func (r Row) Float(column string) float64 {
	r.tb.Helper()
	value, err := strconv.ParseFloat(r.Text(column), 64)
	if err != nil {
		r.tb.Fatalf("column %s: %v", column, err)
	}
	return value
}

// Int returns a cell as a whole number.
func (r Row) Int(column string) int {
	r.tb.Helper()
	return int(r.Float(column))
}

// Near fails the test unless got is within an absolute tolerance of want.
func Near(tb testing.TB, what string, got, want, tolerance float64) {
	tb.Helper()
	if within := math.Abs(got-want) <= tolerance; !within { // NaN is never within
		tb.Errorf("%s = %.10g, want %.10g within %.3g", what, got, want, tolerance)
	}
}

// Close fails the test unless got is within a relative tolerance of want.
func Close(tb testing.TB, what string, got, want, tolerance float64) {
	tb.Helper()
	Near(tb, what, got, want, tolerance*math.Abs(want))
}
