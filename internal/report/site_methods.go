package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/regional"
	"github.com/freshet-hydro/freshet/internal/store"
)

// referenceMethod is the one that the method_comparison view compares with.
const referenceMethod method.Name = "b17c"

// methodRow is one method's result for a record.
type methodRow struct {
	store.ReportFit
	Recommended bool
	// Doubt labels the numbers of a method that pooled a heterogeneous region.
	Doubt string
	// Marks are the letters of the cautions that apply to it.
	Marks      string
	Estimates  []store.ReportComparison
	Parameters []store.ReportFigure
	Statistics []store.ReportFigure
}

// heterogeneityLabel labels the numbers of a region with a verdict, unless it is homogeneous.
func heterogeneityLabel(verdict regional.Verdict) string {
	return map[regional.Verdict]string{
		regional.PossiblyHeterogeneous: "possibly heterogeneous region", regional.Heterogeneous: "heterogeneous region",
	}[verdict]
}

// doubtAmong reads a fit's findings, so that it holds for any method, present or future.
func doubtAmong(findings []store.ReportFinding) string {
	for _, f := range findings {
		switch f.Code {
		case finding.PossiblyHeterogeneous.Code:
			return heterogeneityLabel(regional.PossiblyHeterogeneous)
		case finding.Heterogeneous.Code:
			return heterogeneityLabel(regional.Heterogeneous)
		}
	}
	return ""
}

func (m *methodRow) label() string {
	if m.Doubt != "" {
		return m.Title + " (" + m.Doubt + ")"
	}
	return m.Title
}

func (m *methodRow) at(aep gauge.AEP) *store.ReportComparison {
	if i := slices.IndexFunc(m.Estimates, func(e store.ReportComparison) bool { return e.AEP == aep }); i >= 0 {
		return &m.Estimates[i]
	}
	return nil
}

// caution is a warning, given once however many methods share it.
type caution struct{ Mark, Text string }

// mark is a footnote's letter: a to z, then aa, bb and so on. Numbers would run into the text.
func mark(i int) string { return strings.Repeat(string(rune('a'+i%26)), 1+i/26) }

type comparisonTable struct {
	AEPs []gauge.AEP
	Rows []comparisonRow
}

type comparisonRow struct {
	*methodRow
	Cells []*store.ReportComparison // nil where the method has no value
}

func (s *recordSection) arrangeMethods() {
	var aeps []gauge.AEP
	for _, estimate := range s.Comparison {
		aeps = append(aeps, estimate.AEP)
	}
	slices.SortFunc(aeps, func(a, b gauge.AEP) int { return cmp.Compare(b, a) })
	for i, flood := range s.Design {
		if flood.AEP == s.Headline() {
			s.Answer = &s.Design[i]
		}
	}
	for _, fit := range s.Fits {
		row := &methodRow{ReportFit: fit, Recommended: len(s.Design) > 0 && s.Design[0].Method == fit.Method}
		if fit.Skipped != "" {
			s.Skipped = append(s.Skipped, row)
			continue
		}
		its := func(f store.ReportFigure) bool { return f.Method == fit.Method }
		row.Parameters, row.Statistics = where(s.Parameters, its), where(s.Statistics, its)
		row.Estimates = where(s.Comparison, func(e store.ReportComparison) bool { return e.Method == fit.Method })
		row.Doubt = doubtAmong(where(s.FitFindings, func(f store.ReportFinding) bool { return f.Method == fit.Method }))
		s.Methods = append(s.Methods, row)
		if row.Recommended {
			s.Recommended = row
		}
		if fit.Method == referenceMethod {
			s.Reference = row
		}
	}
	slices.SortStableFunc(s.Methods, func(a, b *methodRow) int { return a.rank() - b.rank() })
	s.markCautions()

	const columns = 8
	for chunk := range slices.Chunk(slices.Compact(aeps), columns) {
		table := comparisonTable{AEPs: chunk}
		for _, row := range s.Methods {
			cells := make([]*store.ReportComparison, len(chunk))
			for i, aep := range chunk {
				cells[i] = row.at(aep)
			}
			table.Rows = append(table.Rows, comparisonRow{row, cells})
		}
		s.Tables = append(s.Tables, table)
	}
}

// rank orders methods: the reference and its kin, others at the site, then those that pool.
func (m *methodRow) rank() int {
	known, unknown := method.Find(m.Method)
	switch {
	case m.Method == referenceMethod:
		return 0
	case unknown == nil && known.Traits().Guideline:
		return 1
	case m.Region == "":
		return 2
	}
	return 3
}

func (s *recordSection) markCautions() {
	for _, row := range s.Methods {
		var marks []string
		for _, warning := range lines(row.Warnings) {
			i := slices.IndexFunc(s.Cautions, func(c *caution) bool { return c.Text == warning })
			if i < 0 {
				i, s.Cautions = len(s.Cautions), append(s.Cautions, &caution{mark(len(s.Cautions)), warning})
			}
			marks = append(marks, mark(i))
		}
		row.Marks = strings.Join(marks, ", ")
	}
}

// ReferenceAnswer is the reference's headline estimate, where another method is recommended.
func (s *recordSection) ReferenceAnswer() *store.ReportComparison {
	if s.Reference == nil || s.Recommended == nil || s.Reference == s.Recommended {
		return nil
	}
	return s.Reference.at(s.Headline())
}

// Disputed reports whether the recommended headline estimate is flagged against the reference.
func (s *recordSection) Disputed() bool { return valueOf(s.Recommended.at(s.Headline())).Disagrees }

// Disagreement reports whether any estimate is flagged against the reference.
func (s *recordSection) Disagreement() bool {
	return slices.ContainsFunc(s.Comparison, func(e store.ReportComparison) bool { return e.Disagrees })
}

// refusal is a reason that some methods gave in place of estimates.
type refusal struct{ Methods, Reason string }

// Refusals gives each reason once, with the methods that gave it.
func (s *recordSection) Refusals() []refusal {
	var refusals []refusal
	for _, alike := range groups(s.Skipped, func(m *methodRow) string { return m.Skipped }) {
		titles := make([]string, len(alike))
		for i, m := range alike {
			titles[i] = m.Title
		}
		refusals = append(refusals, refusal{strings.Join(titles, "; "), alike[0].Skipped})
	}
	return refusals
}
