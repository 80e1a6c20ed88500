package cli_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/cli"
)

func TestFitAgreesWithTheNightlyRun(t *testing.T) {
	t.Chdir(t.TempDir())
	var synthetic strings.Builder
	synthetic.WriteString("site_id,year,value\n")
	for i, value := range []float64{790, 520, 2100, 640, 0, 700, 410, 880, 1050, 1320, 560, 610} {
		fmt.Fprintf(&synthetic, "A1,%d,%g\n", 2001+i, value)
	}
	if err := os.WriteFile("peaks.csv", []byte(synthetic.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	freshet := func(args ...string) []byte {
		var out, log bytes.Buffer
		if code := cli.Run(t.Context(), args, &out, &log); code != 0 {
			t.Fatalf("%v: exit code %d: %s", args, code, &log)
		}
		return out.Bytes()
	}
	type flood struct{ AEP, Value, Lower, Upper float64 }
	var (
		alone   struct{ Fits []struct{ Quantiles []flood } }
		nightly []flood
	)
	if err := json.Unmarshal(freshet("fit", "peaks.csv", "--method", "ams-gev-lmom", "--json"), &alone); err != nil {
		t.Fatal(err)
	}
	freshet("ingest", "peaks.csv", "--unit", "cfs", "--basis", "instantaneous")
	freshet("analyze")
	if err := json.Unmarshal(freshet("sql", "--json",
		"SELECT * FROM quantiles WHERE method = 'ams-gev-lmom' ORDER BY aep DESC"), &nightly); err != nil {
		t.Fatal(err)
	}
	if len(nightly) != 8 || !slices.Equal(alone.Fits[0].Quantiles, nightly) {
		t.Errorf("fit gives %v, and the nightly run %v", alone.Fits[0].Quantiles, nightly)
	}
	query := "SELECT ROUND(risk, 6) AS risk FROM design_life_risks WHERE aep = 0.01 AND design_life = 50"
	if got := string(freshet("sql", "--format", "csv", query)); got != "risk\n0.394994\n" {
		t.Errorf("the 1%% flood's risk in 50 years is %q", got)
	}
}
