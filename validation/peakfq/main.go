// Command peakfq runs freshet's own commands on real peak and specification
// files, and prints the tables of docs/methods/bulletin17-agreement.md: 20 gauges
// against PeakFQ 7.1, and what becomes of 1,126 gauges of the Great Plains.
package main

import (
	"bytes"
	"context"
	"encoding/csv"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/freshet-hydro/freshet/internal/cli"
)

func main() {
	data := flag.String("data", "../shared/data", "folder that holds wreg and great-plains")
	flag.Parse()
	if err := study(*data); err != nil {
		log.Fatal(err)
	}
}

func study(data string) error {
	scratch, err := os.MkdirTemp("", "peakfq")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	if err := compare(workspace(filepath.Join(scratch, "wreg")), filepath.Join(data, "wreg")); err != nil {
		return err
	}
	return greatPlains(workspace(filepath.Join(scratch, "plains")), filepath.Join(data, "great-plains"))
}

// workspace is the path of a database and its configuration, less the extension.
type workspace string

func (w workspace) freshet(args ...string) ([]byte, error) {
	var out, messages bytes.Buffer
	args = append(args, "--quiet", "--db", string(w)+".db", "--config", string(w)+".toml")
	if code := cli.Run(context.Background(), args, &out, &messages); code != 0 {
		return nil, fmt.Errorf("freshet %s: exit code %d: %s", args[0], code, &messages)
	}
	return out.Bytes(), nil
}

func (w workspace) analyse(configuration string, paths ...string) error {
	if err := os.WriteFile(string(w)+".toml", []byte(configuration), 0o600); err != nil {
		return err
	}
	if _, err := w.freshet(append([]string{"ingest"}, paths...)...); err != nil {
		return err
	}
	_, err := w.freshet("analyze")
	return err
}

// query returns the header and then the rows.
func (w workspace) query(sql string) ([][]string, error) {
	out, err := w.freshet("sql", sql, "--format", "csv")
	if err != nil {
		return nil, err
	}
	return csv.NewReader(bytes.NewReader(out)).ReadAll()
}

func printTable(rows [][]string) {
	for i, row := range rows {
		fmt.Printf("| %s |\n", strings.Join(row, " | "))
		if i == 0 {
			fmt.Println(strings.Repeat("|---", len(row)) + "|")
		}
	}
	fmt.Println()
}

const outcomes = `
	SELECT method, CASE WHEN lower IS NULL THEN 'fitted, without limits' ELSE 'fitted, with limits' END, COUNT(*)
	FROM quantiles WHERE aep = 0.01 GROUP BY 1, 2
	UNION ALL
	SELECT method, CASE WHEN reason LIKE '%usable years%' THEN 'fewer than 10 usable years'
	                    WHEN reason LIKE '%more than half%' THEN
	'half or more of the years dropped' ELSE reason END, COUNT(*)
	FROM skipped_fits GROUP BY 1, 2
	UNION ALL
	SELECT '', 'no peak has a date', COUNT(DISTINCT site_id)
	FROM problems WHERE message LIKE '%has no date%' AND site_id NOT IN (SELECT site_id FROM sites)
	ORDER BY 1 DESC, 3 DESC`

func greatPlains(w workspace, folder string) error {
	table := [][]string{{"Skew", "Method", "Outcome", "Gauges"}}
	for _, skew := range []string{"station", "weighted"} {
		if err := w.analyse(fmt.Sprintf("[analysis]\nmethods = ['b17c', 'b17b']\n[bulletin17]\nskew = %q\n", skew),
			filepath.Join(folder, "data_pk_unreg_gt_20.csv"),
			filepath.Join(folder, "sites_pk_unreg_gt_20.csv")); err != nil {
			return err
		}
		rows, err := w.query(outcomes)
		if err != nil {
			return err
		}
		for _, row := range rows[1:] {
			table = append(table, append([]string{skew}, row...))
		}
	}
	printTable(table)
	rows, err := w.query(
		`SELECT estimator, sites, printf('%.3f', skew) AS skew, printf('%.3f', prediction_mse) AS prediction_mse,
		printf('%.0f', equivalent_years) AS equivalent_years FROM regional_skews`)
	printTable(rows)
	return err
}

func number(text string) float64 {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return math.NaN()
	}
	return value
}
