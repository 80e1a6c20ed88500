package usgs

import (
	"errors"
	"fmt"

	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// maxSeries bounds the headers that are held between the two passes.
const maxSeries = 100_000

// ReadWaterMLJSON reads a JSON reply of the legacy daily or instantaneous service.
// It reads the headers first and the values in a second pass, because a program
// that sorts keys saves a series' values before its variable.
func ReadWaterMLJSON(file *textio.File, out *intake.Output) error {
	var headers []watermlHeader
	size := 0
	err := eachSeries(file, func(document *textio.JSON) error {
		h, err := readSeriesHeader(document)
		if size += len(fmt.Sprint(h)); len(headers) == maxSeries || size > textio.MaxWholeBytes {
			return fmt.Errorf("the file has more than the limit of %d series, or %d MiB of their headers",
				maxSeries, textio.MaxWholeBytes>>20)
		}
		headers = append(headers, h)
		return err
	})
	if err != nil {
		return err
	}
	reader := watermlReader{out: out, dateOrder: file.Style.DateOrder}
	defer reader.end()
	return eachSeries(file, func(document *textio.JSON) error {
		if len(headers) == 0 {
			return errors.New("the file changed while it was read")
		}
		header := headers[0]
		headers = headers[1:]
		return eachOf(document, "values", func() error {
			if err := reader.begin(header); err != nil {
				return err
			}
			return eachOf(document, "value", func() error {
				var point struct{ Value, Qualifiers, DateTime textio.Scalar }
				if err := document.Decode(&point); err != nil {
					return err
				}
				return reader.add(point.DateTime, point.Value, string(point.Qualifiers), document.Line())
			})
		})
	})
}

// eachOf visits the elements of the array under one key of the next object.
func eachOf(document *textio.JSON, wanted string, visit func() error) error {
	return document.Object(func(key string) error {
		if key == wanted {
			return document.Array(visit)
		}
		return document.Skip()
	})
}

func eachSeries(file *textio.File, visit func(*textio.JSON) error) error {
	document, err := file.JSON()
	if err != nil {
		return err
	}
	defer document.Close()
	each := func() error { return visit(document) }
	for more := true; more && err == nil; {
		err = document.Object(func(key string) error {
			switch key {
			case "value":
				return eachOf(document, "timeSeries", each)
			case "timeSeries":
				return document.Array(each)
			}
			return document.Skip()
		})
		if err == nil {
			more, err = document.More()
		}
	}
	return err
}

func readSeriesHeader(document *textio.JSON) (h watermlHeader, err error) {
	var site struct {
		SiteName    textio.Scalar
		SiteCode    []struct{ Value, AgencyCode textio.Scalar }
		GeoLocation struct {
			GeogLocation struct{ Latitude, Longitude textio.Scalar }
		}
		SiteProperty []struct{ Name, Value textio.Scalar }
	}
	var variable struct {
		VariableCode []struct{ Value textio.Scalar }
		Unit         struct{ UnitCode textio.Scalar }
		Options      struct {
			Option []struct{ Name, OptionCode textio.Scalar }
		}
		NoDataValue textio.Scalar
	}
	err = document.Object(func(key string) error {
		switch key {
		case "sourceInfo":
			return document.Decode(&site)
		case "variable":
			return document.Decode(&variable)
		}
		return document.Skip()
	})
	if err != nil {
		return h, err
	}
	if len(site.SiteCode) == 0 || len(variable.VariableCode) == 0 {
		return h, errors.New("the series that ends here lacks its siteCode or its variableCode")
	}
	place := site.GeoLocation.GeogLocation
	h = watermlHeader{
		agency: string(site.SiteCode[0].AgencyCode),
		number: string(site.SiteCode[0].Value), name: string(site.SiteName),
		latitude: place.Latitude, longitude: place.Longitude,
		parameter: string(variable.VariableCode[0].Value),
		unit:      string(variable.Unit.UnitCode), noData: variable.NoDataValue,
	}
	for _, property := range site.SiteProperty {
		h.setProperty(string(property.Name), string(property.Value))
	}
	for _, option := range variable.Options.Option {
		if option.Name == "Statistic" {
			h.statistic = string(option.OptionCode)
		}
	}
	return h, nil
}
