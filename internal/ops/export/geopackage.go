package export

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/store"
)

// GeoPackage writes the layer "gauges", which is the sites with their design floods, and a table for each selection.
func GeoPackage(ctx context.Context, db store.Reader, sites []gauge.Site, more []store.Selection, out io.Writer) error {
	folder, err := os.MkdirTemp("", "freshet-export-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	path := filepath.Join(folder, "export.gpkg")
	g, err := store.CreateGeoPackage(ctx, path)
	if err != nil {
		return err
	}
	err = gaugesLayer(ctx, db, sites, g)
	for i := 0; i < len(more) && err == nil; i++ {
		var rows store.RowWriter
		if rows, err = g.Layer(ctx, more[i].View); err == nil {
			err = db.Stream(ctx, rows, more[i])
		}
	}
	if err = errors.Join(err, g.Close()); err != nil {
		return err
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	_, err = io.Copy(out, file)
	return err
}

func gaugesLayer(ctx context.Context, db store.Reader, sites []gauge.Site, g store.GeoPackage) error {
	view := store.View{Name: "gauges", Description: "Sites and their design floods.", Columns: []store.Column{
		{Name: "site_id", Type: store.Text}, {Name: "name", Type: store.Text},
		{Name: "latitude", Type: store.Number}, {Name: "longitude", Type: store.Number},
		{Name: "drainage_area", Type: store.Number}, {Name: "area_unit", Type: store.Text},
	}}
	rows := make([][]any, len(sites))
	for i, site := range sites {
		floods, err := db.DesignFloods(ctx, site.ID)
		if err != nil {
			return err
		}
		row := []any{string(site.ID), site.Name, nil, nil, nil, string(db.Units().AreaUnit())}
		if site.Position != nil {
			row[2], row[3] = site.Position.Latitude, site.Position.Longitude
		}
		if site.DrainageArea != nil {
			row[4] = site.DrainageArea.Value
		}
		set := func(column store.Column, value any) {
			if !view.Has(column.Name) {
				view.Columns = append(view.Columns, column)
			}
			row = append(row, make([]any, len(view.Columns)-len(row))...)
			row[slices.Index(view.Columns, column)] = value
		}
		for _, flood := range floods {
			set(store.Column{Name: unitKey(flood), Type: store.Text}, string(flood.Unit))
			set(store.Column{Name: floodKey(flood), Type: store.Number}, flood.Value)
		}
		rows[i] = row
	}
	layer, err := g.Layer(ctx, view)
	for i := 0; i < len(rows) && err == nil; i++ {
		err = layer.Row(append(rows[i], make([]any, len(view.Columns)-len(rows[i]))...))
	}
	return err
}
