package config

import (
	"cmp"
	"path/filepath"

	"github.com/freshet-hydro/freshet/internal/analysis/study"
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
	"github.com/freshet-hydro/freshet/internal/ops/dossier"
	"github.com/freshet-hydro/freshet/internal/regional/equation"
)

// LoadStudy reads and checks the study of a folder. Paths in it are relative to that.
func LoadStudy(dir string) (*dossier.Study, error) {
	path := filepath.Join(dir, dossier.SettingsFile)
	s, err := loadStudy(path, func(name string) string { return InStudy(dir, name) })
	if err != nil {
		return nil, err
	}
	s.Analysis.Database = beside(path, s.Analysis.Database)
	return s, nil
}

// InStudy gives the path of a file that the study of a folder names.
func InStudy(dir, name string) string { return beside(filepath.Join(dir, dossier.SettingsFile), name) }

// LoadFrozenStudy is LoadStudy for a frozen folder, and reads nothing outside it.
func LoadFrozenStudy(dir string) (*dossier.Study, error) {
	return loadStudy(filepath.Join(dir, dossier.SettingsFile), func(name string) string {
		return filepath.Join(dir, dossier.FrozenEquations(name))
	})
}

func loadStudy(path string, locate func(string) string) (*dossier.Study, error) {
	text, err := readFile(path)
	if err != nil {
		return nil, err
	}
	settings, files := study.DefaultSettings(), newEquationFiles(locate)
	d, err := decode(text, path, &settings, func() error {
		if err := cmp.Or(setting.RespellSites(&settings), settings.Validate()); err != nil {
			return err
		}
		return settings.EachRegression(files.read)
	})
	return &dossier.Study{Settings: settings, Text: text, Equations: files.texts, Explain: d.explain}, err
}

// LoadEquations reads a file of published equations.
func LoadEquations(path string) (equation.Regression, error) {
	r := equation.Regression{File: path}
	err := newEquationFiles(func(name string) string { return name }).read(&r)
	return r, err
}
