// Package dossier keeps a study's folder: the report and the files beside it, frozen editions, and the check of those
// against their own contents and against today's record.
package dossier

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/freshet-hydro/freshet/internal/analysis/study"
	"github.com/freshet-hydro/freshet/internal/ops/export"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/report"
	"github.com/freshet-hydro/freshet/internal/report/wholefile"
)

// The names within a study's folder.
const (
	SettingsFile = "study.toml"
	ReportFolder = "report"
	frozenFolder = "frozen"
	resultsFile  = "results.json"
)

// Study is a study.toml as it was read.
type Study struct {
	study.Settings
	Text []byte
	// Equations are the files that it names, by those names.
	Equations map[string][]byte
	// Explain gives an error of one of its sections the file and line.
	Explain func(error) error
}

// files are contents by name.
type files map[string][]byte

// Compute runs a study on its data.
func (s *Study) Compute(data study.Data) (*study.Result, error) {
	result, err := study.Run(s.Settings, data)
	if err != nil {
		return nil, s.Explain(err)
	}
	checkPeakFQ(result)
	return result, nil
}

// render makes every file of a result, in memory.
func render(result *study.Result, look report.Settings, edition report.StudyEdition) (files, error) {
	made, tables, err := report.RenderStudy(look, result, edition)
	if err != nil {
		return nil, err
	}
	var workbook bytes.Buffer
	err = export.Workbook(&workbook, tables)
	made["study.xlsx"] = workbook.Bytes()
	for i, o := range result.Scenarios {
		if o.Posterior != nil {
			var draws bytes.Buffer
			err = errors.Join(err, export.Draws(&draws, o.Posterior))
			made[fmt.Sprintf("draws-%d.csv", i)] = draws.Bytes()
		}
	}
	if v := result.Volumes; v != nil && v.Hydrograph != nil {
		var flows bytes.Buffer
		err = errors.Join(err, export.Hydrograph(&flows, v.Hydrograph.Hydrograph, result.Unit))
		made["hydrograph.csv"] = flows.Bytes()
	}
	for i := 0; result.Update != nil && i < len(result.Update.Regions); i++ {
		made[report.EquationsFile(i)] = result.EquationsText(result.Update.Regions[i])
	}
	forPeakFQ, _ := peakFQFiles(result) // checkPeakFQ has told of any fault
	maps.Copy(made, forPeakFQ)
	results, jsonErr := asJSON(result)
	made[resultsFile] = results
	return made, errors.Join(err, jsonErr)
}

func asJSON[T any](value T) ([]byte, error) {
	text, err := json.MarshalIndent(value, "", "  ")
	return append(text, '\n'), err
}

// occasional matches the files that one run writes and the next may not.
var occasional = regexp.MustCompile(
	`^(draws-\d+\.csv|peakfq\.(psf|txt)|hydrograph\.csv|equations-region-\d+\.toml|freshet-logo\.\w+)$`)

// Write replaces the report in a study's folder, once all of it has been made. Files of the user's own stay.
func Write(dir string, result *study.Result, look report.Settings) error {
	made, err := render(result, look, report.StudyEdition{Version: job.Version()})
	if err != nil {
		return err
	}
	dir = filepath.Join(dir, ReportFolder)
	for _, name := range slices.Sorted(maps.Keys(made)) {
		if err := wholefile.WriteBytes(filepath.Join(dir, name), made[name]); err != nil {
			return err
		}
	}
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		if name := entry.Name(); made[name] == nil &&
			(occasional.MatchString(name) || report.StudyFiles.MatchString(name)) {
			err = errors.Join(err, os.Remove(filepath.Join(dir, name)))
		}
	}
	return err
}
