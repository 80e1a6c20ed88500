package finding

import (
	"cmp"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/testkit/manualtest"
)

func TestAFindingHasItsSentenceAndItsFiniteNumbers(t *testing.T) {
	type year int
	for _, c := range []struct {
		got     Finding
		message string
		numbers map[string]float64
	}{
		{UpperBoundBelowYear.With(12345.6, year(1913)), "the curve's upper bound, 12300, is below the flood of 1913",
			map[string]float64{"bound": 12345.6, "year": 1913}},
		{ImplausibleFlood.With(1e5, math.Inf(1)),
			"implausible flood: the 100000-year estimate is 8.988e+307 times the largest on record",
			map[string]float64{"return_period": 1e5}},
		{CensoredYearsUnused.With(1), "Bulletin 17B cannot use 1 year known only to be below a threshold",
			map[string]float64{"years": 1}},
		{OutsideRange.With("slope", 3, 1.5, 2.5, ""), "slope is 3, outside the gauges' range of 1.5 to 2.5",
			map[string]float64{"value": 3, "least": 1.5, "most": 2.5}},
		{SiteAlone.With("{reason}", errors.New("100%d")),
			"the site's estimate ({reason}) stands alone, as the region has none: 100%d", nil},
	} {
		if c.got.Message != c.message || !reflect.DeepEqual(c.got.Numbers, c.numbers) {
			t.Errorf("got %#v, want %q and %v", c.got, c.message, c.numbers)
		}
	}
}

func TestListsThatShareAnArrayGrowApart(t *testing.T) {
	first := append(make(List, 0, 4), NoLimits.With())
	second := first
	first.Add(NoWakeby)
	second.Include(NoLimits.With(), PosteriorMeans.With())
	if !first.Has(NoWakeby) || len(second) != 2 || len(second.Of(Note)) != 1 {
		t.Errorf("got %q and %q", first, second)
	}
}

// The compiler cannot count a wording's blanks, and some findings are too rare for any other test to make.
func TestEveryKindIsUsedWithAValueForEachBlank(t *testing.T) {
	var declared []string
	used := map[string][]int{}
	kindOf := func(e ast.Expr) string {
		if s, ok := e.(*ast.SelectorExpr); ok && fmt.Sprint(s.X) == "finding" {
			return s.Sel.Name
		}
		return ""
	}
	err := filepath.WalkDir("../..", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".go" || strings.HasSuffix(path, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		for node := range ast.Preorder(file) {
			if spec, ok := node.(*ast.ValueSpec); ok && file.Name.Name == "finding" && spec.Type == nil &&
				spec.Names[0].IsExported() {
				declared = append(declared, spec.Names[0].Name)
				call := spec.Values[0].(*ast.CallExpr)
				wording := call.Args[min(1, len(call.Args)-1)]
				blanks := 0
				for part := range ast.Preorder(wording) {
					if text, ok := part.(*ast.BasicLit); ok {
						blanks += strings.Count(text.Value, "{") - strings.Count(text.Value, "{ ")
					}
				}
				used[spec.Names[0].Name] = append(used[spec.Names[0].Name], blanks)
			} else if call, ok := node.(*ast.CallExpr); ok {
				switch s, _ := call.Fun.(*ast.SelectorExpr); {
				case s != nil && s.Sel.Name == "With":
					used[kindOf(s.X)] = append(used[kindOf(s.X)], len(call.Args))
				case s != nil && s.Sel.Name == "Add" && len(call.Args) > 0:
					used[kindOf(call.Args[0])] = append(used[kindOf(call.Args[0])], len(call.Args)-1)
				}
			}
		}
		return nil
	})
	if err != nil || len(declared) != len(catalogue) {
		t.Fatalf("found %d of %d kinds: %v", len(declared), len(catalogue), err)
	}
	for _, name := range declared {
		if counts := used[name]; len(counts) < 2 || slices.Min(counts) != slices.Max(counts) {
			t.Errorf("%s is unused, or its blanks and values differ in number: %v", name, counts)
		}
	}
}

func TestTheManualListsEveryCode(t *testing.T) {
	kinds := slices.Clone(catalogue)
	slices.SortStableFunc(kinds, func(a, b Kind) int { return cmp.Compare(a.Code, b.Code) })
	wordings := map[Code][]string{}
	for _, k := range kinds {
		wordings[k.Code] = append(wordings[k.Code], blank.ReplaceAllStringFunc(k.wording, func(b string) string {
			parts := blank.FindStringSubmatch(b)
			if noun, counted := strings.CutPrefix(parts[2], "#"); counted {
				return "*" + parts[1] + "* " + noun + "s"
			}
			return "*" + parts[1] + "*"
		}))
	}
	kinds = slices.CompactFunc(kinds, func(a, b Kind) bool { return a.Code == b.Code && a.meaning == b.meaning })
	if len(kinds) != len(wordings) {
		t.Error("some code has two meanings")
	}
	var page manualtest.Page
	page.Printf("# Cautions and notes\n\n" +
		"A **caution** is a reason to doubt a fit's numbers. A **note** says how they were reached. The view\n" +
		"[cautions](views.md#cautions) has those of the design floods, and\n" +
		"[fit_findings](views.md#fit_findings) those of every method. With `--json`, `explain` lists them under\n" +
		"`cautions`, and `fit`, `estimate` and `censored` under `findings`.\n\n" +
		"Select by code: a code keeps its meaning in every release, while its wording and its level may change.\n" +
		"A name in italics stands for a value. If that is a number, it is also in `numbers`, under that name.\n")
	for _, level := range []Level{Caution, Note} {
		page.Printf("\n## Level `%s`\n", level)
		page.Table("Code", "Meaning and remedy", "Wording")
		for _, k := range kinds {
			if k.Level == level {
				page.Row(manualtest.Code(string(k.Code)), k.meaning, strings.Join(wordings[k.Code], "<br>"))
			}
		}
	}
	page.Check(t, "cautions.md")
}
