package source

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/testkit/sharedtest"
)

const (
	ratingRDB = `# //FILE TYPE="NWIS RATING"
# //STATION AGENCY="USGS " NUMBER="01234500       "
# //RATING ID="1.0" TYPE="STGQ"
# //RATING EXPANSION="logarithmic"
# //RATING OFFSET1=2.00
INDEP	DEP	STOR
16N	16N	1S
3.0	10	*
12.0	1000	*
`
	ratingTable = "Stage (ft),Discharge (cfs)\n12,1000\n3,10\n"
)

func ratingOf(t *testing.T, site gauge.SiteID, text string) (*gauge.Rating, error) {
	return ReadRating(saved(t, "table.txt", text), Hints{Site: site})
}

func TestARatingIsReadBothWaysAndExtended(t *testing.T) {
	for text, stages := range map[string][2]float64{
		"h_ft,Q_cfs,note\n2,0,dry\n7,250,\n22,4000,a guess\n": {7, 22},
		ratingRDB: {7, 22}, ratingTable: {3 + 9*240.0/990, 3 + 9*3990.0/990},
	} {
		rating, err := ratingOf(t, "01234500", text)
		if err != nil {
			t.Fatal(err)
		}
		for i, flow := range []float64{250, 4000} {
			stage, _ := rating.Stage(flow)
			back, _ := rating.Flow(stage)
			sharedtest.Close(t, "stage", stage, stages[i], 1e-12)
			sharedtest.Close(t, "flow", back, flow, 1e-12)
		}
		if _, reaches := rating.Stage(rating.Points[0].Flow - 1); reaches {
			t.Error("a flow below the rating has a stage")
		}
	}
}

func TestABadRatingIsRefusedAtItsLine(t *testing.T) {
	for text, want := range map[string]string{
		ratingRDB + "13.0\t900\t*\n":                  `line 10.*does not rise`,
		ratingRDB + "13.0\tmuch\t*\n":                 `line 10.*not a number`,
		strings.Replace(ratingRDB, "STGQ", "STAR", 1): `not of stage and discharge`,
		ratingTable + "12,1100\n":                     `line 4.*does not rise`,
		ratingTable + "14,1000\n":                     `line 4.*does not rise`,
		"stage,flow\n1,5\n2,9\n":                      `does not state its unit`,
	} {
		if _, err := ratingOf(t, "01234500", text); err == nil || !regexp.MustCompile(want).MatchString(err.Error()) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

// The USGS expands its starred points into the other rows, and rounds them to three figures.
func TestStoredPointsGiveTheRowsOfExpandedRatings(t *testing.T) {
	for _, site := range []gauge.SiteID{"01155500", "03428200", "14365400"} {
		lines := strings.Split(string(sharedtest.Read(t, "data", "ratings", string(site)+".exsa.rdb")), "\n")
		isExpanded := func(line string) bool { return line != "" && line[0] != '#' && len(strings.Fields(line)) == 3 }
		rating, err := ratingOf(t, site, strings.Join(slices.DeleteFunc(slices.Clone(lines), isExpanded), "\n"))
		if err != nil {
			t.Fatal(err)
		}
		rows, worst := 0, 0.0
		for _, line := range lines {
			if cells := strings.Fields(line); isExpanded(line) {
				stage, _ := strconv.ParseFloat(cells[0], 64)
				flow, _ := strconv.ParseFloat(cells[2], 64)
				if got, _ := rating.Flow(stage); flow > rating.Top().Flow/20 { // shifts bend the low end
					rows, worst = rows+1, max(worst, math.Abs(got/flow-1))
				}
			}
		}
		if t.Logf("%s: %d rows, within %.4f", site, rows, worst); rows < 100 || worst > 0.01 {
			t.Fail()
		}
	}
}

func TestATableOfYearsMayNotRepeatOne(t *testing.T) {
	name, values, err := ReadYearly(saved(t, "table.txt", "Year;Paved\r\n1990;3,5\r\n1991;4\r\n"))
	if err != nil || name != "Paved" || len(values) != 2 || values[1990] != 3.5 {
		t.Errorf("got %s, %v, %v", name, values, err)
	}
	if _, _, err := ReadYearly(saved(t, "table.txt", "year,paved\n1990,3\n1990,4\n")); err == nil ||
		!strings.Contains(err.Error(), "line 3") {
		t.Errorf("got %v", err)
	}
}

func FuzzRating(f *testing.F) {
	f.Add(ratingRDB)
	f.Add(ratingTable)
	f.Fuzz(func(t *testing.T, text string) {
		rating, err := ratingOf(t, "01234500", text)
		for i := 1; err == nil && i < len(rating.Points); i++ {
			if low, high := rating.Points[i-1], rating.Points[i]; !(low.Stage < high.Stage && low.Flow < high.Flow) {
				t.Errorf("accepted %v before %v", low, high)
			}
		}
	})
}
