// Package finding holds what an analysis says beside its numbers. A finding is a
// value, which programs know by its code. Its sentence is made here alone.
package finding

import "slices"

// Code names a kind of finding. A released code keeps its meaning.
type Code string

// Level says how much a finding matters.
type Level string

const (
	// Caution is a reason to doubt the numbers, and stands beside them.
	Caution Level = "caution"
	// Note says how the numbers were reached.
	Note Level = "note"
)

// Finding is one thing that a reader should know. Kind.With makes it.
type Finding struct {
	Code    Code   `json:"code"`
	Level   Level  `json:"level"`
	Message string `json:"message"`
	// Numbers are those of the message, unrounded, less any that is not finite.
	Numbers map[string]float64 `json:"numbers,omitempty"`
}

func (f Finding) String() string { return f.Message }

// List is findings in the order in which they are told.
type List []Finding

// Add appends a finding, and never to another list that shares this one's array.
func (l *List) Add(kind Kind, values ...any) { *l = append(slices.Clip(*l), kind.With(values...)) }

// Include appends those of some findings that the list does not tell already.
func (l *List) Include(findings ...Finding) {
	for _, f := range findings {
		if !slices.ContainsFunc(*l, func(told Finding) bool { return told.Message == f.Message }) {
			*l = append(slices.Clip(*l), f)
		}
	}
}

// Has reports whether any finding bears the code of a kind.
func (l List) Has(kind Kind) bool {
	return slices.ContainsFunc(l, func(f Finding) bool { return f.Code == kind.Code })
}

// Of returns the findings of one level.
func (l List) Of(level Level) List {
	return slices.DeleteFunc(slices.Clone(l), func(f Finding) bool { return f.Level != level })
}

// Messages returns the sentences of one level. It is never nil.
func (l List) Messages(level Level) []string {
	messages := []string{}
	for _, f := range l.Of(level) {
		messages = append(messages, f.Message)
	}
	return messages
}

// At returns the findings as told of another place, such as "the index gauge".
func (l List) At(place string) List {
	told := slices.Clone(l)
	for i := range told {
		told[i].Message = "at " + place + ", " + told[i].Message
	}
	return told
}
