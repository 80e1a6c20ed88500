package main

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/atsite"
	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/atsite/extension"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/stat/dist"
)

const (
	longRecord = 45
	cutRecord  = 15
)

var aeps = []gauge.AEP{0.5, 0.1, 0.01}

// score sums the squared errors of some estimates, in natural logarithms.
type score struct {
	cases   int
	squares [3]float64
}

func (s *score) add(floods, whole []extension.Flood) error {
	estimate, estimateErr := fit(floods)
	reference, err := fit(whole)
	if err = errors.Join(estimateErr, err); err != nil {
		return err
	}
	s.cases++
	for i, aep := range aeps {
		s.squares[i] += math.Pow(
			math.Log(estimate.Quantile(aep.NonExceedance())/reference.Quantile(aep.NonExceedance())), 2)
	}
	return nil
}

func fit(floods []extension.Flood) (dist.Distribution, error) {
	values := make([]float64, len(floods))
	for i, flood := range floods {
		values[i] = flood.Value
	}
	return atsite.FitAnnual(dist.LawLogPearson3, atsite.Moments, values)
}

// studyExtension cuts each long record into pieces, extends each piece from
// every other gauge that suits it, and compares with the whole record.
func studyExtension(rivers []river) (err error) {
	var records []extension.Record
	for _, r := range rivers {
		maxima, _ := ams.Extract(nil, r.days, ams.DefaultOptions())
		record := extension.Record{Site: r.ID}
		for _, m := range maxima.Used() {
			record.Floods = append(record.Floods, extension.Flood{Year: m.Year, Value: m.Value})
		}
		records = append(records, record)
	}
	var (
		every, best  [4]score
		gauges, cuts int
	)
	for i, whole := range records {
		if len(whole.Floods) < longRecord {
			continue
		}
		gauges++
		for floods := whole.Floods; len(floods) >= cutRecord; floods = floods[:len(floods)-cutRecord] {
			cut := floods[len(floods)-cutRecord:]
			cuts++
			pairs, _ := extension.DefaultCriteria().Propose(extension.Record{Floods: cut},
				slices.Delete(slices.Clone(records), i, i+1), func(gauge.WaterYear) bool { return true })
			first := true
			for _, pair := range pairs {
				one, _ := pair.Fill(extension.MOVE1)
				three, threeRefusal := pair.Fill(extension.MOVE3)
				few, refusal := pair.Fill(extension.Bulletin17C)
				if threeRefusal != nil || refusal != nil {
					continue
				}
				for k, filled := range [][]extension.Flood{nil, one, three, few} {
					if err = errors.Join(err, every[k].add(slices.Concat(cut, filled), whole.Floods)); first {
						err = errors.Join(err, best[k].add(slices.Concat(cut, filled), whole.Floods))
					}
				}
				first = false
			}
		}
	}
	fmt.Printf("\n%d records of %d years or more give %d pieces of %d years.\n", gauges, longRecord, cuts, cutRecord)
	err = errors.Join(err, markdown{}.Header([]string{"Donors", "Cases", "Extension", "2-year", "10-year", "100-year"}))
	for i, scores := range [][4]score{every, best} {
		for k, s := range scores {
			row := []any{[]string{"every suitable one", "the best"}[i],
				s.cases, []string{"none", "move1", "move3", "move3-17c"}[k]}
			for _, squares := range s.squares {
				row = append(row, fmt.Sprintf("%.1f%%", 100*math.Sqrt(squares/float64(s.cases))))
			}
			err = errors.Join(err, markdown{}.Row(row))
		}
	}
	return err
}
