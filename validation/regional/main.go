// Command regional repeats the published studies of regional frequency analysis,
// and measures freshet's intervals and automatic regions. Its arguments name the
// studies to run; with none it runs them all.
package main

import (
	"flag"
	"fmt"
	"log"
	"slices"
	"strings"
)

var (
	shared  = flag.String("shared", "../shared", "the `folder` of real records and reference results")
	workers = flag.Int("workers", 0, "cores to use; 0 is all")
)

type study struct {
	name string
	run  func()
}

func main() {
	flag.Parse()
	studies := []study{
		{"accuracy", bookAccuracy}, {"bulletin17", againstBulletin17}, {"appalachia", appalachia},
		{"tests", testsOfFit}, {"weibull", weibullGain}, {"coverage", coverage}, {"variants", variantCoverage},
		{"networks", networks},
	}
	for _, name := range flag.Args() {
		if !slices.ContainsFunc(studies, func(s study) bool { return s.name == name }) {
			log.Fatalf("there is no study %q", name)
		}
	}
	for _, s := range studies {
		if flag.NArg() == 0 || slices.Contains(flag.Args(), s.name) {
			s.run()
		}
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// table begins a Markdown table.
func table(title string, columns ...string) {
	fmt.Printf("\n%s\n\n", title)
	row(columns...)
	fmt.Println("|" + strings.Repeat("---|", len(columns)))
}

func row(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }

// along returns the value a share of the way from first to last.
func along(first, last float64, i, n int) float64 {
	return first + (last-first)*float64(i)/float64(n-1)
}
