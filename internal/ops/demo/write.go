package demo

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

const label = "# SYNTHETIC DATA made by freshet. Nothing here was measured: do not design with it.\n#\n"

// WriteSites writes the table of the network's sites to dir, as sites.csv.
func (n Network) WriteSites(dir string) error {
	text := bytes.NewBufferString("site_id,name,latitude,longitude,drainage_area_mi2,rainfall_in,elevation_ft\n")
	for i := range n.Gauges {
		s := n.catchment(i).site
		fmt.Fprintf(text, "%s,%s,%.4f,%.4f,%g,%g,%g\n", s.ID, s.Name, s.Position.Latitude, s.Position.Longitude,
			s.DrainageArea.Value, s.Descriptors[0].Value, s.Descriptors[1].Value)
	}
	return write(text.Bytes(), dir, "sites.csv")
}

// Write writes a gauge's records as NWIS RDB files in the folders daily and peaks of dir.
func (g Gauge) Write(dir string) error {
	name := string(g.ID) + ".rdb"
	if len(g.Days) > 0 {
		if err := WriteDays(filepath.Join(dir, "daily", name), g); err != nil {
			return err
		}
	}
	if len(g.Peaks) == 0 {
		return nil
	}
	return write(g.peakRDB(), dir, "peaks", name)
}

func write(text []byte, path ...string) error {
	name := filepath.Join(path...)
	if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
		return err
	}
	if filepath.Ext(name) == ".gz" {
		var packed bytes.Buffer
		packer, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed) // only an unknown level fails
		_, err := packer.Write(text)
		if err := errors.Join(err, packer.Close()); err != nil {
			return err
		}
		text = packed.Bytes()
	}
	return os.WriteFile(name, text, 0o666)
}

// agencyAndNumber returns the two cells that NWIS names a site by.
func (g Gauge) agencyAndNumber() string { return strings.Replace(string(g.ID), "-", "\t", 1) }

// WriteDays writes the daily values of some gauges as one NWIS RDB file,
// compressed if its name ends in .gz.
func WriteDays(path string, gauges ...Gauge) error {
	text := []byte(label + "agency_cd\tsite_no\tdatetime\t1_00060_00003\t1_00060_00003_cd\n5s\t15s\t20d\t14n\t10s\n")
	for _, g := range gauges {
		text = g.appendDays(text)
	}
	return write(text, path)
}

func (g Gauge) appendDays(text []byte) []byte {
	station := g.agencyAndNumber() + "\t"
	text = slices.Grow(text, len(g.Days)*(len(station)+len("2006-01-02\t1234\tA\n")))
	for _, v := range g.Days {
		text = append(text, station...)
		text = append(v.Day.Time().AppendFormat(text, time.DateOnly), '\t')
		if v.Missing {
			text = append(text, "Ice"...)
		} else {
			text = strconv.AppendFloat(text, v.Value, 'f', -1, 64)
		}
		codes := "\tA"
		if v.Approval == gauge.Provisional {
			codes = "\tP"
		}
		if v.Qualifiers == "ESTIMATED" {
			codes += ":e"
		}
		text = append(append(text, codes...), '\n')
	}
	return text
}

func (g Gauge) peakRDB() []byte {
	text := []byte(label + "agency_cd\tsite_no\tpeak_dt\tpeak_va\tpeak_cd\n5s\t15s\t10d\t8s\t33s\n")
	for _, p := range g.Peaks {
		text = fmt.Appendf(text, "%s\t%04d-%02d-%02d\t%s\t%s\n",
			g.agencyAndNumber(), p.Date.Year, int(p.Date.Month), p.Date.Day,
			strconv.FormatFloat(p.Value, 'f', -1, 64), p.Codes)
	}
	return text
}
