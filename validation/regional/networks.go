package main

import (
	"bytes"
	"context"
	"log"
	"os"
	"path/filepath"
	"strings"

	"github.com/freshet-hydro/freshet/internal/cli"
)

const homogeneityQuery = `SELECT SUM(sites), COUNT(*),
	printf('%.0f%%', 100.0 * SUM(CASE WHEN h1 < 2 THEN sites ELSE 0 END) / SUM(sites)),
	printf('%.0f%%', 100.0 * SUM(CASE WHEN h1 < 1 THEN sites ELSE 0 END) / SUM(sites)),
	printf('%.1f', SUM(h1 * sites) / SUM(sites))
	FROM regions WHERE series = 'ams'`

// freshet runs the program in a folder of its own, and returns what it prints.
func freshet(folder string, args ...string) string {
	var out, errors bytes.Buffer
	args = append(args, "--quiet", "--db", filepath.Join(folder, "freshet.db"),
		"--config", filepath.Join(folder, "freshet.toml"))
	if cli.Run(context.Background(), args, &out, &errors) != 0 {
		log.Fatal(errors.String())
	}
	return out.String()
}

func networks() {
	data := func(parts ...string) string { return filepath.Join(append([]string{*shared, "data"}, parts...)...) }
	table("Automatic regions on real networks", "Network", "Characteristics",
		"Sites", "Regions", "In regions with H1 under 2", "Under 1", "Mean H1")
	network("Michigan", data("michigan", "peaks"), data("gages2"))
	network("Great Plains", data("great-plains", "data_pk_unreg_gt_20.csv"),
		data("great-plains", "sites_pk_unreg_gt_20.csv"), data("gages2"))
}

func network(name string, paths ...string) {
	folder := must(os.MkdirTemp("", "freshet"))
	defer os.RemoveAll(folder)
	for i, choice := range [][2]string{
		{"none: one region", "sites_per_region = 100000"},
		{"position, area, season", "descriptor_weight = 0"},
		{"default: these and all descriptors", ""},
		{"these and rainfall, slope, base-flow index", `descriptors = ["PPTAVG_BASIN", "SLOPE_PCT", "BFI_AVE"]`},
		{"default, at 8 sites a region", "sites_per_region = 8"},
	} {
		config := "[analysis]\nmethods = [\"regional-ams-gev\"]\n[regional]\naccuracy_runs = 50\n[forming]\n" +
			choice[1]
		if err := os.WriteFile(filepath.Join(folder, "freshet.toml"), []byte(config), 0o600); err != nil {
			log.Panic(err)
		}
		if i == 0 {
			freshet(folder, append([]string{"ingest"}, paths...)...)
		}
		freshet(folder, "analyze", "--form-regions")
		figures := strings.Fields(freshet(folder, "sql", "--format", "csv", homogeneityQuery))
		row(append([]string{name, choice[0]}, strings.Split(figures[len(figures)-1], ",")...)...)
	}
}
