package tabular_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/source/tabular"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

func concentrations(text, heading string) (tabular.Concentrations, error) {
	return tabular.ReadConcentrations(textio.FromBytes("lab.csv", []byte(text), textio.Style{}), heading)
}

func TestEveryWayOfWritingALimitReadsAlike(t *testing.T) {
	want := []tabular.Concentration{{Value: 0.5, Below: true}, {Value: 1.25}, {Value: 2, Below: true}}
	for _, text := range []string{
		"value\n<0.5\n1.25\n<2\n",
		"lead\n<0.5\n1.25\n< 2\n",
		"\ufeffDate;Value (µg/l)\r\n2020-01-01;<0,5\r\n2020-02-01;1,25\r\n2020-03-01;\r\n2020-04-01;<2\r\n",
		"result_va\tremark_cd\n0.5\t<\n1.25\tE\n2\tU\n",
		"value,censored\n0.5,TRUE\n1.25,FALSE\n2,1\n",
		"Creek samples\n\nresult,detection limit\nND,0.5\n1.25,0.5\nn.d.,2\n",
	} {
		if got, err := concentrations(text, ""); err != nil || !slices.Equal(got.Results, want) {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
	if got, err := concentrations("zinc,Lead (mg/l)\n7,<0.5\n8,1.25\n9,<2\n",
		"lead"); err != nil || !slices.Equal(got.Results, want) || got.Unit != "mg/l" {
		t.Errorf("a named column: got %v, %v", got, err)
	}
}

func TestDoubtfulResultsAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"<0.5\n1\n2\n":               "line of headings",
		"1\n<0.5\n2\n":               "line of headings",
		"zinc,lead\n1,2\n":           "--column",
		"value\n1\nND\n":             "line 3: a result under a limit needs that limit",
		"value\nBDL\n1\n":            "line 2: a result under a limit needs that limit",
		"lead\n1\nlost\n2\n":         "line 3",
		"value\n1\n0\n":              `line 3: "0" is not a number above zero`,
		"value\n>5\n":                "line 2: a result above",
		"value,remark\n5,R\n":        `line 2: the remark "R"`,
		"site;value\na;1,250\nb;3\n": "can be read two ways",
	} {
		if got, err := concentrations(text, ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, %v; want %q", text, got, err, want)
		}
	}
}

func FuzzReadConcentrations(f *testing.F) {
	f.Add("value,remark,limit\n<0.5,,\nND,,2\n3,<,\n")
	f.Fuzz(func(t *testing.T, text string) {
		got, _ := concentrations(text, "")
		for _, result := range got.Results {
			if !(result.Value > 0) {
				t.Errorf("read %v", result)
			}
		}
	})
}
