package wire

import (
	"encoding/json"

	"github.com/armp/armp/relations"
)

// Query takes a [QueryRequest] and answers with a [QueryPage].
const Query = "query"

// MaxParameters is how many parameters a query may be sent with.
const MaxParameters = 1000

// Parameters is the values that a query names with $, each as JSON.
type Parameters map[string]json.RawMessage

// Statement is a query's text, with its parameters.
type Statement struct {
	Query      string     `json:"query"`
	Parameters Parameters `json:"parameters,omitempty"`
}

// QueryRequest asks for one page of a query's rows.
type QueryRequest struct {
	Statement
	At relations.At `json:"at,omitzero"`
	// Explain asks for the plan in place of the rows.
	Explain bool `json:"explain,omitempty"`
	Paging
}

// QueryPage is some rows of an answer.
type QueryPage struct {
	Revision int64    `json:"revision"`
	Columns  []string `json:"columns"`
	// Rows are JSON arrays, with a value for each column.
	Rows []json.RawMessage `json:"rows"`
	// Warnings are only on the first page.
	Warnings      []string `json:"warnings,omitempty"`
	Plan          []string `json:"plan,omitempty"`
	NextPageToken string   `json:"nextPageToken,omitempty"`
}

// AppendCells appends the values of a row to cells. They share its memory.
func AppendCells(cells []json.RawMessage, row json.RawMessage) ([]json.RawMessage, error) {
	r := reader{scanner: scanner{json: row}}
	before := len(cells)
	if r.values(&cells) && r.at == len(row) {
		return cells, nil
	}
	var decoded []json.RawMessage
	err := json.Unmarshal(row, &decoded)
	return append(cells[:before], decoded...), err
}
