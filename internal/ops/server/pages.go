package server

import (
	_ "embed" // for pages.html
	"html/template"
	"net/http"

	"github.com/freshet-hydro/freshet/reports/templates"
)

//go:embed pages.html
var pagesText string

// pages are the server's own, in the reports' built-in style.
var pages = template.Must(template.New("").Funcs(template.FuncMap{
	"needsSite": needsSite,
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
