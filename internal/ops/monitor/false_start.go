package monitor

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"time"

	"github.com/freshet-hydro/freshet/internal/report/wholefile"
	"github.com/freshet-hydro/freshet/internal/store"
)

// FalseStart is a job that could not get as far as recording a run. It is kept in a file beside the database.
type FalseStart struct {
	Job   string    `json:"job"`
	At    time.Time `json:"at"`
	Cause string    `json:"cause"`
	// Told is set once the webhook has heard of it.
	Told bool `json:"told"`
}

func (f FalseStart) String() string {
	return fmt.Sprintf("%s could not start at %s: %s", f.Job, f.At.UTC().Format(time.RFC3339), f.Cause)
}

// falseStartFile is empty for a database that is on a server, not there, or not this user's to run.
func falseStartFile(database string, backup bool) string {
	path, err := filepath.EvalSymlinks(database)
	if err != nil || store.OnServer(database) || !store.MayWrite(path) {
		return ""
	}
	name := "." + filepath.Base(path) + ".not-started"
	if backup { // which a good night of the other jobs does not mend
		name = "." + filepath.Base(path) + ".not-backed-up"
	}
	return filepath.Join(filepath.Dir(path), name)
}

func readFalseStart(file string) (f FalseStart, found bool) {
	text, err := os.ReadFile(file)
	return f, err == nil && json.Unmarshal(text, &f) == nil
}

// Tell alerts the webhook, unless it has heard of this cause, and leaves word for Check.
func (f FalseStart) Tell(ctx context.Context, log *slog.Logger, database string, settings Settings) {
	file := falseStartFile(database, f.Job == "backup")
	last, _ := readFalseStart(file)
	if f.Told = last.Told && last.Cause == f.Cause; !f.Told && settings.WebhookURL != "" {
		err := post(ctx, settings.WebhookURL, []Alert{{ID: "start/" + f.Job, Kind: "failure", Message: f.String()}})
		if f.Told = err == nil; err != nil {
			log.Error("alert not sent", "cause", err)
		}
	}
	if text, err := json.Marshal(f); err == nil && file != "" {
		if err := wholefile.WriteBytes(file, text); err != nil {
			log.Debug("`freshet status` will not show this", "cause", err)
		}
	}
}

// Started clears the word of a false start.
func Started(database, job string) { os.Remove(falseStartFile(database, job == "backup")) }

// hindrances says what has kept jobs from starting, or will.
func hindrances(db *store.Store) []string {
	reasons := db.Obstacles()
	if files := db.Files(); len(files) > 0 {
		for _, backup := range []bool{false, true} {
			if f, found := readFalseStart(falseStartFile(files[0], backup)); found {
				reasons = append(reasons, f.String())
			}
		}
	}
	return reasons
}
