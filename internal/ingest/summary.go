package ingest

import (
	"fmt"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/store"
)

// Rows accounts for rows: Read is Stored + Duplicate + Skipped.
type Rows struct {
	Read int `json:"read"`
	store.RowCounts
	// Revised is the part of Stored that replaced another value.
	Revised int `json:"revised"`
	// Withdrawn counts stored values that were pruned. They are not rows read.
	Withdrawn int `json:"withdrawn"`
	// Rescaled counts the records of which much was replaced by values many times larger or smaller.
	Rescaled int `json:"records_rescaled,omitempty"`
}

func (r *Rows) add(counts Rows) {
	r.Read += counts.Stored + counts.Duplicate + counts.Skipped
	r.Stored += counts.Stored
	r.Duplicate += counts.Duplicate
	r.Skipped += counts.Skipped
	r.Revised += counts.Revised
	r.Withdrawn += counts.Withdrawn
	r.Rescaled += counts.Rescaled
}

func (o outcome) rows() Rows {
	return Rows{RowCounts: o.RowCounts, Revised: o.revised, Withdrawn: o.withdrawn, Rescaled: o.rescaled}
}

func (r Rows) String() string {
	revised, withdrawn := "", ""
	if r.Withdrawn > 0 {
		withdrawn = fmt.Sprintf("; %s withdrawn", gauge.Count(r.Withdrawn, "value"))
	}
	if r.Revised > 0 {
		revised = fmt.Sprintf(" (%d revised)", r.Revised)
	}
	return fmt.Sprintf("%s read, %d stored%s, %d duplicate, %d skipped%s",
		gauge.Count(r.Read, "row"), r.Stored, revised, r.Duplicate, r.Skipped, withdrawn)
}

// FileStatus is what became of a file.
type FileStatus string

// The statuses of a file.
const (
	Loaded    FileStatus = "loaded"
	Unchanged FileStatus = "unchanged"
	// Withdrawn is a file that was forgotten or undone, and has not changed or been asked for since.
	Withdrawn FileStatus = "withdrawn"
	Ignored   FileStatus = "ignored"
	Failed    FileStatus = "failed"
)

// File is the account of one file.
type File struct {
	Path   string     `json:"path"`
	Status FileStatus `json:"status"`
	Format string     `json:"format,omitempty"`
	// MovedFrom is where the file was when it was last loaded, if elsewhere.
	MovedFrom string `json:"moved_from,omitempty"`
	// Understood says in a line what was read, and from which columns.
	Understood string          `json:"understood,omitempty"`
	Sites      int             `json:"sites,omitempty"`
	Rows       Rows            `json:"rows"`
	Problems   []store.Problem `json:"problems,omitempty"`
	// Extents is filled if the Request asked for it.
	Extents []Extent `json:"records,omitempty"`
}

// Extent describes the daily values or the peaks of one record in a file.
type Extent struct {
	gauge.Record
	Kind    store.Kind `json:"kind"`
	Values  int        `json:"values"`
	First   string     `json:"first_date"`
	Last    string     `json:"last_date"`
	Highest float64    `json:"highest"`
	// Unit is that of Highest and of the database, FileUnit that of the file.
	Unit     gauge.Unit `json:"unit"`
	FileUnit gauge.Unit `json:"file_unit"`
}

// extentOf returns the extent of rows in order of date, if any has a value.
func extentOf[T any](record gauge.Record, kind store.Kind, rows []T, see func(T) intake.Observation) []Extent {
	extent := Extent{Record: record, Kind: kind}
	var first, last intake.Observation
	for _, row := range rows {
		if o := see(row); !o.Missing {
			if extent.Values++; extent.Values == 1 || o.Value > extent.Highest {
				extent.Highest = o.Value
			}
			if extent.Values == 1 || first.IsUndated() {
				first = o
			}
			last = o
		}
	}
	if extent.Values == 0 {
		return nil
	}
	if !last.IsUndated() {
		extent.First, extent.Last = first.Date().String(), last.Date().String()
	}
	return []Extent{extent}
}

// Pull is the account of a pull from the feed.
type Pull struct {
	Sites    int `json:"sites"`
	NewSites int `json:"new_sites"`
	Failed   int `json:"failed"`
	// FailedAreas counts the areas whose gauges could not be listed.
	FailedAreas int `json:"failed_areas"`
	Requests    int `json:"requests"`
	// SiteIDs is filled in place of pulling them, if the Request asked for a description.
	SiteIDs []gauge.SiteID `json:"site_ids,omitempty"`
}

// Summary is what an ingest did.
type Summary struct {
	// Run is what `freshet undo` takes.
	Run   store.RunID `json:"run_id,omitempty"`
	Rows  Rows        `json:"rows"`
	Files []File      `json:"files,omitempty"`
	Feed  *Pull       `json:"feed,omitempty"`
}

func (s Summary) countFiles(status FileStatus) (n int) {
	for _, file := range s.Files {
		n += oneIf(file.Status == status)
	}
	return n
}

// Failures counts the files and sites that failed.
func (s Summary) Failures() int {
	if s.Feed != nil {
		return s.countFiles(Failed) + s.Feed.Failed + s.Feed.FailedAreas
	}
	return s.countFiles(Failed)
}

func (s Summary) String() string {
	var parts []string
	for _, status := range []FileStatus{Loaded, Unchanged, Withdrawn, Ignored, Failed} {
		if n := s.countFiles(status); n > 0 {
			parts = append(parts, fmt.Sprintf("%s %s", gauge.Count(n, "file"), status))
		}
	}
	moved := 0
	for _, file := range s.Files {
		moved += oneIf(file.MovedFrom != "")
	}
	if moved > 0 {
		parts = append(parts, fmt.Sprint(moved, " moved"))
	}
	if f := s.Feed; f != nil {
		parts = append(parts, fmt.Sprintf("%s (%d new, %d failed) in %s",
			gauge.Count(f.Sites, "USGS site"), f.NewSites, f.Failed, gauge.Count(f.Requests, "request")))
		if f.FailedAreas > 0 {
			parts = append(parts, gauge.Count(f.FailedAreas, "area")+" not searched")
		}
	}
	if len(parts) == 0 {
		return "no files or feeds to load"
	}
	return strings.TrimSuffix(strings.Join(parts, ", ")+"; "+s.Rows.String()+"; "+s.Alarm(), "; ")
}

// Alarm is empty unless the run looks like a slip.
func (s Summary) Alarm() string {
	if s.Rows.Rescaled == 0 || s.Run == 0 {
		return ""
	}
	return fmt.Sprintf("much of %s was replaced by values many times larger or smaller, which %s takes back",
		gauge.Count(s.Rows.Rescaled, "record"), undoCommand(s.Run))
}
