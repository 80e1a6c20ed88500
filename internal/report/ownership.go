package report

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/freshet-hydro/freshet/internal/store"
)

// ownerName is the file that says whose pages a folder holds: a server's name, or the way from the folder to a
// database file, which stays right when the two move together.
const ownerName = ".freshet-database"

// claimFolder refuses a folder with another database's pages, and otherwise marks it as this one's.
func (r *reporter) claimFolder(ctx context.Context) error {
	root, err := filepath.Abs(r.folder.root)
	if err == nil {
		root, err = filepath.EvalSymlinks(root)
	}
	if err != nil {
		return err
	}
	place := r.Store.Place()
	if way, err := filepath.Rel(root, place); err == nil {
		place = filepath.ToSlash(way)
	}
	mark, _ := os.ReadFile(r.folder.path(ownerName)) // earlier releases left none
	owner := strings.TrimSpace(string(mark))
	if owner != place && len(r.folder.manifest) > 0 && !r.request.TakeOver {
		if owner != "" && !store.OnServer(owner) && !filepath.IsAbs(owner) {
			owner = filepath.Join(root, owner)
		}
		// Where the owner is unknown or has moved, the pages cannot be those of a database that never wrote any.
		written, err := r.Store.LastSuccesses(ctx)
		if err != nil {
			return err
		}
		if _, statErr := os.Stat(owner); statErr == nil || store.OnServer(owner) || written["report"].IsZero() {
			return fmt.Errorf("%s holds the pages of %s, and was left untouched: name another folder with --out, "+
				"or replace them with --take-over", r.folder.root, strings.TrimSpace("another database "+owner))
		}
	}
	_, err = replaceFile(r.folder.path(ownerName), []byte(place+"\n"))
	return err
}

const behindSource = "analysis"

// warnIfBehind says so, on the network page too, if the records have changed since they were analysed.
func (r *reporter) warnIfBehind(ctx context.Context) (err error) {
	var found []store.Problem
	if r.summary.Behind, err = r.Store.AnalysisIsBehind(ctx); err != nil {
		return err
	}
	if r.summary.Behind {
		const message = "the estimates are behind the data: records have changed since the last `freshet analyze`"
		r.Log.Warn(message)
		found = append(found, store.Problem{Severity: store.Warning, Message: message})
	}
	return r.Store.Write(ctx, func(tx *store.Tx) error {
		return tx.SetProblems(ctx, r.Run, behindSource, "", found...)
	})
}
