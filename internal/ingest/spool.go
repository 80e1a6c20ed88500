package ingest

import (
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// Limits of one file or reply. Within them a spool's memory is bounded.
const (
	spoolMemory  = 4 << 20
	maxSiteBytes = 32 << 20
	maxSites     = 250_000
)

// spool sorts bytes by site, keeping a few megabytes in memory and the rest in
// a temporary file. It lets a source be read to its end before anything is
// stored, however large it is and however its sites are interleaved.
type spool struct {
	// stopped returns an error once the reading is no longer wanted.
	stopped  func() error
	sites    map[gauge.SiteID]*chain
	buffered int
	file     *os.File
	fileSize int64
}

// chain is one site's bytes: blocks in the file, each of which starts with the
// extent of the one before, and then a tail in memory.
type chain struct {
	last extent
	size int
	tail []byte
}

type extent struct{ Offset, Length int64 }

var extentSize = int64(binary.Size(extent{}))

func (s *spool) add(site gauge.SiteID, data []byte) error {
	if err := s.stopped(); err != nil {
		return err
	}
	c := s.sites[site]
	if c == nil {
		if len(s.sites) == maxSites {
			return fmt.Errorf("it holds more than %d sites: split it", maxSites)
		}
		if s.sites == nil {
			s.sites = map[gauge.SiteID]*chain{}
		}
		c = &chain{}
		s.sites[site] = c
	}
	if c.size += len(data); c.size > maxSiteBytes {
		return fmt.Errorf("site %s has more rows than any record could (about %d million at most)",
			site, maxSiteBytes/daySize>>20)
	}
	if len(c.tail)+len(data) > cap(c.tail) { // doubling copies less than append's gentler growth
		c.tail = slices.Grow(c.tail, len(c.tail)+len(data))
	}
	c.tail = append(c.tail, data...)
	if s.buffered += len(data); s.buffered > spoolMemory {
		return s.spill()
	}
	return nil
}

func (s *spool) spill() (err error) {
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "freshet-spool-"); err != nil {
			return err
		}
		// Where the system allows it, even a killed run then leaves nothing behind.
		_ = os.Remove(s.file.Name())
	}
	blocks := make([]byte, 0, s.buffered)
	for _, c := range s.sites {
		if len(c.tail) == 0 {
			continue
		}
		block := extent{s.fileSize + int64(len(blocks)), int64(len(c.tail))}
		if blocks, err = binary.Append(blocks, binary.LittleEndian, c.last); err != nil {
			return err
		}
		blocks = append(blocks, c.tail...)
		c.last, c.tail = block, nil
	}
	s.fileSize, s.buffered = s.fileSize+int64(len(blocks)), 0
	_, err = s.file.Write(blocks)
	return err
}

// siteIDs returns the sites in order.
func (s *spool) siteIDs() []gauge.SiteID { return slices.Sorted(maps.Keys(s.sites)) }

// bytes returns all that was added for a site, in the order it was added.
func (s *spool) bytes(site gauge.SiteID) ([]byte, error) {
	c := s.sites[site]
	if c == nil {
		return nil, nil
	}
	if c.last.Length == 0 {
		return c.tail, nil
	}
	// Blocks are read from the last to the first, each over the header of the one after.
	data := make([]byte, extentSize+int64(c.size))
	end := int64(len(data) - len(c.tail))
	copy(data[end:], c.tail)
	for block := c.last; block.Length > 0; {
		start := end - block.Length - extentSize
		if _, err := s.file.ReadAt(data[start:end], block.Offset); err != nil {
			return nil, err
		}
		end -= block.Length
		if _, err := binary.Decode(data[start:], binary.LittleEndian, &block); err != nil {
			return nil, err
		}
	}
	return data[extentSize:], nil
}

func (s *spool) close() {
	if s.file != nil {
		_ = errors.Join(s.file.Close(), os.Remove(s.file.Name())) // it holds nothing that is wanted
	}
}
