package server

import (
	_ "embed" // for pages.html
	"fmt"
	"html/template"
	"net/http"
	"reflect"

	"github.com/freshet-hydro/freshet/internal/report"
	"github.com/freshet-hydro/freshet/reports/templates"
)

//go:embed pages.html
var pagesText string

// pages are the server's own, in the reports' built-in style.
var pages = template.Must(template.New("").Funcs(template.FuncMap{
	"needsSite": needsSite,
	"flow":      report.Flow,
	"percent":   func(share any) string { return fmt.Sprintf("%.4g", 100*reflect.ValueOf(share).Float()) },
	"style": func(name string) (template.CSS, error) {
		text, err := templates.Files.ReadFile(name)
		return template.CSS(text), err
	},
}).Parse(pagesText))

func (s Site) show(w http.ResponseWriter, status int, page string, data any) {
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.WriteHeader(status)
	if err := pages.ExecuteTemplate(w, page, data); err != nil {
		s.Log.Debug("page not delivered", "cause", err)
	}
}
