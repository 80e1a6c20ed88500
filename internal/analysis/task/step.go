// Package task redoes work only when what it reads has changed, and knows why.
//
// A step is a function of one struct, its inputs. Each field is an [Input] or else a setting, and the engine digests
// them all, so a step cannot use what it did not declare. One step's result can be another's input: if it comes out
// as it was, nothing after it runs. The package knows nothing of what the steps compute.
package task

import (
	"context"
	"encoding/json"

	"github.com/freshet-hydro/freshet/internal/store"
)

// Step is work on one record.
type Step[In, Out any] struct {
	Name string
	// Version rises whenever the same inputs would give another result.
	Version Version
	// Kept stores the result, as JSON, for later steps to read. They see no field that JSON leaves out.
	Kept bool
	// Quiet marks a step whose running is no news: it counts as no refit, and puts no page out of date.
	Quiet bool

	Compute func(In) (Out, error)
	// Save, unless nil, replaces the step's rows. Given the zero Out, it removes them.
	Save func(context.Context, Writer, Out) error
}

// Pool is work on several records together. It gives a result for the whole and, unless it has neither Kept nor
// Save, one for each record in order.
type Pool[In, Whole, Each any] struct {
	Name        string
	Version     Version
	Kept, Quiet bool

	Compute func(In) (Whole, []Each, error)
	// SaveWhole is given the first record's Writer.
	SaveWhole func(context.Context, Writer, Whole) error
	Save      func(context.Context, Writer, Each) error
}

// None is the result of a Pool that has none of that sort.
type None struct{}

// Writer is where one record's rows are saved.
type Writer struct {
	*store.Tx
	Run    store.RunID
	Record store.Record
	// Pool is all the records of the task.
	Pool []store.RecordID
	// Cause is why the step was done again. It is zero the first time.
	Cause Cause
}

// Task is a step with its inputs, for the Engine to do if they have changed. The zero Task does nothing.
type Task struct {
	// Redo, unless zero, has the task done even if no input has changed, and is then its cause.
	Redo Cause

	step    string
	quiet   bool
	records []store.Record
	declared
	// withdrawn is set on a task that removes a step's results.
	withdrawn bool
	compute   func() (outcome, error)
}

// outcome is what a task computed.
type outcome struct {
	// results is the JSON of each record's result, if they are kept.
	results [][]byte
	save    func(context.Context, []Writer) error
}

// For returns the step's task at a record.
func (s Step[In, Out]) For(record store.Record, in In) Task {
	return s.pool().For([]store.Record{record}, in)
}

// Off returns the task that removes the step's results from a record, if it has any.
func (s Step[In, Out]) Off(record store.Record) Task { return s.pool().Off(record) }

// Result is what a Kept step gave for a record.
func (s Step[In, Out]) Result(record store.RecordID) Input[Out] { return result[Out](s.Name, record) }

func (s Step[In, Out]) pool() Pool[In, None, Out] {
	return Pool[In, None, Out]{
		Name: s.Name, Version: s.Version, Kept: s.Kept, Quiet: s.Quiet, Save: s.Save,
		Compute: func(in In) (None, []Out, error) {
			out, err := s.Compute(in)
			return None{}, []Out{out}, err
		},
	}
}

// For returns the pool's task at some records. A change in the inputs of any of them puts it out of date.
func (p Pool[In, Whole, Each]) For(records []store.Record, in In) Task {
	t := Task{step: p.Name, quiet: p.Quiet, records: records, declared: declare(p.Version, &in)}
	if p.Kept {
		t.version += shapeOf[Each]()
	}
	t.compute = func() (o outcome, err error) {
		whole, each, err := p.Compute(in)
		for i := 0; p.Kept && i < len(records) && err == nil; i++ {
			o.results = append(o.results, nil)
			o.results[i], err = json.Marshal(each[i])
		}
		o.save = func(ctx context.Context, writers []Writer) (err error) {
			if p.SaveWhole != nil {
				err = p.SaveWhole(ctx, writers[0], whole)
			}
			for i := 0; p.Save != nil && i < len(writers) && err == nil; i++ {
				err = p.Save(ctx, writers[i], each[i])
			}
			return err
		}
		return o, err
	}
	return t
}

// Off returns the task that removes the pool's results from one record, if it has any.
func (p Pool[In, Whole, Each]) Off(record store.Record) Task {
	remove := func(ctx context.Context, writers []Writer) error {
		if p.Save == nil {
			return nil
		}
		return p.Save(ctx, writers[0], *new(Each))
	}
	return Task{
		step: p.Name, quiet: p.Quiet, records: []store.Record{record}, withdrawn: true,
		compute: func() (outcome, error) { return outcome{save: remove}, nil },
	}
}

// Result is what a Kept pool gave for one of its records.
func (p Pool[In, Whole, Each]) Result(record store.RecordID) Input[Each] {
	return result[Each](p.Name, record)
}
