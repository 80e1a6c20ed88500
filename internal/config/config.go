// Package config reads freshet.toml into the settings of the jobs.
package config

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"

	"github.com/freshet-hydro/freshet/internal/analysis"
	"github.com/freshet-hydro/freshet/internal/analysis/study"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
	"github.com/freshet-hydro/freshet/internal/ops/backup"
	"github.com/freshet-hydro/freshet/internal/ops/monitor"
	"github.com/freshet-hydro/freshet/internal/ops/schedule"
	"github.com/freshet-hydro/freshet/internal/store"
)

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
	Schedule schedule.Settings   `toml:"schedule"`
	Monitor  monitor.Settings    `toml:"monitor"`
	History  store.Retention     `toml:"history"`
	Backup   backup.Settings     `toml:"backup"`
	Studies  study.WatchSettings `toml:"studies"`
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
		Studies:        study.DefaultWatchSettings(),
	}
}

// Load reads and checks a file. Paths in it are relative to its folder, so
// that it means the same from a crontab as from a shell.
func Load(path string, checks ...func(*Config) error) (Config, error) {
	text, err := readFile(path)
	if err != nil {
		return Config{}, err
	}
	config, err := parse(text, path, checks...)
	if err != nil {
		return Config{}, err
	}
	config.resolvePaths(path)
	return config, nil
}

func (c *Config) resolvePaths(file string) {
	resolve := func(relative *string) { *relative = beside(file, *relative) }
	if !store.OnServer(c.Database) {
		resolve(&c.Database)
	}
	resolve(&c.Backup.Folder)
	c.IngestSections.eachPath(resolve)
	c.ReportSections.eachPath(resolve)
	for i := range c.Studies.Paths {
		resolve(&c.Studies.Paths[i])
	}
}

// beside resolves a path that a file names.
func beside(file, path string) string {
	if path == "" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(file), path)
}

// Read checks a configuration. Its errors carry name and the line.
func Read(source io.Reader, name string) (Config, error) {
	text, err := readAtMost(source, name)
	if err != nil {
		return Config{}, err
	}
	return parse(text, name)
}

// parse also makes any checks of the caller's.
func parse(text []byte, name string, checks ...func(*Config) error) (Config, error) {
	config := Default()
	if _, err := decode(text, name, &config, func() error {
		if err := cmp.Or(config.validate(), config.readEquations(name)); err != nil {
			return err
		}
		// Only now, so that a fault is found under the id as it was written.
		err := cmp.Or(setting.RespellSites(&config.Settings), config.Validate())
		for i := 0; i < len(checks) && err == nil; i++ {
			err = checks[i](&config)
		}
		return err
	}); err != nil {
		return Config{}, err
	}
	return config, nil
}

func (c *Config) readEquations(path string) error {
	files := newEquationFiles(func(name string) string { return beside(path, name) })
	err := setting.InSection("regression", files.read(&c.Regression))
	for _, id := range slices.Sorted(maps.Keys(c.Sites)) {
		site := c.Sites[id]
		err = cmp.Or(err, setting.InSection(fmt.Sprintf("sites.%q.regression", id), files.read(&site.Regression)))
		c.Sites[id] = site
	}
	return err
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
		setting.InSection("studies", c.Studies.Validate()),
		setting.InSection("history", c.History.Validate()))
}
