package intake

import (
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// What an Output holds back is bounded, however long or wide the file.
const (
	batchSize  = 4096
	maxPending = 64 * batchSize
	maxSkips   = 1024
)

// Series is one run of values in a source.
type Series struct {
	Record gauge.Record
	Unit   gauge.Unit
	// Sensor tells apart several series of one record.
	Sensor string
}

// Discharge returns a series of discharge at a site.
func Discharge(site gauge.SiteID, basis gauge.Basis, unit gauge.Unit) Series {
	return Series{Record: gauge.Record{Site: site, Variable: gauge.Discharge, Basis: basis}, Unit: unit}
}

// Rainfall returns a series of daily precipitation at a site.
func Rainfall(site gauge.SiteID, unit gauge.Unit) Series {
	return Series{Record: gauge.Record{Site: site, Variable: gauge.Precipitation, Basis: gauge.DailyTotal}, Unit: unit}
}

// Tally is a reader's own count of what it met, kept apart from what it sent so
// that the two can be checked against each other.
type Tally struct {
	// Rows counts data rows; a row with several series counts once for each.
	// It equals SiteRows plus the daily values, peaks and skipped rows sent.
	Rows int
	// SiteRows counts the rows that describe a site. Sites that a file only
	// mentions, as in a header, reach the sink too but are not rows.
	SiteRows int
}

type batch struct {
	Series
	days  []gauge.DailyValue
	peaks []gauge.Peak
}

type skipKey struct {
	site   gauge.SiteID
	reason string
}

// Output gathers a reader's values into batches for a sink. After the sink's
// first error, or a value that cannot be, it sends nothing more; readers check Err to stop early.
type Output struct {
	Tally
	Sink gauge.Sink
	// Line returns the line that the reader has reached.
	Line func() int
	// Origin says where in the file the values were found, if its format leaves that open.
	Origin string

	err     error
	batches []*batch // in order of appearance
	index   map[Series]*batch
	last    *batch
	pending int
	skips   []gauge.SkippedRows
	skipAt  map[skipKey]int
	days    daySummaries
	// undated counts the peaks without a date.
	undated   int
	plausible plausibility
	extents   []*extent
	// rated describes the last rating.
	rated string
}

// NewOutput returns an output to a sink.
func NewOutput(sink gauge.Sink) *Output {
	return &Output{Sink: sink, Line: func() int { return 1 }, index: map[Series]*batch{}, skipAt: map[skipKey]int{}}
}

// Err returns the error that stopped the output.
func (o *Output) Err() error { return o.err }

// Site sends what a file says of a site beside its records.
func (o *Output) Site(site gauge.Site) {
	if o.err == nil {
		site.ID, site.Name = gauge.SiteID(strings.Clone(string(site.ID))), CleanName(site.Name)
		o.err = o.Sink.Site(site)
	}
}

// SiteRow sends a row of a table of sites.
func (o *Output) SiteRow(site gauge.Site) {
	o.SiteRows++
	o.Site(site)
}

// Daily adds a daily value.
func (o *Output) Daily(series Series, value gauge.DailyValue) {
	b := o.batch(series, weight(value.Qualifiers))
	o.checkValue(&series, value.Value, false)
	o.checkDay(value.Day)
	if b.days = append(b.days, value); len(b.days) == batchSize {
		o.send(b)
		b.days = make([]gauge.DailyValue, 0, batchSize)
	}
}

// Peak adds a peak. One with a zero date is undated.
func (o *Output) Peak(series Series, peak gauge.Peak) {
	b := o.batch(series, weight(peak.Time, string(peak.Codes), peak.GageHeightCodes))
	if peak.Date == (gauge.PartialDate{}) {
		o.undated++
		peak.Date = gauge.Undated(o.undated)
	}
	historic := peak.Codes.Has(gauge.CodeHistoric)
	o.checkValue(&series, peak.Value, historic)
	o.checkDate(peak.Date, historic)
	peak.Time = strings.Clone(peak.Time)
	if b.peaks = append(b.peaks, peak); len(b.peaks) == batchSize {
		o.send(b)
	}
}

// weight is the memory that a value with these texts takes, counted in plain values.
func weight(texts ...string) int {
	const valueBytes = 32
	total := 1
	for _, text := range texts {
		total += len(text) / valueBytes
	}
	return total
}

func (o *Output) batch(series Series, added int) *batch {
	if o.pending >= maxPending {
		o.flush()
	}
	o.pending += added
	if o.last != nil && o.last.Series == series {
		return o.last
	}
	if o.last = o.index[series]; o.last == nil {
		o.last = &batch{Series: series.clone()}
		o.index[o.last.Series] = o.last
		o.batches = append(o.batches, o.last)
		o.pending += 8 * weight(series.Sensor) // a batch is as large as several values
	}
	return o.last
}

// clone lets go of the block of text that the names were cut from.
func (s Series) clone() Series {
	s.Record.Site, s.Sensor = gauge.SiteID(strings.Clone(string(s.Record.Site))), strings.Clone(s.Sensor)
	return s
}

func (o *Output) send(b *batch) {
	o.measure(b)
	if o.err == nil && len(b.days) > 0 {
		o.err = o.Sink.Daily(gauge.DailyBatch{Record: b.Record, Unit: b.Unit, Sensor: b.Sensor, Values: b.days})
	}
	if o.err == nil && len(b.peaks) > 0 {
		o.err = o.Sink.Peaks(gauge.PeakBatch{Record: b.Record, Unit: b.Unit, Peaks: b.peaks})
	}
	b.days, b.peaks = nil, nil
}

// Skip records rows that hold nothing to store. The site may be empty.
func (o *Output) Skip(site gauge.SiteID, line, count int, reason string) {
	if count <= 0 {
		return
	}
	if i, seen := o.skipAt[skipKey{site, reason}]; seen {
		o.skips[i].Count += count
		return
	}
	if len(o.skips) == maxSkips {
		o.flush()
	}
	site = gauge.SiteID(strings.Clone(string(site)))
	o.skipAt[skipKey{site, reason}] = len(o.skips)
	o.skips = append(o.skips, gauge.SkippedRows{Site: site, Line: line, Count: count, Reason: reason})
}

func (o *Output) flush() {
	for _, b := range o.batches {
		o.send(b)
	}
	for _, skipped := range o.skips {
		if o.err == nil {
			o.err = o.Sink.Skip(skipped)
		}
	}
	clear(o.index)
	clear(o.skipAt)
	o.batches, o.last, o.pending, o.skips = nil, nil, 0, nil
}

// Close sends what is held back and returns the first error of the sink.
func (o *Output) Close() error {
	o.closeDays()
	o.flush()
	return o.err
}
