package server_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/oapi-codegen/oapi-codegen/v2/pkg/codegen"
	_ "github.com/oapi-codegen/runtime" // the generated client imports it

	"github.com/freshet-hydro/freshet/internal/store"
	"github.com/freshet-hydro/freshet/internal/testkit/jobtest"
)

func (c client) description() *openapi3.T {
	c.Helper()
	_, text := c.ask("GET", "", "/api/v1/openapi.json")
	description, err := openapi3.NewLoader().LoadFromData([]byte(text))
	if err == nil {
		err = description.Validate(c.Context())
	}
	if err != nil {
		c.Fatal(err)
	}
	return description
}

// checkEveryView holds the answer of each view of the data dictionary to its description.
func (c client) checkEveryView(db *store.Store, site string) {
	views, err := db.Views(c.Context())
	if err != nil || len(views) < 70 {
		c.Fatal(len(views), err)
	}
	description := c.description()
	for _, view := range views {
		path := "/api/v1/" + view.Name
		described := description.Paths.Value(path).Get.Responses.Status(200).Value.Content["application/json"]
		if path += "?limit=40"; strings.HasPrefix(view.Name, "daily_") {
			path += "&site_id=" + site
		}
		if err := described.Schema.Value.VisitJSON(get[any](c, path)); err != nil {
			c.Errorf("%s: %.300v", view.Name, err)
		}
	}
}

func TestBothEnginesGiveColumnsTheSameTypes(t *testing.T) {
	inSQLite := map[string]store.DataType{}
	jobtest.OnBothEngines(t, func(t *testing.T, newDatabase func() string) {
		db, err := store.Open(t.Context(), newDatabase(), "")
		if err != nil {
			t.Fatal(err)
		}
		defer db.Close()
		views, err := db.Views(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		for _, view := range views {
			for _, column := range view.Columns {
				name := view.Name + "." + column.Name
				if other, seen := inSQLite[name]; seen && other != column.Type {
					t.Errorf("%s is %s, but taken for %s in SQLite: CAST it, or see computedText and computedIntegers",
						name, column.Type, other)
				}
				inSQLite[name] = column.Type
			}
		}
	})
}

func TestAGeneratedClientCallsTheServer(t *testing.T) {
	c, n := start(t, filepath.Join(t.TempDir(), "freshet.db"), 0)
	code, err := codegen.Generate(c.description(), codegen.Configuration{
		PackageName: "main", Generate: codegen.GenerateOptions{Client: true, Models: true},
		OutputOptions: codegen.OutputOptions{IncludeOperationIDs: []string{"design_floods", "annual_maxima"}},
	})
	if err != nil {
		t.Fatal(err)
	}
	dir, site := t.TempDir(), string(n.Gauges[1].ID)
	generated := filepath.Join(dir, "client.go")
	if err := os.CopyFS(dir, os.DirFS("testdata")); err != nil || os.WriteFile(generated, []byte(code), 0o666) != nil {
		t.Fatal("the client could not be written", err)
	}
	got, err := exec.CommandContext(t.Context(), "go", "run", generated, filepath.Join(dir, "caller.go"),
		"http://"+c.address, site).CombinedOutput()
	flood := get[page](c, "/api/v1/design_floods?aep=0.01&basis=daily_mean&site_id="+site).Rows[0].Value
	want := fmt.Sprintf("%s %.3f\n2010 true\naep must be a number between 0 and 1, not \"100\"\n", site, flood)
	if err != nil || string(got) != want {
		t.Errorf("%v: got %s, want %s", err, got, want)
	}
}
