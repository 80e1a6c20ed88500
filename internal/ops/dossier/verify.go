package dossier

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/analysis/study"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ops/job"
	"github.com/freshet-hydro/freshet/internal/report"
)

// Loader reads the settings of a frozen folder.
type Loader func(dir string) (*Study, error)

// frozen is a folder whose checksums hold.
type frozen struct {
	*Study
	edition edition
	files   files
	data    study.Data
	results frozenResults
}

// frozenResults are the floods of results.json, which every release writes so.
type frozenResults struct {
	Floods    []study.Flood
	Scenarios []struct {
		Name   string
		Floods []study.Flood
	}
	Volumes struct {
		Durations []struct {
			Days  int
			Means []study.Flood
		}
	}
	Network struct {
		Gauges []struct {
			Site                 gauge.SiteID  `json:"site_id"`
			AtSite               []study.Flood `json:"at_site"`
			Regression, Weighted []study.Flood
		}
	}
}

// curveName tells apart the curves of a study. The zero one is the adopted floods.
type curveName struct{ scenario, curve string }

func (r frozenResults) curves() map[curveName][]study.Flood {
	curves := map[curveName][]study.Flood{{}: r.Floods}
	for _, s := range r.Scenarios {
		curves[curveName{scenario: s.Name}] = s.Floods
	}
	for _, d := range r.Volumes.Durations {
		curves[curveName{curve: fmt.Sprint(d.Days, "-day mean")}] = d.Means
	}
	for _, g := range r.Network.Gauges {
		for kind, floods := range map[string][]study.Flood{"own": g.AtSite, "regression": g.Regression,
			"weighted": g.Weighted} {
			curves[curveName{curve: fmt.Sprintf("gauge %s, %s", g.Site, kind)}] = floods
		}
	}
	return curves
}

// litter is what file managers leave in a folder that was only looked at.
var litter = []string{".DS_Store", "Thumbs.db", "desktop.ini"}

// readChecked returns a folder's files if they are exactly those of its checksums.
func readChecked(dir string) (files, error) {
	const largest = 64 << 20
	if _, err := os.Stat(filepath.Join(dir, checksumsFile)); err != nil {
		return nil, fmt.Errorf("it has no %s; a frozen study is a folder DIR/%s/NAME", checksumsFile, frozenFolder)
	}
	entries, err := os.ReadDir(dir)
	found := files{}
	for _, entry := range entries {
		switch info, infoErr := entry.Info(); {
		case err != nil || slices.Contains(litter, entry.Name()):
		case infoErr != nil || !info.Mode().IsRegular() || info.Size() > largest:
			err = fmt.Errorf("%s is not a file that was frozen", entry.Name())
		default:
			found[entry.Name()], err = os.ReadFile(filepath.Join(dir, entry.Name()))
		}
	}
	if err != nil {
		return nil, err
	}
	var faults []string
	unlisted := maps.Clone(found)
	delete(unlisted, checksumsFile)
	for line := range strings.Lines(string(found[checksumsFile])) {
		sum, name, _ := strings.Cut(strings.TrimSuffix(line, "\n"), "  ")
		if content, present := unlisted[name]; !present {
			faults = append(faults, fmt.Sprintf("%.80q is missing", name))
		} else if checksum(content) != sum {
			faults = append(faults, name+" has been changed")
		}
		delete(unlisted, name)
	}
	for _, name := range slices.Sorted(maps.Keys(unlisted)) {
		faults = append(faults, name+" has been added")
	}
	if len(faults) > 0 {
		return nil, errors.New(strings.Join(faults[:min(len(faults), 20)], "; "))
	}
	return found, nil
}

func openFrozen(dir string, load Loader) (f frozen, err error) {
	if f.files, err = readChecked(dir); err != nil {
		return f, err
	}
	if err = json.Unmarshal(f.files[editionFile], &f.edition); err != nil {
		return f, fmt.Errorf("%s: %w", editionFile, err)
	}
	if err = json.Unmarshal(f.files[resultsFile], &f.results); err != nil {
		return f, fmt.Errorf("%s: %w", resultsFile, err)
	}
	if f.Study, err = load(dir); err != nil {
		return f, err
	}
	f.data, err = study.ParseData(f.Settings, f.files)
	return f, err
}

// Verdict is what became of a frozen study that is intact. Its JSON keys are a public contract.
type Verdict struct {
	Name     string `json:"name"`
	Date     string `json:"date"`
	FrozenBy string `json:"frozen_by"`
	Version  string `json:"verified_by"`
	Seal     string `json:"seal"`
	// ReportRemade is set if the report and every other file came out the same again, byte for byte.
	ReportRemade bool `json:"report_remade"`
	// Differences are the floods and limits that this release computes otherwise, the largest first.
	Differences []Difference `json:"differences"`
}

// Difference is one figure, then and now. Scenario is empty for an adopted flood, and a figure that is lacking is zero.
type Difference struct {
	Scenario string `json:"scenario,omitempty"`
	// Curve names a duration, or a gauge of a network.
	Curve  string    `json:"curve,omitempty"`
	AEP    gauge.AEP `json:"aep"`
	Figure string    `json:"figure"`
	Frozen float64   `json:"frozen"`
	Now    float64   `json:"now"`
}

func (d Difference) size() float64 {
	return math.Abs(d.Now-d.Frozen) / max(math.Abs(d.Now), math.Abs(d.Frozen))
}

func (d Difference) String() string {
	of := cmp.Or(d.Curve, "adopted")
	if d.Scenario != "" {
		of = fmt.Sprintf("scenario %q", d.Scenario)
	}
	text := fmt.Sprintf("%s, %.6g-year %s: %.6g, now %.6g", of, d.AEP.ReturnPeriod(), d.Figure, d.Frozen, d.Now)
	if d.Frozen != 0 {
		text += fmt.Sprintf(" (%+.3g%%)", 100*(d.Now/d.Frozen-1))
	}
	return text
}

// rounding is the difference that another processor can make.
const rounding = 1e-6

func differences(name curveName, aeps []gauge.AEP, then, now []study.Flood) (found []Difference) {
	figures := func(floods []study.Flood, aep gauge.AEP) (all [3]float64) {
		if f := study.FloodAt(floods, aep); f != nil {
			if all[0] = f.Value; f.Lower != nil && f.Upper != nil {
				all[1], all[2] = *f.Lower, *f.Upper
			}
		}
		return all
	}
	for _, aep := range aeps {
		for i, figure := range []string{"flood", "lower limit", "upper limit"} {
			d := Difference{name.scenario, name.curve, aep, figure, figures(then, aep)[i], figures(now, aep)[i]}
			if d.size() > rounding {
				found = append(found, d)
			}
		}
	}
	return found
}

// Verify checks a frozen folder's checksums, and computes the study again from the folder alone. Under the release
// that froze it, any difference is an error.
func Verify(dir string, load Loader) (Verdict, error) {
	f, err := openFrozen(dir, load)
	if err != nil {
		return Verdict{}, err
	}
	v := Verdict{
		Name: f.edition.Name, Date: f.edition.Date, FrozenBy: f.edition.Version, Version: job.Version(),
		Seal: checksum(f.files[checksumsFile]),
	}
	result, err := f.Compute(f.data)
	if err != nil {
		return v, err
	}
	var now frozenResults
	if text, err := asJSON(result); err != nil || json.Unmarshal(text, &now) != nil {
		return v, cmp.Or(err, errors.New("its results cannot be written"))
	}
	then, curves := f.results.curves(), now.curves()
	v.Differences = []Difference{}
	for name, floods := range curves {
		v.Differences = append(v.Differences, differences(name, f.Analysis.AEPs, then[name], floods)...)
	}
	slices.SortFunc(v.Differences, func(a, b Difference) int {
		return cmp.Or(cmp.Compare(b.size(), a.size()), cmp.Compare(a.String(), b.String()))
	})
	switch {
	case v.FrozenBy != v.Version:
		return v, nil
	case len(v.Differences) > 0:
		return v, fmt.Errorf("its data and settings do not give its results: %v", v.Differences[0])
	case f.edition.Platform != platform:
		return v, nil
	}
	v.ReportRemade = !f.edition.OwnTemplates
	return v, f.remake(dir, result)
}

// remake finds a file that was changed together with its checksum.
func (f frozen) remake(dir string, result *study.Result) error {
	look := report.DefaultSettings()
	look.Organisation, look.Paper = f.edition.Organisation, f.edition.Paper
	for name := range f.files {
		if strings.HasPrefix(name, "freshet-logo.") {
			look.Logo = filepath.Join(dir, name)
		}
	}
	made, err := render(result, look, f.edition.StudyEdition)
	if f.edition.OwnTemplates {
		delete(made, "study.html")
		delete(made, "study.pdf")
	}
	for _, name := range slices.Sorted(maps.Keys(made)) {
		if err == nil && !bytes.Equal(made[name], f.files[name]) {
			err = fmt.Errorf("%s is not what its data and settings give", name)
		}
	}
	return err
}
