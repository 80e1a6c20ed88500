// Command madsen repeats the comparisons of Madsen (1996) by simulation: annual
// maxima against peaks over threshold at one site, regional against at-site
// estimation, and the two index-flood methods against each other.
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

const aep gauge.AEP = 0.01

// rate is peaks a year.
const rate = 3

// rmse gathers relative errors.
type rmse struct{ squares, count float64 }

func (r *rmse) add(estimate, truth float64) {
	miss := estimate/truth - 1
	r.squares += miss * miss
	r.count++
}

func (r *rmse) value() float64 { return math.Sqrt(r.squares / r.count) }

func printHeader(title string, columns ...string) {
	fmt.Printf("\n%s\n\n| %s |\n%s|\n", title, strings.Join(columns, " | "), strings.Repeat("|---", len(columns)))
}

func main() {
	records := flag.Int("records", 5000, "records simulated for each row at one site")
	regions := flag.Int("regions", 200, "regions simulated for each cell")
	flag.Parse()
	compareAtSite(*records)
	if err := compareRegional(*regions); err != nil {
		log.Fatal(err)
	}
}
