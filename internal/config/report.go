package config

import (
	"github.com/freshet-hydro/freshet/internal/gauge/setting"
	"github.com/freshet-hydro/freshet/internal/report"
)

// ReportSections are the sections of the report job.
type ReportSections struct {
	Report report.Settings `toml:"report"`
}

func defaultReportSections() ReportSections { return ReportSections{report.DefaultSettings()} }

func (s ReportSections) validate() error { return setting.InSection("report", s.Report.Validate()) }

func (s *ReportSections) eachPath(visit func(*string)) {
	visit(&s.Report.Out)
	visit(&s.Report.Logo)
	visit(&s.Report.Templates)
}
