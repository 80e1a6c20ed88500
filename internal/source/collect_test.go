package source

import (
	"errors"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// collector is a sink that keeps everything.
type collector struct {
	Summary
	sites   []gauge.Site
	daily   []gauge.DailyBatch
	peaks   []gauge.PeakBatch
	skipped []gauge.SkippedRows
}

func (c *collector) Site(s gauge.Site) error        { c.sites = append(c.sites, s); return nil }
func (c *collector) Daily(b gauge.DailyBatch) error { c.daily = append(c.daily, b); return nil }
func (c *collector) Peaks(b gauge.PeakBatch) error  { c.peaks = append(c.peaks, b); return nil }
func (c *collector) Skip(s gauge.SkippedRows) error { c.skipped = append(c.skipped, s); return nil }

func (c *collector) days(basis gauge.Basis) (days []gauge.DailyValue) {
	for _, batch := range c.daily {
		if basis == "" || batch.Record.Basis == basis {
			days = append(days, batch.Values...)
		}
	}
	return days
}

func (c *collector) allPeaks() (peaks []gauge.Peak) {
	for _, batch := range c.peaks {
		peaks = append(peaks, batch.Peaks...)
	}
	return peaks
}

func (c *collector) skippedRows() (n int) {
	for _, rows := range c.skipped {
		n += rows.Count
	}
	return n
}

func (c *collector) checkAccount(tb testing.TB) {
	tb.Helper()
	if sent := c.SiteRows + len(c.days("")) + len(c.allPeaks()) + c.skippedRows(); sent != c.Rows {
		tb.Errorf("%d rows were read but %d are accounted for", c.Rows, sent)
	}
}

func collectFile(tb testing.TB, path string, hints Hints) *collector {
	tb.Helper()
	c := new(collector)
	var err error
	if c.Summary, err = Read(path, hints, c); err != nil {
		tb.Fatalf("%s: %v", path, err)
	}
	c.checkAccount(tb)
	return c
}

func tryText(text string, hints Hints) (c *collector, err error) {
	c = new(collector)
	c.Summary, err = read(textio.FromBytes("sample", []byte(text), hints.Style), hints, c, readPlain)
	return c, err
}

func collect(tb testing.TB, text string, hints Hints) *collector {
	tb.Helper()
	c, err := tryText(text, hints)
	if err != nil {
		tb.Fatalf("%v, reading\n%s", err, text)
	}
	c.checkAccount(tb)
	return c
}

// refused checks that a text fails at a line, with a message that holds a phrase.
func refused(tb testing.TB, text string, hints Hints, line int, phrase string) {
	tb.Helper()
	_, err := tryText(text, hints)
	fault, ok := errors.AsType[*gauge.LineError](err)
	if !ok || fault.Line != line || !strings.Contains(err.Error(), phrase) {
		tb.Errorf("got %v, want a fault at line %d saying %q, reading\n%.300s", err, line, phrase, text)
	}
}
