// Package config reads freshet.toml into the settings of the jobs.
package config

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"

	"github.com/pelletier/go-toml/v2"

	"github.com/freshet-hydro/freshet/internal/analysis"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
	"github.com/freshet-hydro/freshet/internal/ops/backup"
	"github.com/freshet-hydro/freshet/internal/ops/monitor"
	"github.com/freshet-hydro/freshet/internal/ops/schedule"
	"github.com/freshet-hydro/freshet/internal/source/textio"
	"github.com/freshet-hydro/freshet/internal/store"
)

// maxSize is far above a file that lists every gauge of a nation.
const maxSize = 16 << 20

// Config is the whole configuration.
type Config struct {
	Database string `toml:"db"`
	// Units is empty to accept those of the database.
	Units gauge.System `toml:"units"`
	// Workers is zero for one a core.
	Workers int `toml:"workers"`
	// Distributed leaves the analysis of sites and regions to `freshet worker`.
	Distributed bool `toml:"distributed"`
	IngestSections
	analysis.Settings
	ReportSections
	Schedule schedule.Settings `toml:"schedule"`
	Monitor  monitor.Settings  `toml:"monitor"`
	History  store.Retention   `toml:"history"`
	Backup   backup.Settings   `toml:"backup"`
}

// Default returns the configuration used where there is no file.
func Default() Config {
	return Config{
		Database:       "freshet.db",
		IngestSections: defaultIngestSections(),
		Settings:       analysis.DefaultSettings(),
		ReportSections: defaultReportSections(),
		Schedule:       schedule.DefaultSettings(),
		Monitor:        monitor.DefaultSettings(),
		History:        store.DefaultRetention(),
	}
}

// Load reads and checks a file. Paths in it are relative to its folder, so
// that it means the same from a crontab as from a shell.
func Load(path string) (Config, error) {
	file, err := os.Open(path)
	if err != nil {
		return Config{}, err
	}
	defer file.Close()
	config, err := Read(file, path)
	if err != nil {
		return Config{}, err
	}
	config.resolvePaths(path)
	return config, nil
}

func (c *Config) resolvePaths(file string) {
	resolve := func(relative *string) {
		if *relative != "" && !filepath.IsAbs(*relative) {
			*relative = filepath.Join(filepath.Dir(file), *relative)
		}
	}
	if !store.OnServer(c.Database) {
		resolve(&c.Database)
	}
	resolve(&c.Backup.Folder)
	c.IngestSections.eachPath(resolve)
	c.ReportSections.eachPath(resolve)
}

// Read checks a configuration. Its errors carry name and the line.
func Read(source io.Reader, name string) (Config, error) {
	text, err := io.ReadAll(io.LimitReader(source, maxSize+1))
	switch {
	case err != nil:
		return Config{}, fmt.Errorf("%s: %w", name, err)
	case len(text) > maxSize:
		return Config{}, fmt.Errorf("%s: a configuration may not be larger than %d MiB", name, maxSize>>20)
	}
	decoded, err := textio.Decode(text)
	if err != nil {
		return Config{}, fmt.Errorf("%s: %w", name, err)
	}
	config, text := Default(), []byte(withPlainBlanks(decoded))
	if err = toml.NewDecoder(bytes.NewReader(text)).DisallowUnknownFields().Decode(&config); err == nil {
		lowerChoices(reflect.ValueOf(&config))
		err = config.validate()
	}
	if err == nil { // only now, so that a fault is found under the id as it was written
		err = cmp.Or(setting.RespellSites(&config.Settings), config.Validate())
	}
	if err != nil {
		return Config{}, document{name, text}.explain(err)
	}
	return config, nil
}

func (c Config) validate() error {
	var own error
	switch err, unitsErr := store.CheckAddress(c.Database), c.Units.Validate(); {
	case err != nil:
		own = fmt.Errorf("db %w", err)
	case c.Units != "" && unitsErr != nil:
		own = fmt.Errorf("units %w", unitsErr)
	case c.Workers < 0:
		own = errors.New("workers must not be negative")
	}
	_, scheduleErr := c.Schedule.Timetable()
	return errors.Join(own, c.IngestSections.validate(), c.Validate(), c.ReportSections.validate(),
		setting.InSection("schedule", scheduleErr),
		setting.InSection("monitor", c.Monitor.Validate()),
		setting.InSection("backup", c.Backup.Validate()),
		setting.InSection("history", c.History.Validate()))
}
