// Command handbook prints the tables of the manual's pages on low flows, flood
// volumes, rainfall and record extension, from the Lake Erie and GHCN records.
package main

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/freshet-hydro/freshet/internal/cli"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/store"
)

const configuration = `
[analysis]
methods = ["ams-gev-lmom"]
[low_flows]
enabled = true
[volumes]
enabled = true
[rainfall]
enabled = true
`

var tables = []string{
	`SELECT site_id AS "Gauge", CAST(l.years AS INTEGER) AS "Years",
		l.value AS "7Q10, lp3", l.lower AS "Lower", l.upper AS "Upper",
	    (SELECT value FROM low_flows WHERE site_id = l.site_id
		AND statistic = '7Q10' AND distribution = 'wei') AS "wei",
	    (SELECT value FROM low_flows WHERE site_id = l.site_id
		AND statistic = '7Q10' AND distribution = 'ln2') AS "ln2",
	    (SELECT value FROM flow_duration WHERE site_id = l.site_id
		AND percent_exceeded = 95 AND curve = 'whole record') AS "Q95, record",
	    (SELECT value FROM flow_duration WHERE site_id = l.site_id
		AND percent_exceeded = 95 AND curve = 'median year') AS "Q95, median year",
	    CASE WHEN warnings LIKE '%minima rise%' THEN 'rising' WHEN
		warnings LIKE '%minima fall%' THEN 'falling' ELSE '' END AS "Trend"
	FROM low_flows l WHERE statistic = '7Q10' AND distribution = 'lp3' ORDER BY 1`,
	`SELECT site_id AS "Gauge", ` + across("mean_flow", "duration_days", "%d d", 1, 3, 7, 15, 30) + `,
	    CAST(ROUND(MAX(ABS(percent_adjusted))) AS INTEGER) AS "Moved (%)"
	    FROM flood_volumes WHERE aep = 0.01 GROUP BY 1 ORDER BY 1`,
	`SELECT site_id AS "Station", CAST(return_period AS INTEGER) AS "Return period, years", ` +
		across("depth", "duration_days", "%d d", 1, 2, 3, 4, 7, 10, 20, 30) + `,
	    CAST(ROUND(MAX(ABS(percent_adjusted))) AS INTEGER) AS "Moved (%)"
	    FROM rainfall_frequency WHERE aep IN (0.5, 0.1, 0.01) GROUP BY 1, 2 ORDER BY 1, 2`,
}

// across makes a column of each value of a key.
func across(value, key, heading string, keys ...int) string {
	var columns []string
	for _, k := range keys {
		columns = append(columns, fmt.Sprintf(`MAX(CASE %s WHEN %d THEN %s END) AS "`+heading+`"`, key, k, value, k))
	}
	return strings.Join(columns, ", ")
}

func main() {
	data := flag.String("data", "../shared/data", "folder that holds lake-erie and formats")
	flag.Parse()
	if err := study(context.Background(), *data); err != nil {
		log.Fatal(err)
	}
}

func study(ctx context.Context, data string) error {
	scratch, err := os.MkdirTemp("", "handbook")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	settings, database := filepath.Join(scratch, "freshet.toml"), filepath.Join(scratch, "freshet.db")
	sites, err := filepath.Glob(filepath.Join(data, "lake-erie", "gauge_info_*.csv"))
	if err = errors.Join(err, os.WriteFile(settings, []byte(configuration), 0o600)); err != nil {
		return err
	}
	load := append([]string{"ingest", "--area-unit", "km2", filepath.Join(data, "lake-erie", "daily"),
		filepath.Join(data, "formats", "ghcn-daily")}, sites...)
	for _, args := range [][]string{load, {"analyze"}} {
		var messages bytes.Buffer
		if code := cli.Run(ctx, append(args, "--quiet", "--config", settings, "--db", database),
			&messages, &messages); code != 0 {
			return fmt.Errorf("freshet %s: exit code %d: %s", args[0], code, &messages)
		}
	}
	db, err := store.OpenReadOnly(ctx, database)
	if err != nil {
		return err
	}
	defer db.Close()
	for _, query := range tables {
		if err := db.Query(ctx, markdown{}, query); err != nil {
			return err
		}
	}
	rivers, err := readRivers(ctx, db)
	if err != nil {
		return err
	}
	return errors.Join(studyExtension(rivers), studyPartialRecords(rivers))
}

// markdown prints a table, with numbers to three figures.
type markdown struct{}

func (markdown) Header(columns []string) error {
	_, err := fmt.Printf("\n| %s |\n|%s\n", strings.Join(columns, " | "), strings.Repeat("---|", len(columns)))
	return err
}

func (markdown) Row(cells []any) error {
	texts := make([]string, len(cells))
	for i, cell := range cells {
		if texts[i] = fmt.Sprint(cell); cell == nil {
			texts[i] = ""
		} else if number, ok := cell.(float64); ok {
			texts[i] = gauge.ThreeFigures(number)
		}
	}
	_, err := fmt.Printf("| %s |\n", strings.Join(texts, " | "))
	return err
}

type river struct {
	gauge.Site
	days []gauge.DailyValue
}

func readRivers(ctx context.Context, db *store.Store) (rivers []river, err error) {
	records, recordsErr := db.Records(ctx)
	sites, err := db.Sites(ctx)
	if err = errors.Join(recordsErr, err); err != nil {
		return nil, err
	}
	for _, record := range records {
		if record.Variable == gauge.Discharge {
			days, err := db.Days(ctx, record.ID, math.MinInt32, math.MaxInt32)
			if err != nil {
				return nil, err
			}
			rivers = append(rivers, river{sites[record.Site], days})
		}
	}
	return rivers, nil
}
