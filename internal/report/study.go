package report

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/analysis/study"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/report/chart"
)

// StudyEdition says which issue of a study a report is.
type StudyEdition struct {
	// Name and Date are empty unless the study is frozen.
	Name    string `json:"name"`
	Date    string `json:"date"`
	Version string `json:"version"`
}

// The names of a study's figures, each of which is also a file.
const (
	peaksFigure     = "peaks"
	curveFigure     = "curve"
	scenariosFigure = "scenarios"
)

// StudyFiles matches the names of all that RenderStudy may give, but for a logo.
var StudyFiles = regexp.MustCompile(`^(study\.(html|pdf)|` +
	`(peaks|curve|scenarios|populations|rating|volumes|hydrograph|skew|residuals-\d+)\.svg)$`)

// studyPage is a study as sections of blocks.
type studyPage struct {
	*frame
	*study.Result
	Facts    []string
	Sections []*studySection
	// Cautions stand beside the answer.
	Cautions []string

	flowUnit, areaUnit string
	tables             []*StudyTable
	files              map[string][]byte
}

type studySection struct {
	Heading string
	Blocks  []studyBlock
}

// studyBlock has one of its fields set.
type studyBlock struct {
	Heading, Lead, Text, Caution, Note string
	Figure                             *studyFigure
	Table                              *StudyTable
}

type studyFigure struct {
	Drawn   *figure
	Caption string
}

// RenderStudy returns a study's report and figures by file name, and its tables.
func RenderStudy(s Settings, result *study.Result, edition StudyEdition) (
	files map[string][]byte, tables []*StudyTable, err error,
) {
	defer recoverIntoError(&err)
	r := &reporter{settings: s}
	if r.theme, err = loadTheme(s); err != nil {
		return nil, nil, err
	}
	p := &studyPage{
		frame: &frame{
			Title: "Working copy, not frozen", Organisation: s.Organisation, Heading: result.Project.Title,
			Logo: r.theme.logo, PDF: "study.pdf", figures: map[string]*figure{},
		},
		Result: result, flowUnit: unitSymbol(result.Unit), areaUnit: unitSymbol(result.Analysis.Units.AreaUnit()),
		files: map[string][]byte{},
	}
	gauges := []gauge.SiteID{result.Gauge.Site}
	if t := result.Transfer; t != nil && t.Second != nil {
		gauges = append(gauges, t.Second.Site)
	}
	for _, g := range valueOf(result.Update).Gauges {
		gauges = append(gauges, g.Site)
	}
	if p.Credits = credits(slices.Values(gauges)); edition.Name != "" {
		p.Title = fmt.Sprintf("Frozen as %s on %s", edition.Name, longDate(edition.Date))
	}
	if p.Logo != "" {
		p.files[p.Logo] = r.theme.files[p.Logo]
	}
	p.compose(edition)
	if p.files["study.html"], err = r.execute(HTML, "study.html", p); err != nil {
		return nil, nil, err
	}
	doc, err := r.typeset("study.html", p)
	if err != nil {
		return nil, nil, err
	}
	numberPages(doc.Document, s.Paper, doc.typeface, func(int) string { return p.runningTitle() })
	p.files["study.pdf"], err = doc.ToBytesWithOptions(writeOptions)
	return p.files, p.tables, err
}

// compose keeps the order that a reviewer expects. A section that the study gives nothing to say in is left out.
func (p *studyPage) compose(edition StudyEdition) {
	project := p.Project
	for _, fact := range [][2]string{
		{"Project", project.Number}, {"Client", project.Client}, {"Prepared by", project.PreparedBy},
		{"Checked by", project.CheckedBy},
	} {
		if fact[1] != "" {
			p.Facts = append(p.Facts, fact[0]+": "+fact[1])
		}
	}
	for _, message := range p.Findings.Messages(finding.Caution) {
		p.Cautions = append(p.Cautions, sentence(message))
	}
	if p.Update != nil {
		p.update(edition)
		return
	}
	p.summary()
	p.gaugeAndPlace()
	p.record()
	p.lowOutliers()
	p.skew()
	p.curve()
	p.populations()
	p.adjustments()
	p.sensitivity()
	p.weighting()
	p.transfer()
	p.stages()
	p.volumes()
	p.hydrograph()
	p.earlier()
	p.cautions()
	p.references(edition)
}

func (p *studyPage) section(heading string) {
	p.Sections = append(p.Sections, &studySection{Heading: fmt.Sprintf("%d. %s", len(p.Sections)+1, heading)})
}

func (p *studyPage) add(block studyBlock) {
	last := p.Sections[len(p.Sections)-1]
	last.Blocks = append(last.Blocks, block)
}

func (p *studyPage) say(format string, args ...any) {
	p.add(studyBlock{Text: fmt.Sprintf(format, args...)})
}

func (p *studyPage) note(text string) { p.add(studyBlock{Note: text}) }

func (p *studyPage) plot(name string, c chart.Chart, caption string) {
	drawn := p.draw(c, fullWidth)
	p.files[name+".svg"] = drawn.drawing.SVG(caption)
	p.add(studyBlock{Figure: &studyFigure{drawn, fmt.Sprintf("Figure %d. %s", len(p.figures), caption)}})
}

// StudyTable is a table of the report, and a sheet of the workbook.
type StudyTable struct {
	Name, Caption string
	Columns       []StudyColumn
	Rows          []StudyRow
	// printed, unless zero, is how many rows the report shows.
	printed int
}

// StudyColumn has a width in relation to the others'.
type StudyColumn struct {
	Title   string
	Numeric bool
	width   float64
}

// StudyRow is Chosen if it is the one to look at.
type StudyRow struct {
	Cells  []StudyCell
	Chosen bool
}

// StudyCell is a text, and the unrounded number that it stands for if there is one.
type StudyCell struct {
	Text   string
	Number *float64
}

// Shown returns the rows for the report.
func (t *StudyTable) Shown() []StudyRow {
	if t.printed > 0 && t.printed < len(t.Rows) {
		return t.Rows[:t.printed]
	}
	return t.Rows
}

// Short reports whether the table is to be kept on one page.
func (t *StudyTable) Short() bool { return len(t.Shown()) <= 16 }

// Widths are the columns', in whole percent.
func (t *StudyTable) Widths() (percents []int) {
	total := 0.0
	for _, c := range t.Columns {
		total += c.width
	}
	edge := func(width float64) int { return int(math.Round(100 * width / total)) }
	before := 0.0
	for _, c := range t.Columns {
		percents, before = append(percents, edge(before+c.width)-edge(before)), before+c.width
	}
	return percents
}

func (p *studyPage) table(name, caption string, columns ...StudyColumn) *StudyTable {
	t := &StudyTable{Name: name, Caption: fmt.Sprintf("Table %d. %s", len(p.tables)+1, caption), Columns: columns}
	p.tables = append(p.tables, t)
	p.add(studyBlock{Table: t})
	return t
}

func (t *StudyTable) row(chosen bool, cells ...StudyCell) {
	t.Rows = append(t.Rows, StudyRow{cells, chosen})
}

// byProbability starts a table with a row for each flood.
func (p *studyPage) byProbability(name, caption string, titles ...string) func(gauge.AEP, ...StudyCell) {
	t := p.table(name, caption,
		numberColumns(slices.Concat([]string{"AEP (%)", "Return period (years)"}, titles)...)...)
	return func(aep gauge.AEP, cells ...StudyCell) {
		t.row(aep == p.Analysis.DesignAEP,
			append([]StudyCell{numberCell(100*float64(aep), short), numberCell(aep.ReturnPeriod(), short)},
				cells...)...)
	}
}

func textColumn(title string, width float64) StudyColumn { return StudyColumn{title, false, width} }

func numberColumns(titles ...string) (columns []StudyColumn) {
	for _, title := range titles {
		columns = append(columns, StudyColumn{title, true, 1})
	}
	return columns
}

func textCell(text string) StudyCell { return StudyCell{Text: text} }

func numberCell(value float64, write func(float64) string) StudyCell {
	return StudyCell{write(value), &value}
}

func optionalCell(value *float64, write func(float64) string) StudyCell {
	if value == nil {
		return StudyCell{}
	}
	return numberCell(*value, write)
}

func flowCell(value float64) StudyCell { return numberCell(value, threeFigures) }

func decimals(n int) func(float64) string {
	return func(v float64) string { return chart.Grouped(v, n) }
}

func yearCell(year gauge.WaterYear) StudyCell { return StudyCell{fmt.Sprint(year), new(float64(year))} }

// asGiven keeps a peak's own digits, which a reviewer will check, and drops those of a change of unit.
func asGiven(value float64) string {
	places := 0
	for size := value; size < 1e4 && places < 8; size *= 10 {
		places++
	}
	text := chart.Grouped(value, places)
	if places > 0 {
		text = strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
	}
	return text
}

// changeCell holds a share as a percentage.
func changeCell(share float64) StudyCell {
	return numberCell(100*share, func(percent float64) string {
		if percent >= 0.05 {
			return "+" + chart.Grouped(percent, 1)
		}
		return chart.Grouped(percent, 1)
	})
}
