package config

import "github.com/freshet-hydro/freshet/internal/ingest"

// IngestSections are the sections of the ingest job.
type IngestSections ingest.Settings

func defaultIngestSections() IngestSections { return IngestSections(ingest.DefaultSettings()) }

func (s IngestSections) validate() error { return ingest.Settings(s).Validate() }

func (s *IngestSections) eachPath(visit func(*string)) {
	for i := range s.Files.Paths {
		visit(&s.Files.Paths[i])
	}
	for i := range s.Files.Sources {
		visit(&s.Files.Sources[i].Path)
	}
}
