package source

import (
	"errors"
	"io"
	"os"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/australia"
	"github.com/freshet-hydro/freshet/internal/source/canada"
	"github.com/freshet-hydro/freshet/internal/source/caravan"
	"github.com/freshet-hydro/freshet/internal/source/france"
	"github.com/freshet-hydro/freshet/internal/source/grdc"
	"github.com/freshet-hydro/freshet/internal/source/textio"
	"github.com/freshet-hydro/freshet/internal/source/uk"
)

// The formats of other nations' archives. They come before the USGS's, some of which they resemble.
var (
	nationalTexts = []textFormat{
		{"GeoMet JSON", canada.IsReply, canada.ReadReplies},
		{"Hub'Eau JSON", france.IsReply, france.ReadReplies},
		{"NRFA stations", uk.IsStations, uk.ReadStations},
		{"NRFA JSON", uk.IsSeries, uk.ReadSeries},
		{"NRFA table", uk.IsTable, uk.ReadTable},
		{"WINFAP", uk.IsWINFAP, uk.ReadWINFAP},
		{"FEH descriptors", uk.IsDescriptors, uk.ReadDescriptors},
		{"Water Data Online stations", australia.IsList, australia.ReadList},
		{"Water Data Online JSON", australia.IsValues, australia.ReadValues},
		{"Water Data Online table", australia.IsTable, australia.ReadTable},
		{"Water Data Online WaterML", australia.IsObservation, australia.ReadObservation},
		{"GRDC", grdc.IsFile, grdc.Read},
	}
	nationalTables = []tableFormat{
		{"Water Office table", canada.IsWaterOffice, canada.ReadWaterOffice},
		{"Caravan", caravan.IsSeries, caravan.ReadSeries},
		{"Caravan gauges", caravan.IsGauges, caravan.ReadGauges},
	}
)

// isDatabase looks at a file's bytes as they are, before any is taken for text.
func isDatabase(file *textio.File) bool {
	raw, err := file.Open()
	if err != nil {
		return false
	}
	defer raw.Close()
	head, _ := io.ReadAll(io.LimitReader(raw, 16)) // a fault is met again by the next reader
	return canada.IsDatabase(string(head))
}

// UnitsOf returns SI for a file in a format of another nation's archive, US for one in another
// agency's, and nothing for any other. It reads only the start of a file, and of no pipe.
func UnitsOf(path string) (units gauge.System) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return ""
	}
	file, err := textio.FromPath(path, textio.Style{})
	if err != nil {
		return ""
	}
	_ = unpack(file, func(text *textio.File) error { // a fault is for the reading to tell
		if units = unitsOf(text); units != "" {
			return errors.New("enough")
		}
		return nil
	})
	return units
}

func unitsOf(file *textio.File) gauge.System {
	if isDatabase(file) {
		return gauge.SI
	}
	head, err := headOf(file)
	isText := func(f textFormat) bool { return f.is(head) }
	switch {
	case err != nil:
		return ""
	case slices.ContainsFunc(nationalTexts, isText):
		return gauge.SI
	case slices.ContainsFunc(textFormats, isText):
		return gauge.US
	case refusal(head) != nil:
		return ""
	}
	table, err := openTable(file, Hints{})
	if err != nil {
		return ""
	}
	defer table.Close()
	isTable := func(f tableFormat) bool { return f.is(table) }
	switch {
	case slices.ContainsFunc(nationalTables, isTable):
		return gauge.SI
	case slices.ContainsFunc(tableFormats, isTable):
		return gauge.US
	}
	return ""
}
