package study

import (
	"errors"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Today returns the adopted floods that a study's settings give with newer peaks than the frozen ones. A period that
// ended with the frozen record runs on, and one that was cut short of it stays so.
func Today(s Settings, frozen, today Data) ([]Flood, error) {
	r, err := newRun(s, today)
	if err != nil {
		return nil, err
	}
	runOn := func(c Choices, peaks Peaks) Choices {
		var last gauge.WaterYear
		for _, peak := range peaks.Rows {
			if peak.Unusable == "" {
				last = max(last, s.Analysis.Calendar.YearOfDate(peak.Date))
			}
		}
		if c.LastYear != nil && *c.LastYear >= last {
			c.LastYear = nil
		}
		return c
	}
	if s.Place != nil && s.Place.SecondGauge != nil {
		place, second := *s.Place, *s.Place.SecondGauge
		second.Choices = runOn(second.Choices, frozen.Peaks[1])
		place.SecondGauge, r.Place = &second, &place
	}
	adopted, err := r.stations[0].fit(runOn(r.scenarios[r.adopted].Over(s.Base), frozen.Peaks[0]), r.Analysis.AEPs, 0)
	if err != nil {
		return nil, err
	}
	floods, _, _, err := r.atPlace(adopted, 0)
	return floods, err
}

// WatchSettings are the [studies] section of the configuration.
type WatchSettings struct {
	// Paths are studies, or folders that hold studies up to two folders down.
	Paths []string `toml:"paths"`
	// ChangePercent is the movement of a frozen design flood that the nightly run tells of.
	ChangePercent float64 `toml:"change_percent"`
}

// DefaultWatchSettings watches the studies beside the configuration.
func DefaultWatchSettings() WatchSettings {
	return WatchSettings{Paths: []string{"."}, ChangePercent: 5}
}

// Validate names the first setting that is out of range.
func (w WatchSettings) Validate() error {
	if !(w.ChangePercent >= 0 && w.ChangePercent <= 1000) {
		return errors.New("change_percent must be from 0 to 1000")
	}
	return nil
}
