package report

import (
	"errors"
	"fmt"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Format is a kind of file that a page is written as. It is also the file's extension.
type Format string

// The formats.
const (
	HTML Format = "html"
	PDF  Format = "pdf"
)

// Paper is the page size of PDFs.
type Paper string

// The page sizes.
const (
	Letter Paper = "letter"
	A4     Paper = "a4"
)

// Settings are the [report] section of the configuration.
type Settings struct {
	Out          string   `toml:"out"`
	Formats      []Format `toml:"formats"`
	Title        string   `toml:"title"`
	Organisation string   `toml:"organisation"`
	// Logo is the path of a PNG, JPEG or SVG file.
	Logo string `toml:"logo"`
	// Templates is a folder whose files replace the built-in ones of the same name.
	Templates string `toml:"templates"`
	Paper     Paper  `toml:"paper"`
	// PeriodDays is how far the network page looks back.
	PeriodDays int `toml:"period_days"`
	// Edition keeps a dated copy of each day's reports.
	Edition bool `toml:"edition"`
	// Bound adds one PDF of the whole network, or of each region asked for.
	Bound bool `toml:"bound"`
}

// DefaultSettings returns the settings used where nothing is configured.
func DefaultSettings() Settings {
	return Settings{Out: "reports", Formats: []Format{HTML,
		PDF}, Title: "Flood frequency report", Paper: Letter, PeriodDays: 30}
}

// Validate names the first setting that cannot be used.
func (s Settings) Validate() error {
	for _, format := range s.Formats {
		if format != HTML && format != PDF {
			return fmt.Errorf("formats: %q is neither html nor pdf", format)
		}
	}
	switch {
	case s.Out == "":
		return errors.New("out must name a folder")
	case len(s.Formats) == 0:
		return errors.New("formats must hold html, pdf or both")
	case s.Paper != Letter && s.Paper != A4:
		return fmt.Errorf("paper: %q is neither letter nor a4", s.Paper)
	case s.PeriodDays < 1 || s.PeriodDays > 100_000:
		return fmt.Errorf("period_days must be from 1 to 100000, not %d", s.PeriodDays)
	}
	return nil
}

// CheckFiles reads the logo and the templates, so that a fault in them shows
// before any work is done.
func (s Settings) CheckFiles() error {
	if s.Logo == "" && s.Templates == "" {
		return nil
	}
	_, err := loadTheme(s)
	return err
}

func (s Settings) wants(format Format) bool { return slices.Contains(s.Formats, format) }

// Request is what one run is asked for. The zero Request is the whole network.
type Request struct {
	// Sites and Regions limit the run to those pages. A region brings its sites.
	Sites   []gauge.SiteID
	Regions []string
	// Since is the first day of the period, if it is not to be Settings.PeriodDays long.
	Since *gauge.Day
	// StaleDays without a daily value make a gauge stale.
	StaleDays int
	// Defaults are the analysis's default settings as TOML. A site's page lists those that differ.
	Defaults string
	// Force renders pages even if nothing behind them seems to have changed.
	Force bool
	// TakeOver replaces the pages of another database.
	TakeOver bool
}
