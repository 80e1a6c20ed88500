package cli_test

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"net/http"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/getkin/kin-openapi/openapi3"

	"github.com/freshet-hydro/freshet/internal/cli"
	"github.com/freshet-hydro/freshet/internal/ops/server"
	"github.com/freshet-hydro/freshet/internal/report"
	"github.com/freshet-hydro/freshet/internal/testkit/browsertest"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

// serve starts a server that is told only of the database, and returns its address.
func (in installation) serve() string {
	ctx, stop := context.WithCancel(in.Context())
	output, stdout := io.Pipe()
	ended := make(chan int)
	go func() {
		code := cli.Run(ctx, []string{"serve", "--json", "--db", in.database, "--listen", "127.0.0.1:0"},
			stdout, io.Discard)
		stdout.Close()
		ended <- code
	}()
	in.Cleanup(func() {
		stop()
		output.Close()
		<-ended
	})
	var started struct{ URL string }
	if err := json.NewDecoder(output).Decode(&started); err != nil {
		in.Fatal("the server did not start: ", err)
	}
	go func() { _, _ = io.Copy(io.Discard, output) }()
	return started.URL
}

func fetch(t *testing.T, address string, status int) []byte {
	t.Helper()
	reply, err := http.Get(address)
	if err != nil {
		t.Fatal(err)
	}
	defer reply.Body.Close()
	body, err := io.ReadAll(reply.Body)
	if err != nil || reply.StatusCode != status {
		t.Fatalf("%s: %d %.300s %v", address, reply.StatusCode, body, err)
	}
	return body
}

func decode[T any](t *testing.T, text []byte) (value T) {
	t.Helper()
	if err := json.Unmarshal(text, &value); err != nil {
		t.Fatal(err)
	}
	return value
}

func TestAClickOnTheServedMapGivesTheUngaugedEstimate(t *testing.T) {
	in := install(t, "[analysis]\nmethods = ['network-ams-bayes']\n[report]\nformats = ['html']\n")
	in.run("run", in.write("sites.csv", sitesInMichigan()), in.write("peaks.csv", steadyPeaks(0, 10)))
	root := in.serve()
	// byCommand gives the 1% flood by `freshet estimate`.
	byCommand := func(latitude, longitude string) float64 {
		out := decode[struct {
			Places []struct {
				Estimates []struct{ Quantiles []server.Flood }
			}
		}](t, []byte(in.run("estimate", "--json", "--aep", "0.01", "--latitude", latitude, "--longitude", longitude,
			"--area", "150", "--descriptor", "rain=90")))
		curves := out.Places[0].Estimates
		return curves[len(curves)-1].Quantiles[0].Value
	}

	const place = "estimate?latitude=43.3&longitude=-84.6&area=150&descriptor=rain=90"
	description, err := openapi3.NewLoader().LoadFromData(fetch(t, root+"api/v1/openapi.json", 200))
	if err != nil || description.Validate(t.Context()) != nil {
		t.Fatal("the description is not valid", err)
	}
	described := description.Paths.Value("/api/v1/estimate").Get.Responses.Status(200).Value.Content["application/json"]
	var served []float64
	for _, more := range []string{"", steadyPeaks(10, 12)} {
		if more != "" {
			in.run("run", in.write("more.csv", more))
		}
		answer := fetch(t, root+"api/v1/"+place, 200)
		if err := described.Schema.Value.VisitJSON(decode[any](t, answer)); err != nil {
			t.Error(err)
		}
		served = append(served, decode[server.Estimate](t, answer).Floods[5].Value)
		sharedtest.Close(t, "the served flood", served[len(served)-1], byCommand("43.3", "-84.6"), 1e-6)
	}
	if served[0] == served[1] {
		t.Error("the server does not see the gauges of a later run")
	}
	if page := string(fetch(t, root+place, 200)); !strings.Contains(page, ">"+report.Flow(served[1])+"<") {
		t.Errorf("the page for browsers without scripts lacks the flood: %s", page)
	}
	for query, want := range map[string]string{
		"latitude=43&longitude=-84":                          "area must be",
		"latitude=NaN&longitude=-84&area=5":                  "latitude must be from -90 to 90",
		"latitude=43&longitude=-84&area=5&descriptor=snow=1": "no gauge has a descriptor",
		"latitude=43&longitude=-84&area=5&descriptor=rain":   "rain must be a number",
		"lat=43": "takes no parameter",
	} {
		if cause := string(fetch(t, root+"api/v1/estimate?"+query, 400)); !strings.Contains(cause, want) {
			t.Errorf("%s: %s", query, cause)
		}
	}

	tab := browsertest.Start(t, browsertest.Find(t), root)
	tab.Visit("", 1200)
	tab.Do(chromedp.Click(chromedp.CSS("#ungauged summary")))
	tab.Do(chromedp.MouseClickXY(tab.Middle(".map-view")))
	tab.Do(chromedp.Click(chromedp.CSS(".place summary")), chromedp.SendKeys(chromedp.CSS("[name=area]"), "150"),
		chromedp.SendKeys(chromedp.CSS(`[name="descriptor.rain"]`), "90\r"))
	tab.Await(`document.querySelector("#floods .chosen")`)
	got := browsertest.Evaluate[[3]string](tab, `(form => [form.latitude.value, form.longitude.value,
		document.querySelector("#floods .chosen").cells[2].textContent])(document.querySelector(".place"))`)
	if !strings.HasPrefix(got[0], "43.") || !strings.HasPrefix(got[1], "-84.") ||
		got[2] != report.Flow(byCommand(got[0], got[1])) {
		t.Errorf("a click in the middle of the gauges gave %v", got)
	}
}

// sitesInMichigan describes twelve synthetic gauges around 43.5 N, 84.5 W.
func sitesInMichigan() string {
	var text strings.Builder
	text.WriteString("site_id,latitude,longitude,area_mi2,rain\n")
	for g := range 12 {
		fmt.Fprintf(&text, "g%d,%g,%g,%d,%d\n", g, 43+float64(g%3)/2, -85+float64(g%4)/3, 40+30*g, 80+7*g%20)
	}
	return text.String()
}

// steadyPeaks are 25 synthetic years at some of those gauges.
func steadyPeaks(first, end int) string {
	var text strings.Builder
	text.WriteString("site_no,peak_dt,peak_va\n")
	for g := first; g < end; g++ {
		random := rand.New(rand.NewPCG(uint64(g), 5))
		for year := 1995; year < 2020; year++ {
			fmt.Fprintf(&text, "g%d,%d-04-01,%.0f\n", g, year, float64(400+300*g)*math.Exp(0.4*random.NormFloat64()))
		}
	}
	return text.String()
}
