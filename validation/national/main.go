//go:build unix

// Command national measures freshet on synthetic networks of national size: the
// time, memory and disk of a first run, of three nights after it and of single questions. The
// results and their method are in docs/reference/topics/performance.md.
package main

import (
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/spf13/pflag"

	"github.com/freshet-hydro/freshet/internal/ops/demo"
)

var (
	sizes   = pflag.IntSlice("gauges", []int{100, 1000, 10_000}, "the sizes of the networks")
	formats = pflag.String("format", "html,pdf", "the `formats` of the reports")
	cores   = pflag.Int("cores", 0, "only compare the full analysis on this many cores with that on one")
	against = pflag.String("against", "", "another `build` of freshet, whose first run and quiet night to compare")
	keep    = pflag.String("keep", "", "a `folder` to keep the networks in, with a CPU profile of each stage")
)

func main() {
	log.SetFlags(0)
	if len(os.Args) > 1 && os.Args[1] == asFreshet {
		os.Exit(beFreshet(os.Args[2], os.Args[3:]))
	}
	pflag.Parse()
	if pflag.NArg() > 0 || slices.Min(*sizes) < 1 || slices.Max(*sizes) > demo.MostGauges {
		log.Fatalf("give only flags, and --gauges from 1 to %d", demo.MostGauges)
	}
	study := firstRunAndNights
	if *cores > 1 {
		study = compareCores
	}
	for _, gauges := range *sizes {
		if err := inNewFolder(gauges, study); err != nil {
			log.Fatalf("%d gauges: %v", gauges, err)
		}
	}
}

func inNewFolder(gauges int, study func(*installation) error) (err error) {
	in := &installation{gauges: gauges, database: "freshet.db"}
	if *keep == "" {
		in.dir, err = os.MkdirTemp("", "freshet-national-")
		defer os.RemoveAll(in.dir)
	} else {
		in.dir = filepath.Join(*keep, strconv.Itoa(gauges))
		err = errors.Join(os.MkdirAll(*keep, 0o777), os.Mkdir(in.dir, 0o777))
	}
	if err != nil {
		return err
	}
	if err := in.synthesise(); err != nil {
		return err
	}
	fmt.Printf("\n%d synthetic gauges, %d daily values\n\n%s", gauges, in.dailyValues, tableHead)
	return study(in)
}

func (in *installation) firstRun(label string) []cost {
	return []cost{
		in.run(label+" ingest", nil, "ingest", recordsFolder), in.run(label+" analysis", nil, "analyze"),
		in.report(label + " reports"),
	}
}

func (in *installation) report(stage string, args ...string) cost {
	return in.run(stage, nil,
		append([]string{"report", "--format", *formats, "--out", in.database + ".reports"}, args...)...)
}

func (in *installation) askOfOneGauge() {
	id, at := string(in.one.ID), in.one.Position
	in.report("report of one site", "--site", id, "--force")
	in.run("explain", nil, "explain", id)
	in.run("estimate", nil, "estimate", "--area", "100",
		"--latitude", fmt.Sprint(at.Latitude+0.1), "--longitude", fmt.Sprint(at.Longitude))
	in.run("study new", nil, "study", "new", "study", "--site", id)
	in.run("study run", nil, "study", "run", "study")
}

func firstRunAndNights(in *installation) error {
	run, night := in.firstRun("first"), in.night("quiet", nightFolder)
	in.askOfOneGauge()
	revision, yearEnd := in.night("revised", revisedFolder), in.night("year-end", yearEndFolder)
	if in.err != nil {
		return in.err
	}
	if stored, refitted, rendered := night[0].Rows.Stored, night[1].Refitted,
		night[2].Rendered; stored != in.gauges || refitted != 0 || rendered != 1 {
		return fmt.Errorf("the night was not quiet: %d values stored, %d records refitted, %d pages rendered",
			stored, refitted, rendered)
	}
	if revision[1].Refitted == 0 {
		return errors.New("the revision refitted nothing")
	}
	first := cpuSeconds(run...)
	fmt.Printf("\nFirst run: %.1f ms of CPU a gauge. Quiet night: %.2f%% of that.\n",
		1000*first/float64(in.gauges), 100*cpuSeconds(night...)/first)
	fmt.Printf("A night that revises one old value: %.2f%%, with %d records refitted and %d pages rendered.\n",
		100*cpuSeconds(revision...)/first, revision[1].Refitted, revision[2].Rendered)
	fmt.Printf("The night after a year's end: %.2f of the first analysis and reports.\n",
		cpuSeconds(yearEnd...)/cpuSeconds(run[1:]...))
	fmt.Printf("Database after ingest: %.1f bytes a daily value.\n\n", float64(run[0].database)/float64(in.dailyValues))
	if in.program, in.database = *against, "other.db"; in.program != "" {
		otherRun, otherNight := in.firstRun("other's first"), in.night("other's quiet", nightFolder)
		fmt.Printf("\nCPU against the other build's: first run %.2f, quiet night %.2f.\n",
			first/cpuSeconds(otherRun...), cpuSeconds(night...)/cpuSeconds(otherNight...))
	}
	return in.err
}

// night loads a folder, and returns the costs of ingest, analysis and reports.
func (in *installation) night(kind, folder string) []cost {
	return []cost{
		in.run(kind+" ingest", nil, "ingest", folder),
		in.run(kind+" analysis", nil, "analyze"),
		in.report(kind + " reports"),
	}
}

// compareCores analyses two databases of the same records.
func compareCores(in *installation) error {
	analyse := func(cores int) cost {
		in.database = fmt.Sprintf("cores-%d.db", cores)
		in.run("first ingest", nil, "ingest", recordsFolder)
		return in.run(fmt.Sprintf("full analysis on %d", cores), []string{fmt.Sprint("GOMAXPROCS=", cores)}, "analyze")
	}
	one, several := analyse(1), analyse(*cores)
	if in.err == nil {
		fmt.Printf("\n%d cores are %.2f times as fast as one.\n", *cores, one.wall.Seconds()/several.wall.Seconds())
	}
	return in.err
}
