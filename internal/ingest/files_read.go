package ingest

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"os"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source"
	"github.com/freshet-hydro/freshet/internal/store"
)

// parsedFile is a file that has been read to its end, but not yet stored.
type parsedFile struct {
	entry
	reading
	err    error
	source store.Source
	// unchanged is set if the file needed no reading.
	unchanged bool
	// withdrawnBy is the run that keeps it out, or 0.
	withdrawnBy store.RunID
	staging     *staging
	summary     source.Summary
	// supplied are the sites and records that earlier contents of the file spoke of.
	supplied map[gauge.SiteID][]gauge.Record
}

// read puts any fault of the file in the result's err.
func (l *fileLoader) read(ctx context.Context, e entry) *parsedFile {
	r := &parsedFile{
		entry: e, reading: l.settings.readingOf(e.location, l.hints), err: e.fault,
		staging: newStaging(ctx, l.env.Store.Units()),
	}
	earlier, known, err := l.env.Store.SourceAt(ctx, e.location)
	if r.source = earlier; err != nil {
		r.err = err
	}
	if r.err == nil {
		r.err = l.parse(ctx, r, known)
	}
	if r.err == nil && known && !r.unchanged {
		r.supplied, r.err = l.env.Store.Supplied(ctx, earlier.ID)
	}
	//nolint:errorlint // only a bare one says nothing but the path
	if pathErr, ok := r.err.(*os.PathError); ok && pathErr.Path == e.path {
		r.err = pathErr.Err
	}
	return r
}

func (l *fileLoader) parse(ctx context.Context, r *parsedFile, known bool) error {
	before, err := os.Stat(r.path)
	if err != nil {
		return err
	}
	// A new file is read first, so that one past the limits is refused quickly.
	regular, digest := before.Mode().IsRegular(), ""
	if known && regular {
		if digest, err = digestOf(r.path); err != nil {
			return err
		}
		if r.withdrawnBy, err = l.withdrawnBy(ctx, r, digest); err != nil || r.withdrawnBy != 0 {
			return err
		}
		if r.unchanged = !l.request.Full && !r.source.Withdrawn && r.source.Complete && r.source.Digest == digest &&
			r.source.Reading == r.fingerprint(); r.unchanged {
			return nil
		}
	}
	if r.summary, err = source.Read(r.path, r.hints, r.staging); err != nil {
		return err
	}
	if !known && regular {
		if digest, err = digestOf(r.path); err != nil {
			return err
		}
	}
	if after, err := os.Stat(r.path); regular &&
		(err != nil || after.Size() != before.Size() || !after.ModTime().Equal(before.ModTime())) {
		return errors.New("the file changed while it was being read; load it again when it is complete")
	}
	run := r.source.Run
	if digest != r.source.Digest || !regular || r.source.Withdrawn {
		run = l.ageOf(r)
	}
	r.source = store.Source{Location: r.location, Origin: store.File, Content: store.Content{
		Format: r.summary.Format, Size: before.Size(), Digest: digest, Reading: r.fingerprint(), Run: run,
	}}
	return nil
}

func digestOf(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	return hex.EncodeToString(hash.Sum(nil)), err
}

// readAhead reads files on the job's workers and hands them to use in order.
func (l *fileLoader) readAhead(ctx context.Context, entries []entry, use func(*parsedFile) error) (err error) {
	const mostReaders = 4 // more would only wait for the one writer
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	queue := make(chan chan *parsedFile, min(max(l.env.Workers, 1), mostReaders)-1)
	go func() {
		defer close(queue)
		for _, e := range entries {
			if ctx.Err() != nil {
				return
			}
			slot := make(chan *parsedFile, 1)
			queue <- slot
			go func() { slot <- l.read(ctx, e) }()
		}
	}()
	for slot := range queue {
		r := <-slot
		if err == nil {
			err = ctx.Err()
		}
		if err == nil {
			err = use(r)
		}
		if r.staging.close(); err != nil {
			stop()
		}
	}
	if err == nil {
		err = ctx.Err()
	}
	return err
}
