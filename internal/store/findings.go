package store

import (
	"context"
	"encoding/json"
	"errors"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge/finding"
	"github.com/freshet-hydro/freshet/internal/method"
)

// FindingRow is a finding as the views show it.
type FindingRow struct {
	Code    finding.Code  `db:"code" json:"code"`
	Level   finding.Level `db:"level" json:"level"`
	Message string        `db:"message" json:"message"`
	Numbers *JSONText     `db:"numbers" json:"numbers,omitempty"`
}

// Caution is a row of the cautions view.
type Caution struct {
	FindingRow
	// Method is nil for a finding of the recommendation itself.
	Method *method.Name `json:"method"`
}

// JSONText is a column that holds JSON.
type JSONText string

// MarshalJSON implements json.Marshaler.
func (t JSONText) MarshalJSON() ([]byte, error) { return []byte(t), nil }

// SaveDesignFindings replaces the findings that belong to a record's recommendation, and to no one fit.
func (tx *Tx) SaveDesignFindings(ctx context.Context, record RecordID, findings finding.List) error {
	type row struct {
		Warnings string `db:"warnings"`
	}
	var rows []row
	if warnings := warningsOf(findings); warnings != nil {
		rows = append(rows, row{*warnings + "\n"})
	}
	subject := record.key().with("method", "")
	if err := errors.Join(
		tx.deleteRows(ctx, subject, "finding"), replaceRows(ctx, tx, "design_warning", record.key(), rows...),
	); err != nil {
		return err
	}
	return tx.insertFindings(ctx, subject, findings)
}

// insertFindings puts the cautions before the notes.
func (tx *Tx) insertFindings(ctx context.Context, subject key, findings finding.List) error {
	type row struct {
		FindingRow
		Position int `db:"position"`
	}
	var rows []row
	for i, f := range slices.Concat(findings.Of(finding.Caution), findings.Of(finding.Note)) {
		rows = append(rows, row{FindingRow{Code: f.Code, Level: f.Level, Message: f.Message}, i + 1})
		if len(f.Numbers) > 0 {
			numbers, err := json.Marshal(f.Numbers)
			if err != nil {
				return err
			}
			rows[i].Numbers = new(JSONText(numbers))
		}
	}
	return insertRows(ctx, tx, "finding", subject, rows...)
}

func warningsOf(findings finding.List) *string { return lines(findings.Messages(finding.Caution)) }

func notesOf(findings finding.List) *string { return lines(findings.Messages(finding.Note)) }
