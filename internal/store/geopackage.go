package store

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/jmoiron/sqlx"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// GeoPackage is a new file in the format of OGC 12-128r18, which is a SQLite database.
type GeoPackage struct {
	db *sqlx.DB
	tx *sqlx.Tx
}

const wgs84 = 4326

const geoPackageSchema = `
PRAGMA application_id = 1196444487;
PRAGMA user_version = 10300;
CREATE TABLE gpkg_spatial_ref_sys (srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY,
	organization TEXT NOT NULL, organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
CREATE TABLE gpkg_contents (table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE,
	description TEXT DEFAULT '', last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
	min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER REFERENCES gpkg_spatial_ref_sys (srs_id));
CREATE TABLE gpkg_geometry_columns (table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents (table_name),
	column_name TEXT NOT NULL, geometry_type_name TEXT NOT NULL,
	srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys (srs_id), z TINYINT NOT NULL, m TINYINT NOT NULL,
	PRIMARY KEY (table_name, column_name));
INSERT INTO gpkg_spatial_ref_sys VALUES
	('Undefined Cartesian', -1, 'NONE', -1, 'undefined', NULL),
	('Undefined geographic', 0, 'NONE', 0, 'undefined', NULL),
	('WGS 84', 4326, 'EPSG', 4326, 'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],' ||
		'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],AXIS["Latitude",NORTH],AXIS["Longitude",EAST],' ||
		'AUTHORITY["EPSG","4326"]]', NULL)`

// CreateGeoPackage starts one at a path that is free.
func CreateGeoPackage(ctx context.Context, path string) (g GeoPackage, err error) {
	if g.db, err = connect(path, "_pragma=journal_mode(OFF)"); err != nil {
		return g, err
	}
	if g.tx, err = g.db.BeginTxx(ctx, nil); err == nil {
		_, err = g.tx.ExecContext(ctx, geoPackageSchema)
	}
	if err != nil {
		g.db.Close()
	}
	return g, err
}

// Close completes the file.
func (g GeoPackage) Close() error { return errors.Join(g.tx.Commit(), g.db.Close()) }

var geoPackageTypes = map[DataType]string{
	Text: "TEXT", Integer: "INTEGER", Number: "DOUBLE", Date: "DATE", PartialDate: "TEXT", Timestamp: "DATETIME",
}

// Layer adds a table, and returns what adds a row to it. It is a layer of points if it has a latitude and a longitude.
func (g GeoPackage) Layer(ctx context.Context, view View) (RowWriter, error) {
	quoted := func(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }
	columns, at := []string{"fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL"}, map[string]int{}
	for i, column := range view.Columns {
		columns, at[column.Name] = append(columns, quoted(column.Name)+" "+geoPackageTypes[column.Type]), i
	}
	located := view.Has("latitude") && view.Has("longitude")
	register := `INSERT INTO gpkg_contents (table_name, data_type, identifier, description)
		VALUES (?1, 'attributes', ?1, ?2)`
	if located {
		columns, register = append(columns, "geom POINT"), fmt.Sprintf(`
			INSERT INTO gpkg_contents (table_name, data_type, identifier, description, srs_id)
			VALUES (?1, 'features', ?1, ?2, %d);
			INSERT INTO gpkg_geometry_columns VALUES (?1, 'geom', 'POINT', %[1]d, 0, 0)`, wgs84)
	}
	create := fmt.Sprintf("CREATE TABLE %s (%s);", quoted(view.Name), strings.Join(columns, ", "))
	if _, err := g.tx.ExecContext(ctx, create+register, view.Name, view.Description); err != nil {
		return nil, err
	}
	insert, err := g.tx.PrepareContext(ctx,
		fmt.Sprintf("INSERT INTO %s VALUES (NULL%s)", quoted(view.Name), strings.Repeat(",?", len(columns)-1)))
	return eachRow(func(cells []any) error {
		if located {
			var point any
			latitude, known := cells[at["latitude"]].(float64)
			if longitude, too := cells[at["longitude"]].(float64); known && too {
				point = geoPackagePoint(gauge.Position{Latitude: latitude, Longitude: longitude})
			}
			cells = append(cells[:len(cells):len(cells)], point)
		}
		_, err := insert.ExecContext(context.WithoutCancel(ctx), cells...)
		return err
	}), err
}

// geoPackagePoint is a header with no envelope and then well-known binary, both little-endian.
func geoPackagePoint(p gauge.Position) []byte {
	const littleEndian, wkbPoint = 1, 1
	order := binary.LittleEndian
	point := order.AppendUint32([]byte{'G', 'P', 0, littleEndian}, wgs84)
	point = order.AppendUint32(append(point, littleEndian), wkbPoint)
	return order.AppendUint64(order.AppendUint64(point, math.Float64bits(p.Longitude)), math.Float64bits(p.Latitude))
}
