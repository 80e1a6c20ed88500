package schedule

import (
	"context"
	"errors"
	"log/slog"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func mustTimetable(t *testing.T, change func(*Settings)) Timetable {
	t.Helper()
	settings := DefaultSettings()
	settings.TimeZone = "UTC"
	change(&settings)
	table, err := settings.Timetable()
	if err != nil {
		t.Fatal(err)
	}
	return table
}

func TestDaylightSaving(t *testing.T) {
	for _, c := range []struct{ zone, expression, from, want string }{
		{"America/Detroit", "30 2 * * *", "2027-03-13T12:00:00Z", "03-14 03:00 -04, 03-15 02:30 -04, 03-16 02:30 -04"},
		{"America/Detroit", "30 1 * * *", "2027-11-06T12:00:00Z", "11-07 01:30 -04, 11-08 01:30 -05, 11-09 01:30 -05"},
		{"America/Detroit", "0,30 2 * * *", "2027-03-13T12:00:00Z",
			"03-14 03:00 -04, 03-15 02:00 -04, 03-15 02:30 -04"},
		{"America/Detroit", "30 * * * *", "2027-11-07T05:00:00Z", "11-07 01:30 -04, 11-07 01:30 -05, 11-07 02:30 -05"},
		{"Europe/Berlin", "30 2 * * *", "2027-10-30T12:00:00Z", "10-31 02:30 +02, 11-01 02:30 +01, 11-02 02:30 +01"},
		{"America/Santiago", "@daily", "2027-09-04T12:00:00Z", "09-05 01:00 -03, 09-06 00:00 -03, 09-07 00:00 -03"},
	} {
		entry := mustTimetable(t, func(s *Settings) { s.TimeZone, s.Ingest = c.zone, c.expression }).Entries[0]
		at, _ := time.Parse(time.RFC3339, c.from)
		var times []string
		for range 3 {
			at = entry.Next(at)
			times = append(times, at.Format("01-02 15:04 -07"))
		}
		if got := strings.Join(times, ", "); got != c.want {
			t.Errorf("%s in %s:\n got %s\nwant %s", c.expression, c.zone, got, c.want)
		}
	}
}

func TestWrongSettingsAreNamed(t *testing.T) {
	for key, change := range map[string]func(*Settings){
		"ingest":     func(s *Settings) { s.Ingest = "nightly" },
		"analyze":    func(s *Settings) { s.Analyze = "0 0 30 2 *" },
		"report":     func(s *Settings) { s.Report = "TZ=UTC" },
		"time_zone":  func(s *Settings) { s.TimeZone = "Michigan" },
		"time_limit": func(s *Settings) { s.TimeLimit = "6" },
	} {
		settings := DefaultSettings()
		change(&settings)
		if _, err := settings.Timetable(); err == nil || !strings.HasPrefix(err.Error(), key) {
			t.Errorf("%s: %v", key, err)
		}
	}
}

// expectRuns lets a daemon run on a simulated clock, from midnight on 1 January 2000.
func expectRuns(t *testing.T, d Daemon, table Timetable, past map[string]Past, span time.Duration, want ...string) {
	t.Helper()
	var runs []string
	work := d.Do
	d.Log, d.Announce = slog.New(slog.DiscardHandler), func(string, time.Time) {}
	d.Do = func(ctx context.Context, job string) error {
		runs = append(runs, time.Now().UTC().Format("2 15:04 ")+job)
		return work(ctx, job)
	}
	ctx, cancel := context.WithTimeout(t.Context(), span)
	defer cancel()
	if d.Run(ctx, table, past); !slices.Equal(runs, want) {
		t.Errorf("runs\n got %q\nwant %q", runs, want)
	}
}

func taking(span time.Duration) func(context.Context, string) error {
	return func(ctx context.Context, _ string) error {
		select {
		case <-ctx.Done():
		case <-time.After(span):
		}
		return errors.New("a failure does not stop the next job")
	}
}

func TestJobsRunInOrderWithOneCatchUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		now := time.Now()
		past := map[string]Past{
			"ingest": {Started: now.AddDate(0, 0, -9)}, "analyze": {Started: now.Add(-time.Hour), Unfinished: true},
		}
		expectRuns(t, Daemon{Do: taking(10 * time.Minute)}, mustTimetable(t, func(*Settings) {}), past, 24*time.Hour,
			"1 00:00 ingest", "1 00:10 analyze", "1 02:30 ingest", "1 02:40 analyze", "1 02:50 report")
	})
}

func TestALongJobIsStoppedAtItsLimitAndNeverOverlaps(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		table := mustTimetable(t, func(s *Settings) {
			s.Ingest, s.Analyze, s.Report, s.TimeLimit = "@hourly", "", "", "150m"
		})
		expectRuns(t, Daemon{Do: taking(100 * time.Hour)}, table, nil,
			8*time.Hour, "1 01:00 ingest", "1 04:00 ingest", "1 07:00 ingest")
	})
}

func TestAJobThatCannotStartStaysDue(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		busy := []error{ErrNotStarted, ErrNotStarted, nil, nil}
		do := func(context.Context, string) (err error) {
			err, busy = busy[0], busy[1:]
			return err
		}
		expectRuns(t, Daemon{Do: do}, mustTimetable(t, func(s *Settings) { s.Report = "" }), nil, 5*time.Hour,
			"1 02:30 ingest", "1 02:31 ingest", "1 02:32 ingest", "1 02:32 analyze")
	})
}

func TestReloadTakesAGoodTimetableAndSurvivesABadOne(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		signals, reloads := make(chan os.Signal, 2), 0
		signals <- os.Interrupt
		signals <- os.Interrupt
		reload := func() (Timetable, error) {
			if reloads++; reloads > 1 {
				return Timetable{}, errors.New("a typing error")
			}
			return mustTimetable(t, func(s *Settings) { s.Ingest, s.Analyze, s.Report = "", "", "0 5 * * *" }), nil
		}
		expectRuns(t, Daemon{Do: taking(0), Reload: reload, Reloads: signals},
			mustTimetable(t, func(*Settings) {}), nil, 24*time.Hour,
			"1 05:00 report")
	})
}

// Zone files list changes up to 2037 at most, and give a rule from then on.
func TestTheEndOfALeapYearUnderAZonesRule(t *testing.T) {
	for _, zone := range []string{"America/Detroit", "Australia/Sydney"} {
		entry := mustTimetable(t, func(s *Settings) { s.TimeZone = zone }).Entries[0]
		at := time.Date(2040, time.December, 28, 2, 30, 0, 0, entry.zone)
		for range 6 {
			want := at.AddDate(0, 0, 1)
			if at = entry.Next(at); !at.Equal(want) {
				t.Errorf("%s: %v, want %v", zone, at, want)
			}
		}
	}
}

func TestSevenIsSunday(t *testing.T) {
	for weekdays, want := range map[string]string{"7": "0", "5-7": "5,6,0", "1-7/2": "1,3,5,0", "mon,7": "mon,0"} {
		if got := withSundayAsZero("7 7 7 7 " + weekdays); got != "7 7 7 7 "+want {
			t.Errorf("%s is %s", weekdays, got)
		}
	}
}
