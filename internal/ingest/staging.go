package ingest

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/peakfq"
)

// staging is the gauge.Sink of one file or reply. It converts values to the
// database's units and spools them until the source has been read to its end.
type staging struct {
	spool
	units      gauge.System
	series     catalogue[series]
	qualifiers catalogue[string]
	skips      skips
	// written is the unit that each record came in.
	written map[gauge.Record]gauge.Unit
	scratch []byte
}

func newStaging(ctx context.Context, units gauge.System) *staging {
	return &staging{spool: spool{stopped: ctx.Err}, units: units, written: map[gauge.Record]gauge.Unit{}}
}

// series is one sensor's share of a record.
type series struct {
	gauge.Record
	sensor string
}

// catalogue numbers the values that recur.
type catalogue[T comparable] struct {
	numbers map[T]uint32
	values  []T
}

func (c *catalogue[T]) number(value T) uint32 {
	n, ok := c.numbers[value]
	if !ok {
		if c.numbers == nil {
			c.numbers = map[T]uint32{}
		}
		n = uint32(len(c.values))
		c.numbers[value], c.values = n, append(c.values, value)
	}
	return n
}

// An entry in the spool is a tag, the length of its body, and the body. Days
// are many, so they are packed; everything else is the JSON of a jsonEntry.
const (
	tagDays = 'd'
	tagJSON = 'a'
	daySize = 16

	maxQualifierSets = 1 << 16
	maxSeries        = 2 * maxSites
)

type jsonEntry struct {
	Site    *gauge.Site      `json:",omitempty"`
	Peaks   *gauge.PeakBatch `json:",omitempty"`
	Station *peakfq.Station  `json:",omitempty"`
}

var order = binary.LittleEndian

func (in *staging) entry(tag byte, length int) []byte {
	return order.AppendUint32(append(slices.Grow(in.scratch[:0], 5+length), tag), uint32(length))
}

func (in *staging) addJSON(site gauge.SiteID, a jsonEntry) error {
	body, err := json.Marshal(a)
	if err != nil {
		return fmt.Errorf("site %s has a value that is not a finite number: %w", site, err)
	}
	in.scratch = append(in.entry(tagJSON, len(body)), body...)
	return in.add(site, in.scratch)
}

func (in *staging) Site(site gauge.Site) error {
	return in.addJSON(site.ID, jsonEntry{Site: &site})
}

// Specification takes a station of a PeakFQ specification file.
func (in *staging) Specification(station peakfq.Station) error {
	return in.addJSON(station.Site, jsonEntry{Station: &station})
}

func (in *staging) Skip(rows gauge.SkippedRows) error {
	in.skips.add(rows)
	return nil
}

// convert also turns -0, and whatever stands beside Missing, into plain zero.
func convert(value, factor float64, missing bool) float64 {
	if missing || value == 0 {
		return 0
	}
	return value * factor
}

func (in *staging) Daily(batch gauge.DailyBatch) error {
	factor, err := batch.Unit.FactorTo(in.units.Unit(batch.Record.Variable))
	if err != nil || len(batch.Values) == 0 {
		return err
	}
	data := order.AppendUint32(in.entry(tagDays, 4+daySize*len(batch.Values)),
		in.series.number(series{batch.Record, batch.Sensor}))
	words, number := "", in.qualifiers.number("")
	for _, v := range batch.Values {
		value := convert(v.Value, factor, v.Missing)
		if math.IsNaN(value) || math.IsInf(value, 0) {
			return fmt.Errorf("the value of site %s on %s is not a finite number", batch.Record.Site, v.Day)
		}
		if v.Qualifiers != words {
			words, number = v.Qualifiers, in.qualifiers.number(v.Qualifiers)
		}
		var missing byte
		if v.Missing {
			missing = 1
		}
		data = order.AppendUint32(order.AppendUint64(data, math.Float64bits(value)), uint32(v.Day))
		data = append(order.AppendUint16(data, uint16(number)), byte(v.Approval), missing)
	}
	switch {
	case len(in.qualifiers.values) > maxQualifierSets:
		return fmt.Errorf(
			"it has more than %d different qualification codes, so that column cannot hold codes", maxQualifierSets)
	case len(in.series.values) > maxSeries:
		return fmt.Errorf("it holds more than %d time series: split it", maxSeries)
	}
	in.written[batch.Record], in.scratch = batch.Unit, data
	return in.add(batch.Record.Site, data)
}

func (in *staging) Peaks(batch gauge.PeakBatch) error {
	factor, err := batch.Unit.FactorTo(in.units.Unit(batch.Record.Variable))
	if err != nil || len(batch.Peaks) == 0 {
		return err
	}
	stageUnit := gauge.Metres
	if batch.Unit == gauge.CubicFeetPerSecond {
		stageUnit = gauge.Feet
	}
	stageFactor, err := stageUnit.FactorTo(in.units.StageUnit())
	if err != nil {
		return err
	}
	for i := range batch.Peaks {
		p := &batch.Peaks[i]
		if err := p.Date.Validate(); err != nil && !p.Date.IsUndated() {
			return fmt.Errorf("site %s: %w", batch.Record.Site, err)
		}
		p.Value = convert(p.Value, factor, p.Missing)
		if p.GageHeight != nil {
			p.GageHeight = new(*p.GageHeight * stageFactor)
		}
	}
	in.written[batch.Record] = batch.Unit
	return in.addJSON(batch.Record.Site, jsonEntry{Peaks: &batch})
}

// siteData returns all that the source holds of one site.
func (in *staging) siteData(site gauge.SiteID) (siteData, error) {
	d := siteData{site: site, days: map[series][]gauge.DailyValue{}, peaks: map[gauge.Record][]gauge.Peak{}}
	data, err := in.bytes(site)
	for len(data) > 0 && err == nil {
		tag, length := data[0], order.Uint32(data[1:])
		body := data[5 : 5+length]
		data = data[5+length:]
		if tag == tagDays {
			s := in.series.values[order.Uint32(body)]
			if len(d.days) == 0 { // as a rule it is the only series, and all the rest is its days
				d.days[s] = make([]gauge.DailyValue, 0, (len(body)+len(data))/daySize)
			}
			d.days[s] = in.appendDays(d.days[s], body[4:])
			continue
		}
		var a jsonEntry
		err = json.Unmarshal(body, &a)
		if a.Site != nil {
			d.descriptions = append(d.descriptions, *a.Site)
		}
		if a.Station != nil {
			d.specifications = append(d.specifications, *a.Station)
		}
		if a.Peaks != nil {
			d.peaks[a.Peaks.Record] = append(d.peaks[a.Peaks.Record], a.Peaks.Peaks...)
		}
	}
	return d, err
}

func (in *staging) appendDays(days []gauge.DailyValue, packed []byte) []gauge.DailyValue {
	for ; len(packed) > 0; packed = packed[daySize:] {
		days = append(days, gauge.DailyValue{
			Value:      math.Float64frombits(order.Uint64(packed)),
			Day:        gauge.Day(order.Uint32(packed[8:])),
			Qualifiers: in.qualifiers.values[order.Uint16(packed[12:])],
			Approval:   gauge.Approval(packed[14]),
			Missing:    packed[15] == 1,
		})
	}
	return days
}
