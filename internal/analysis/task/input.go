package task

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/freshet-hydro/freshet/internal/store"
)

// Input is something of one record that a step reads. To any other record it is a neighbour's. The zero Input is
// one that is not read, and gives the zero value.
type Input[T any] struct {
	source *source
	value  T
}

// Version is a field of a step's inputs that counts as the step's own version does.
type Version int

// Cores is a field of a step's inputs that changes no result, and so is not digested.
type Cores int

// source is what the engine knows of an input without reading it.
type source struct {
	owner  store.RecordID
	kind   Cause
	digest store.Digest
	// common covers the settings for all records that the owner's were resolved from.
	common store.Digest
	data   *Values
	// step is set for a step's result.
	step string

	// load is nil if the value is at hand. Otherwise the source serves the tasks of one Update only.
	load   func(*batch) (any, error)
	loaded any
	// reader is the attempt that has declared the input and is computing now.
	reader *attempt
}

// Attribute is a fact about a record's site.
func Attribute[T any](owner store.RecordID, value T) Input[T] {
	return Input[T]{&source{owner: owner, kind: Attributes, digest: Digest(value)}, value}
}

// Setting is one as it holds for a record. It was resolved from common, which holds for all.
func Setting[T, Common any](owner store.RecordID, value T, common Common) Input[T] {
	return Input[T]{&source{owner: owner, kind: OwnSettings, digest: Digest(value), common: Digest(common)}, value}
}

// Values stands for a record's data.
type Values struct {
	Digest store.Digest
	// Mark is stored beside the digest, for Compare to be given.
	Mark int64
	// Compare, unless nil, tells whether earlier data were Appended to or Revised.
	Compare func(ctx context.Context, db store.Reader, digest store.Digest, mark int64) (Cause, error)
}

// Data is a record's data, which are loaded only if a task that is out of date asks for them. Tasks of one record
// share what is loaded.
func Data[T any](owner store.RecordID, v Values, load func(context.Context, store.Reader) (T, error)) Input[T] {
	return Input[T]{source: &source{
		owner: owner, kind: Revised, digest: v.Digest, data: &v,
		load: func(b *batch) (any, error) { return load(b.ctx, b.db) },
	}}
}

// Memory is what a step itself has saved. It puts nothing out of date, so the step must give the same result again
// from what it has just saved.
func Memory[T any](load func(context.Context, store.Reader) (T, error)) Input[T] {
	return Input[T]{source: &source{load: func(b *batch) (any, error) { return load(b.ctx, b.db) }}}
}

func result[T any](step string, owner store.RecordID) Input[T] {
	k := key{owner, step}
	return Input[T]{source: &source{owner: owner, step: step, load: func(b *batch) (_ any, err error) {
		if value, decoded := b.values[k]; decoded {
			return value, nil
		}
		// Even a result of this batch is decoded, so that no step sees more tonight than it would tomorrow.
		text := b.pending[k].result
		if text == nil {
			if text, err = b.db.Result(b.ctx, owner, step); err != nil {
				return nil, err
			}
		}
		var value T
		if err = json.Unmarshal(text, &value); err == nil {
			b.values[k] = value
		}
		return value, err
	}}}
}

// loadFailure carries an error from Get to the engine, which makes it the task's.
type loadFailure struct{ error }

// Get returns the value, which must not be changed. If it cannot be loaded the task fails, and Get does not return.
func (in Input[T]) Get() T {
	s := in.source
	if s == nil || s.load == nil {
		return in.value
	}
	if s.reader == nil {
		panic(errors.New("an input was read by a step that has not declared it"))
	}
	s.reader.read = append(s.reader.read, s)
	value := s.loaded
	if value == nil {
		var err error
		if value, err = s.load(s.reader.batch); err != nil {
			panic(loadFailure{err})
		}
	}
	if len(s.reader.records) == 1 { // the data of a whole pool might not fit in memory
		s.loaded = value
	}
	return value.(T) //nolint:forcetypeassert // the constructors pair each source with its type
}

// All returns the value of each input.
func All[T any, In interface{ Get() T }](inputs []In) []T {
	values := make([]T, len(inputs))
	for i, in := range inputs {
		values[i] = in.Get()
	}
	return values
}
