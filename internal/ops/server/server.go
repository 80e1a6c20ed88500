// Package server shows the reports and a read-only API over HTTP.
package server

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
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
	// Estimate, if set, answers for places with no gauge.
	Estimate Estimator
	// TimeLimit bounds the work of one request to the API. Zero is 30 seconds.
	TimeLimit time.Duration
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
	(&api{Site: s, views: views, turns: make(chan struct{}, mostAtOnce)}).routes(mux)
	return mux, nil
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
