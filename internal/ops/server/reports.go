package server

import (
	"bytes"
	"io"
	"net/http"
	"os"
	"path"
	"slices"
	"strings"
)

// These are where a page has room for what only a server can honour.
const (
	apiSlot       = `<template id="api"></template>`
	estimatorSlot = `<template id="estimator"></template>`
)

// report serves only the kinds of file that reports are made of, in case the
// folder also holds the database or the configuration.
func (s Site) report(w http.ResponseWriter, r *http.Request) {
	name := r.URL.Path
	if strings.HasSuffix(name, "/") {
		name += "index.html"
	}
	w.Header().Set("Link", "<"+apiRoot+`openapi.json>; rel="service-desc"`)
	if !slices.Contains([]string{".html", ".pdf", ".svg", ".png", ".jpg", ".css", ".js"}, path.Ext(name)) {
		http.NotFound(w, r)
		return
	}
	file, err := os.OpenInRoot(s.Reports, name[1:])
	if err != nil {
		if name == "/index.html" {
			s.show(w, http.StatusNotFound, "absent", nil)
		} else {
			http.NotFound(w, r)
		}
		return
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil || !info.Mode().IsRegular() {
		http.NotFound(w, r)
		return
	}
	var content io.ReadSeeker = file
	if path.Ext(name) == ".html" {
		page, err := io.ReadAll(file)
		if err != nil {
			http.Error(w, "The page could not be read.", http.StatusInternalServerError)
			return
		}
		content = bytes.NewReader(s.fill(r, page))
	}
	w.Header().Set("Cache-Control", "no-cache")
	http.ServeContent(w, r, name, info.ModTime(), content)
}

// fill puts into a page what it cannot have as a file.
func (s Site) fill(r *http.Request, page []byte) []byte {
	if s.Estimate != nil && bytes.Contains(page, []byte(estimatorSlot)) {
		var form bytes.Buffer
		if err := pages.ExecuteTemplate(&form, "estimator", s.newForm(r)); err == nil {
			page = bytes.Replace(page, []byte(estimatorSlot), form.Bytes(), 1)
		}
	}
	return bytes.Replace(page, []byte(apiSlot), []byte(`<a href="`+apiRoot+`">API</a>`), 1)
}
