// Command network measures the network model on real and synthetic networks. Its
// arguments name the studies to run; with none it runs them all.
package main

import (
	"flag"
	"fmt"
	"log"
	"slices"
	"strings"
)

var (
	shared   = flag.String("shared", "../shared", "the `folder` of real records")
	networks = flag.String("networks", "michigan,midwest,great-plains,pacific-northwest,hcdn,france",
		"the real networks, by folder")
	runs = flag.Int("runs", 12, "the synthetic networks of each design, and the nights")
)

type study struct {
	name string
	run  func()
}

func main() {
	flag.Parse()
	studies := []study{
		{"ungauged", leaveOut}, {"coverage", coverage}, {"sampler", samplerError},
		{"night", night},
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
	fmt.Printf("\n%s\n\n| %s |\n|%s\n", title, strings.Join(columns, " | "), strings.Repeat("---|", len(columns)))
}

func row(format string, cells ...any) { fmt.Printf("| "+format+" |\n", cells...) }
