// Package schedule runs jobs on cron expressions, one at a time.
package schedule

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"
	_ "time/tzdata" // Windows and bare containers have no zone files

	"github.com/robfig/cron/v3"
)

// Settings say when each job runs.
type Settings struct {
	// Ingest, Analyze, Report and Backup are cron expressions; an empty one never runs.
	Ingest  string `toml:"ingest"`
	Analyze string `toml:"analyze"`
	Report  string `toml:"report"`
	Backup  string `toml:"backup"`
	// TimeZone is an IANA name, or Local for the machine's own.
	TimeZone string `toml:"time_zone"`
	// TimeLimit stops a job that runs longer, such as "6h".
	TimeLimit string `toml:"time_limit"`
}

// DefaultSettings run the three jobs in order at 02:30.
func DefaultSettings() Settings {
	const nightly = "30 2 * * *"
	return Settings{Ingest: nightly, Analyze: nightly, Report: nightly, TimeZone: "Local", TimeLimit: "12h"}
}

// Timetable is Settings made ready to use.
type Timetable struct {
	// Entries are in the order in which jobs that are due together run.
	Entries []Entry
	Limit   time.Duration
}

// Entry is the times of one job.
type Entry struct {
	Job      string
	schedule cron.Schedule
	zone     *time.Location
}

// Timetable names the first setting that is wrong.
func (s Settings) Timetable() (Timetable, error) {
	zone, err := time.LoadLocation(s.TimeZone)
	if err != nil {
		return Timetable{}, fmt.Errorf("time_zone %q is not a name such as America/Detroit, UTC or Local", s.TimeZone)
	}
	var table Timetable
	if table.Limit, err = time.ParseDuration(s.TimeLimit); err != nil || table.Limit <= 0 {
		return Timetable{}, fmt.Errorf(`time_limit %q is not a span such as "90m" or "6h"`, s.TimeLimit)
	}
	for _, job := range []struct{ name, expression string }{{"ingest", s.Ingest},
		{"analyze", s.Analyze}, {"report", s.Report}, {"backup", s.Backup}} {
		if job.expression == "" {
			continue
		}
		schedule, err := parse(job.expression)
		if err != nil {
			return Timetable{}, fmt.Errorf("%s = %q is not a cron expression: %w", job.name, job.expression, err)
		}
		table.Entries = append(table.Entries, Entry{job.name, schedule, zone})
	}
	return table, nil
}

func parse(expression string) (cron.Schedule, error) {
	if strings.Contains(expression, "TZ=") {
		return nil, errors.New("give the zone as time_zone")
	}
	schedule, err := cron.ParseStandard(withSundayAsZero(expression))
	if err == nil && schedule.Next(time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC)).IsZero() {
		err = errors.New("no such date ever comes")
	}
	return schedule, err
}

// toSeven matches a weekday of 7, or a range that ends with it.
var toSeven = regexp.MustCompile(`^(?:([0-7])-)?7(?:/([1-7]))?$`)

// withSundayAsZero respells 7, which crontabs take for Sunday and the cron library does not.
func withSundayAsZero(expression string) string {
	fields := strings.Fields(expression)
	if len(fields) != 5 {
		return expression
	}
	var weekdays []string
	for item := range strings.SplitSeq(fields[4], ",") {
		match := toSeven.FindStringSubmatch(item)
		if match == nil {
			weekdays = append(weekdays, item)
			continue
		}
		for day, step := cmp.Or(match[1], "7")[0]-'0', cmp.Or(match[2], "1")[0]-'0'; day <= 7; day += step {
			weekdays = append(weekdays, fmt.Sprint(day%7))
		}
	}
	return strings.Join(append(fields[:4], strings.Join(weekdays, ",")), " ")
}

// Next returns the job's first time after t. A time of day that the clocks
// skip comes as soon as they have jumped, and one that they repeat comes once;
// the cron library alone would drop the first and run the second twice.
func (e Entry) Next(t time.Time) time.Time {
	const everyHour = 1<<24 - 1
	if spec, ok := e.schedule.(*cron.SpecSchedule); !ok || spec.Hour&everyHour == everyHour {
		return e.schedule.Next(t.In(e.zone))
	}
	for wall := wallClock(t.In(e.zone)); ; {
		wall = e.schedule.Next(wall)
		if next := e.firstInstant(wall); next.After(t) {
			return next
		}
	}
}

// wallClock returns what the clocks show at t, as a time in UTC.
func wallClock(t time.Time) time.Time {
	_, offset := t.Zone()
	return t.UTC().Add(time.Duration(offset) * time.Second)
}

// firstInstant returns when the clocks first show wall or later.
func (e Entry) firstInstant(wall time.Time) time.Time {
	for t := wall.Add(-24 * time.Hour).In(e.zone); ; {
		_, change := t.ZoneBounds()
		// Past a zone's listed changes, Go ends a leap year's last period a day early.
		if !change.IsZero() && !change.After(t) {
			change = t.Add(time.Hour)
		}
		shown := t.Add(max(0, wall.Sub(wallClock(t))))
		if change.IsZero() || shown.Before(change) {
			return shown
		}
		t = change
	}
}
