// Package server shows the reports and a read-only JSON API over HTTP.
package server

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/freshet-hydro/freshet/internal/ops/monitor"
	"github.com/freshet-hydro/freshet/internal/store"
)

// Site is what is served.
type Site struct {
	Store *store.Store
	// Reports is the folder of the reports.
	Reports string
	Status  func(context.Context) (monitor.Status, error)
	Log     *slog.Logger
}

// Handler returns the routes.
func (s Site) Handler(ctx context.Context) (http.Handler, error) {
	views, err := s.Store.Views(ctx)
	if err != nil {
		return nil, err
	}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /", s.report)
	monitor.Routes(mux, s.Status)
	s.apiRoutes(mux, slices.DeleteFunc(views, func(v store.View) bool { return !slices.Contains(published, v.Name) }))
	return mux, nil
}

// report serves only the kinds of file that reports are made of, in case the
// folder also holds the database or the configuration.
func (s Site) report(w http.ResponseWriter, r *http.Request) {
	name := r.URL.Path
	if strings.HasSuffix(name, "/") {
		name += "index.html"
	}
	folder, err := os.OpenRoot(s.Reports)
	if err != nil {
		http.Error(w, "There are no reports yet: run `freshet report`. The API is at "+apiRoot+"openapi.json.",
			http.StatusNotFound)
		return
	}
	defer folder.Close()
	if !slices.Contains([]string{".html", ".pdf", ".svg", ".png", ".jpg", ".css", ".js"}, path.Ext(name)) {
		http.NotFound(w, r)
		return
	}
	file, err := folder.Open(name[1:])
	if err != nil {
		http.NotFound(w, r)
		return
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		w.Header().Set("Cache-Control", "no-cache")
		http.ServeContent(w, r, name, info.ModTime(), file)
		return
	}
	http.NotFound(w, r)
}

// Serve answers on a listener until ctx ends, then lets open requests finish.
func Serve(ctx context.Context, listener net.Listener, handler http.Handler) error {
	address, _ := listener.Addr().(*net.TCPAddr)
	server := &http.Server{
		ReadHeaderTimeout: 10 * time.Second, WriteTimeout: 5 * time.Minute,
		IdleTimeout: time.Minute, MaxHeaderBytes: 64 << 10,
		Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			// A page elsewhere could point its own name at loopback, and read the answers.
			if address != nil && address.IP.IsLoopback() && !isLocal(r.Host) {
				http.Error(w, fmt.Sprintf("This server answers only to localhost and %s.", address.IP),
					http.StatusMisdirectedRequest)
				return
			}
			w.Header().Set("X-Content-Type-Options", "nosniff")
			handler.ServeHTTP(w, r)
		}),
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
	defer cancel()
	if err := server.Shutdown(grace); !errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return server.Close()
}

func isLocal(host string) bool {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	return strings.EqualFold(host, "localhost") || net.ParseIP(strings.Trim(host, "[]")).IsLoopback()
}
