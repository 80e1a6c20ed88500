package peakfq

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// keywords holds what each keyword of a station's block does.
var keywords = map[string]func(*block, *statement) error{
	"pcpt_thresh": readThreshold,
	"interval":    readInterval,
	"peak":        readPeak,
	"skewopt": func(b *block, s *statement) error {
		b.Knowledge.Skew = choose(s, map[string]bulletin17.SkewOption{
			"station": bulletin17.StationSkew, "weighted": bulletin17.WeightedSkew,
			"regional": bulletin17.RegionalSkew, "generalized": bulletin17.RegionalSkew,
		})
		return s.err
	},
	"genskew": func(b *block, s *statement) error {
		b.Knowledge.RegionalSkew = new(s.number())
		return s.err
	},
	"skewse": func(b *block, s *statement) error {
		standardError := s.number()
		if standardError < 0 {
			return errors.New("a standard error cannot be negative")
		}
		b.Knowledge.RegionalSkewMSE = new(standardError * standardError)
		return s.err
	},
	"weightopt": func(b *block, s *statement) error {
		b.Knowledge.Weighting = choose(s,
			map[string]bulletin17.Weighting{"hwn": bulletin17.HWN, "inv": bulletin17.INV, "erl": bulletin17.ERL})
		return s.err
	},
	"lotype": func(b *block, s *statement) error {
		b.Knowledge.LowOutlierTest = choose(s, map[string]bulletin17.LowOutlierTest{
			"mgbt": bulletin17.MultipleGrubbsBeck, "gbt": bulletin17.SingleGrubbsBeck,
			"fixed": bulletin17.FixedThreshold, "none": bulletin17.FixedThreshold,
			"fixe": bulletin17.FixedThreshold, // PeakFQ keeps four letters, and writes those
		})
		return s.err
	},
	"lothresh": func(b *block, s *statement) error { b.Knowledge.LowOutlierThreshold = s.number(); return s.err },
	"hithresh": func(b *block, s *statement) error { b.Knowledge.HighOutlierThreshold = s.number(); return s.err },
	"gagebase": func(b *block, s *statement) error { b.Knowledge.GaugeBase = s.number(); return s.err },
	"begyear":  func(b *block, s *statement) error { b.Knowledge.FirstYear = s.optionalYear(); return s.err },
	"endyear":  func(b *block, s *statement) error { b.Knowledge.LastYear = s.optionalYear(); return s.err },
	"histperiod": func(b *block, s *statement) error {
		b.Knowledge.HistoricPeriod, b.Knowledge.KeepHistoric = int(s.year()), nil
		return s.err
	},
	"urb/reg": func(b *block, s *statement) error {
		b.Knowledge.KeepRegulated = new(choose(s, yesOrNo))
		return s.err
	},
	"analyze": func(b *block, s *statement) error {
		b.bulletin17B = choose(s, map[string]bool{"b17b": true, "ema": false, "skip": false})
		return s.err
	},
	"useskewmap": func(b *block, s *statement) error {
		if choose(s, yesOrNo) {
			b.note("UseSkewMap is passed over: freshet has no skew map, so give the map's value as GenSkew")
		}
		return s.err
	},
	// These serve PeakFQ's skew map, plots and display.
	"latitude": passOver, "longitude": passOver, "plotname": passOver, "hisys": passOver, "lohist": passOver,
}

var yesOrNo = map[string]bool{"yes": true, "no": false}

func passOver(*block, *statement) error { return nil }

func readThreshold(b *block, s *statement) error {
	threshold := bulletin17.Threshold{
		From: s.year(), To: s.year(), Lower: s.number(), Upper: s.upperEnd(), Comment: s.remark(),
	}
	if threshold.Lower >= bulletin17.Unlimited {
		threshold.Lower, threshold.Upper, threshold.Missing = 0, nil, true
	}
	b.Knowledge.Thresholds = append(b.Knowledge.Thresholds, threshold)
	return cmp.Or(s.err, threshold.Validate())
}

func readInterval(b *block, s *statement) error {
	flood := bulletin17.Flood{Year: s.year(), Lower: s.number(), Upper: s.upperEnd(), Comment: s.remark()}
	b.Knowledge.Floods, b.intervals = append(b.Knowledge.Floods, flood), append(b.intervals, flood.Year)
	return cmp.Or(s.err, flood.Validate())
}

// reportLetters are PeakFQ's own spellings of the qualification codes.
var reportLetters = map[rune]gauge.PeakCode{
	'D': gauge.CodeDamFailure, 'X': gauge.CodeDamFailure, 'L': gauge.CodeLessThan, 'K': gauge.CodeRegulated,
	'H': gauge.CodeHistoric, 'G': gauge.CodeGreaterThan,
}

// peakCodes matches what PeakFQ 7 writes after a peak's value, alone or before a quoted comment.
// Anything else there is a comment, as all is to PeakFQ 8.
var peakCodes = regexp.MustCompile(`^([DXLKHGO1-9C]{1,2}|[DXLKHGO1-9C](,[DXLKHGO1-9C])+)$`)

func readPeak(b *block, s *statement) error {
	flood := bulletin17.Flood{Year: s.year(), Flow: new(s.number())}
	// In PeakFQ 7 a minus sign marks a year as historic, and a flow (often
	// -8888) as left out.
	flood.Year, flood.Historic = max(flood.Year, -flood.Year), flood.Year < 0
	if *flood.Flow < 0 {
		flood.Flow = nil
	}
	if len(s.values) == 1 && peakCodes.MatchString(s.values[0]) {
		var codes []gauge.PeakCode
		for _, letter := range strings.ReplaceAll(s.next(), ",", "") {
			codes = append(codes, cmp.Or(reportLetters[letter], gauge.PeakCode(letter)))
		}
		flood.Codes = gauge.NewPeakCodes(codes...)
	}
	flood.Comment = s.remark()
	// Of a year's floods the last holds, and an Interval wins over a Peak wherever it stands.
	at := slices.IndexFunc(b.Knowledge.Floods, func(f bulletin17.Flood) bool {
		return f.Year == flood.Year && slices.Contains(b.intervals, f.Year)
	})
	if at < 0 {
		at = len(b.Knowledge.Floods)
	}
	b.Knowledge.Floods = slices.Insert(b.Knowledge.Floods, at, flood)
	return cmp.Or(s.err, flood.Validate())
}

// statement hands out the values of a line, and keeps the first fault.
type statement struct {
	values  []string
	comment string
	err     error
}

func (s *statement) next() string {
	if len(s.values) == 0 {
		s.err = cmp.Or(s.err, errors.New("a value is missing"))
		return ""
	}
	value := s.values[0]
	s.values = s.values[1:]
	return value
}

func (s *statement) refuse(value, expected string) {
	s.err = cmp.Or(s.err, fmt.Errorf("%s is not %s", textio.Quote(value), expected))
}

// number also reads Fortran's 1D+20 and R's Inf.
func (s *statement) number() float64 {
	text := s.next()
	value, err := strconv.ParseFloat(strings.NewReplacer("d", "e", "D", "e").Replace(text), 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, -1) {
		s.refuse(text, "a number")
		return 0
	}
	return min(value, bulletin17.Unlimited)
}

func (s *statement) upperEnd() *float64 {
	if value := s.number(); value < bulletin17.Unlimited {
		return &value
	}
	return nil
}

func (s *statement) year() gauge.WaterYear {
	text := s.next()
	value, err := strconv.ParseFloat(text, 64)
	if whole := value == math.Trunc(value) && math.Abs(value) < 1e6; err != nil || !whole {
		s.refuse(text, "a whole number of years")
		return 0
	}
	return gauge.WaterYear(value)
}

// optionalYear reads zero as not stated.
func (s *statement) optionalYear() *gauge.WaterYear {
	if year := s.year(); year != 0 {
		return &year
	}
	return nil
}

// remark returns the rest of the line.
func (s *statement) remark() string {
	return strings.TrimSpace(strings.Join(s.values, " ") + " " + s.comment)
}

func choose[T any](s *statement, meanings map[string]T) T {
	word := s.next()
	meaning, known := meanings[strings.ToLower(word)]
	if !known {
		s.refuse(word, "one of "+strings.Join(slices.Sorted(maps.Keys(meanings)), ", "))
	}
	return meaning
}
