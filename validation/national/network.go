//go:build unix

package main

import (
	"errors"
	"path/filepath"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ops/demo"
)

const (
	years         = 50
	recordsFolder = "records"
	nightFolder   = "night"
	revisedFolder = "revised"
	yearEndFolder = "year-end"
)

// installation is a folder with one network's records, database and reports.
type installation struct {
	// program is another build of freshet, or empty for this one.
	dir, database, program string
	// one is the gauge that single questions are asked of.
	one                 gauge.Site
	gauges, dailyValues int
	// err is the first failure of a stage; no other is run after it.
	err error
}

// synthesise writes the whole water years and the running one as each gauge's
// files, except for yesterday: that is one file, which the night brings. A
// later night raises one gauge's first day, and another brings every gauge's last peak.
func (in *installation) synthesise() error {
	today := gauge.DayOf(time.Now())
	network := demo.Network{
		Gauges: in.gauges, First: gauge.October.Start(gauge.October.Year(today) - years),
		Through: today - 1, Seed: 1, Complete: true,
	}
	records, night := filepath.Join(in.dir, recordsFolder), make([]demo.Gauge, in.gauges)
	for i := range night {
		g := network.Gauge(i)
		last := len(g.Days) - 1
		night[i] = demo.Gauge{Site: g.Site, Days: []gauge.DailyValue{g.Days[last]}}
		in.dailyValues += last
		// As plain text the days would take as much disk again as the database.
		packed := filepath.Join(records, "daily", string(g.ID)+".rdb.gz")
		if err := errors.Join(
			demo.WriteDays(packed, demo.Gauge{Site: g.Site, Days: g.Days[:last]}),
			demo.Gauge{Site: g.Site, Peaks: g.Peaks[:len(g.Peaks)-1]}.Write(records),
			demo.Gauge{Site: g.Site, Peaks: g.Peaks[len(g.Peaks)-1:]}.Write(filepath.Join(in.dir, yearEndFolder)),
		); err != nil {
			return err
		}
	}
	revised := network.Gauge(0)
	in.one, revised.Days = revised.Site, revised.Days[:1]
	revised.Days[0].Value++
	return errors.Join(
		network.WriteSites(records),
		demo.WriteDays(filepath.Join(in.dir, nightFolder, "yesterday.rdb"), night...),
		demo.WriteDays(filepath.Join(in.dir, revisedFolder, "revision.rdb"), revised),
	)
}
