package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// listing is what one PeakFQ printout gives.
type listing struct {
	site, regionalSkew        string
	stationSkew, weightedSkew float64
	floods                    map[float64]printed // by AEP
}

// printed holds figures as PeakFQ wrote them, which tells how they were rounded.
type printed struct{ weighted, station, lower, upper string }

var (
	regionalLine = regexp.MustCompile(`Generalized skew\s+=\s+(\S+)`)
	stationLine  = regexp.MustCompile(`EMA W/O REG. INFO\s+\S+\s+\S+\s+(\S+)`)
	weightedLine = regexp.MustCompile(`EMA W/REG. INFO\s+\S+\s+\S+\s+(\S+)`)
	floodLine    = regexp.MustCompile(`(?m)^ +(0\.\d{4}) +([\d.]+) +([\d.]+) +[\d.]+ +([\d.]+) +([\d.]+)\s*$`)
)

func readListing(path string) (listing, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return listing{}, err
	}
	text := string(data)
	regional, station, weighted := regionalLine.FindStringSubmatch(text),
		stationLine.FindStringSubmatch(text), weightedLine.FindStringSubmatch(text)
	if regional == nil || station == nil || weighted == nil {
		return listing{}, fmt.Errorf("%s is not a listing of an EMA analysis", path)
	}
	l := listing{strings.TrimSuffix(filepath.Base(path), ".PRT"), regional[1],
		number(station[1]), number(weighted[1]), map[float64]printed{}}
	for _, row := range floodLine.FindAllStringSubmatch(text, -1) {
		l.floods[number(row[1])] = printed{row[2], row[3], row[4], row[5]}
	}
	return l, nil
}

// difference returns, in percent, how far a value lies beyond the rounding of a
// printed one: to four figures, and to no more than one decimal.
func difference(value float64, text string) float64 {
	want := number(text)
	rounding := max(0.05, 0.5*math.Pow(10, math.Floor(math.Log10(want))-3))
	return math.Copysign(100*max(0, math.Abs(value-want)-rounding)/want, value-want)
}

// largest is the difference of greatest size so far. One that is not a number stays.
type largest float64

func (l *largest) see(value, text string) {
	if d := difference(number(value), text); math.Abs(d) > math.Abs(float64(*l)) || math.IsNaN(d) {
		*l = largest(d)
	}
}

func (l largest) String() string {
	if math.Abs(float64(l)) < 0.05 {
		return "0.0"
	}
	return fmt.Sprintf("%+.1f", float64(l))
}

// outcome is freshet's answer at one gauge: a row of aep, value, lower, upper
// and skew for each probability.
type outcome [][]string

func (w workspace) outcomes(configuration, folder string) (map[string]outcome, error) {
	const common = "[analysis]\nmethods = ['b17c']\nconfidence = 0.95\n"
	if err := w.analyse(common+configuration, filepath.Join(folder, "peaks"),
		filepath.Join(folder, "peakfq-spec")); err != nil {
		return nil, err
	}
	rows, err := w.query(`SELECT q.site_id, q.aep, q.value, q.lower, q.upper, p.value FROM quantiles q
		JOIN fit_parameters p ON p.site_id = q.site_id AND p.method = q.method AND p.name = 'skew'`)
	if err != nil {
		return nil, err
	}
	outcomes := map[string]outcome{}
	for _, row := range rows[1:] {
		outcomes[row[0]] = append(outcomes[row[0]], row[1:])
	}
	return outcomes, nil
}

// against returns the skew, and the largest differences in floods and limits.
func (o outcome) against(l listing, flood func(printed) string) (skew float64, floods, limits largest) {
	for _, row := range o {
		want := l.floods[number(row[0])]
		floods.see(row[1], flood(want))
		limits.see(row[2], want.lower)
		limits.see(row[3], want.upper)
		skew = number(row[4])
	}
	return skew, floods, limits
}

// compare fits each gauge three ways. The specifications do not state the
// regional skew, which PeakFQ read from its map, so it is taken from the listing.
func compare(w workspace, folder string) error {
	paths, err := filepath.Glob(filepath.Join(folder, "peakfq-results", "*.PRT"))
	if err != nil {
		return err
	}
	var (
		listings []listing
		skews    strings.Builder
	)
	for _, path := range paths {
		l, err := readListing(path)
		if err != nil {
			return err
		}
		listings = append(listings, l)
		fmt.Fprintf(&skews, "[sites.%q]\nregional_skew = %s\nregional_skew_mse = 0.3025\n", l.site, l.regionalSkew)
	}
	var runs [3]map[string]outcome
	for i, configuration := range []string{"", "[bulletin17]\nweighting = 'inv'\n" + skews.String(), skews.String()} {
		if runs[i], err = w.outcomes(configuration, folder); err != nil {
			return err
		}
	}
	table := [][]string{{"Gauge", "Station skew, 7.1", "freshet", "Floods, %",
		"Weighted skew, 7.1", "freshet, INV", "Floods, %", "Limits, %", "freshet, HWN", "Floods, %"}}
	for _, l := range listings {
		if len(runs[0][l.site]) == 0 {
			return fmt.Errorf("gauge %s was not fitted", l.site)
		}
		weighted := func(p printed) string { return p.weighted }
		station, stationFloods, _ := runs[0][l.site].against(l, func(p printed) string { return p.station })
		inv, invFloods, invLimits := runs[1][l.site].against(l, weighted)
		hwn, hwnFloods, _ := runs[2][l.site].against(l, weighted)
		table = append(table, strings.Fields(fmt.Sprintf("%s %.3f %.3f %v %.3f %.3f %v %v %.3f %v",
			l.site, l.stationSkew, station, stationFloods, l.weightedSkew, inv, invFloods, invLimits, hwn, hwnFloods)))
	}
	printTable(table)
	return nil
}
