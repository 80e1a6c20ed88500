package server

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge/setting"
	"github.com/freshet-hydro/freshet/internal/ops/export"
	"github.com/freshet-hydro/freshet/internal/store"
)

const (
	apiRoot = "/api/v1/"
	// mostAtOnce requests work at a time, and others wait within their time limit.
	mostAtOnce = 4
)

// api serves every view of the data dictionary.
type api struct {
	Site
	views []store.View
	turns chan struct{}
}

func (a *api) routes(mux *http.ServeMux) {
	description := describe(a.views)
	if a.Estimate != nil {
		description.describeEstimate()
		a.estimateRoutes(mux)
	}
	mux.HandleFunc("GET "+apiRoot+"openapi.json", func(w http.ResponseWriter, _ *http.Request) {
		a.reply(w, http.StatusOK, description)
	})
	mux.HandleFunc("GET "+apiRoot+"{$}", func(w http.ResponseWriter, _ *http.Request) {
		a.show(w, http.StatusOK, "api", a.views)
	})
	var names []string
	for _, view := range a.views {
		names = append(names, view.Name)
		mux.HandleFunc("GET "+apiRoot+view.Name, a.handle(func(w http.ResponseWriter, r *http.Request) error {
			return a.page(w, r, view)
		}))
	}
	mux.HandleFunc("GET "+apiRoot, func(w http.ResponseWriter, r *http.Request) {
		a.reply(w, http.StatusNotFound, fault{fmt.Sprintf("no such route; the nearest is %s, and %s lists them",
			nearest(strings.TrimPrefix(r.URL.Path, apiRoot), names), apiRoot+"openapi.json")})
	})
}

// nearest looks only at the start of a long word, to bound the work.
func nearest(typed string, known []string) string {
	return setting.Nearest(typed[:min(len(typed), 60)], known)
}

type fault struct {
	Error string `json:"error"`
}

// mistake is an error of the one who asks.
type mistake struct{ error }

func mistakef(format string, values ...any) error { return mistake{fmt.Errorf(format, values...)} }

// handle answers a failure with its cause, as JSON.
func (a *api) handle(answer func(http.ResponseWriter, *http.Request) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if status, cause := a.bounded(r, func(r *http.Request) error { return answer(w, r) }); cause != "" {
			a.reply(w, status, fault{cause})
		}
	}
}

// bounded does a request's work in its turn and within the time limit, and gives the cause of any failure.
func (a *api) bounded(r *http.Request, work func(*http.Request) error) (status int, cause string) {
	limit := cmp.Or(a.TimeLimit, 30*time.Second)
	ctx, cancel := context.WithTimeout(r.Context(), limit)
	defer cancel()
	var err error
	select {
	case a.turns <- struct{}{}:
		defer func() { <-a.turns }()
		err = work(r.WithContext(ctx))
	case <-ctx.Done():
		err = ctx.Err()
	}
	switch _, mistaken := errors.AsType[mistake](err); {
	case err == nil:
		return http.StatusOK, ""
	case ctx.Err() != nil && strings.HasSuffix(r.URL.Path, "/estimate"):
		return http.StatusServiceUnavailable, "the gauges are still being read: ask again in a minute"
	case ctx.Err() != nil:
		return http.StatusServiceUnavailable, fmt.Sprintf(
			"the answer would take over %v: choose fewer rows, as by site_id, or use `freshet export`", limit)
	case mistaken:
		return http.StatusBadRequest, err.Error()
	}
	a.Log.Error("request failed", "route", r.URL.Path, "cause", err)
	return http.StatusInternalServerError, "the database could not be read"
}

func (s Site) reply(w http.ResponseWriter, status int, body any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	if err := json.NewEncoder(w).Encode(body); err != nil {
		s.Log.Debug("reply not delivered", "cause", err)
	}
}

// pageWriter holds back the row after a page's last, which shows that there is more.
type pageWriter struct {
	export.Writer
	room, rows int
}

func (p *pageWriter) Row(cells []any) error {
	if p.rows++; p.rows > p.room {
		return nil
	}
	return p.Writer.Row(cells)
}

// noteHeader says why a page is empty, for CSV has no place to.
const noteHeader = "Freshet-Note"

func (a *api) page(w http.ResponseWriter, r *http.Request, view store.View) error {
	ctx := r.Context()
	query, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return mistake{err}
	}
	selection, err := a.selectionOf(ctx, view, query)
	if err != nil {
		return err
	}
	var rows bytes.Buffer
	page := &pageWriter{Writer: export.NewJSON(&rows), room: selection.Limit}
	asCSV := query.Get("format") == "csv" ||
		!query.Has("format") && strings.HasPrefix(r.Header.Get("Accept"), "text/csv")
	if asCSV {
		page.Writer = export.NewCSV(&rows)
	}
	query.Set("offset", strconv.Itoa(selection.Offset+selection.Limit))
	selection.Limit++
	if err := cmp.Or(a.Store.Select(ctx, page, selection), page.Close()); err != nil {
		return err
	}
	body := struct {
		Rows json.RawMessage `json:"rows"`
		Next *string         `json:"next"`
		Note string          `json:"note,omitempty"`
	}{Rows: rows.Bytes()}
	if page.rows > page.room {
		body.Next = new(apiRoot + view.Name + "?" + query.Encode())
		w.Header().Set("Link", "<"+*body.Next+`>; rel="next"`)
	}
	if page.rows == 0 {
		if body.Note, err = a.whyEmpty(ctx, selection); err != nil {
			return err
		}
		w.Header().Set(noteHeader, body.Note[:min(len(body.Note), 500)])
	}
	w.Header().Set("Vary", "Accept")
	if !asCSV {
		a.reply(w, http.StatusOK, body)
		return nil
	}
	w.Header().Set("Content-Type", "text/csv; charset=utf-8")
	w.Header().Set("Content-Disposition", `attachment; filename="`+view.Name+`.csv"`)
	if _, err := rows.WriteTo(w); err != nil {
		a.Log.Debug("reply not delivered", "cause", err)
	}
	return nil
}
