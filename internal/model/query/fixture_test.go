package query_test

import (
	"encoding/json"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/internal/model/query"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// house has two floors, three rooms and four meters. The attic has no meter, and the meter "spare" is nowhere and has no level.
var house = sync.OnceValue(func() *memory.Tenant {
	changes := reference.Links(
		"FLOOR/ground CONTAINS ROOM/hall", "FLOOR/ground CONTAINS ROOM/kitchen", "FLOOR/top CONTAINS ROOM/attic",
		"ROOM/hall CONTAINS METER/m1", "ROOM/kitchen CONTAINS METER/m2", "ROOM/kitchen CONTAINS METER/m3",
	)
	changes[3].Properties = json.RawMessage(`{"wall":"north"}`)
	return tenantOf(append(changes,
		put("FLOOR/ground", `{"zone":"warm"}`),
		put("ROOM/hall", `{"area":10}`), put("ROOM/kitchen", `{"area":25.5}`), put("ROOM/attic", `{"area":0}`),
		put("METER/m1", `{"kind":"gas","level":30}`), put("METER/m2", `{"kind":"water","level":10}`),
		put("METER/m3", `{"kind":"gas","level":30}`), put("METER/spare", `{"kind":"water","maker":{"name":"Acme"}}`),
	))
})

func put(entity, properties string) relations.Change {
	entityType, id, _ := strings.Cut(entity, "/")
	return relations.Change{Op: relations.OpPut, EntityType: entityType, EntityID: id, Properties: json.RawMessage(properties)}
}

func tenantOf(changes []relations.Change) *memory.Tenant {
	state, err := reference.Tenant{}.Apply(changes)
	if err != nil {
		panic(err)
	}
	return tenantFrom(reference.Tenant{}.CommitTo(state))
}

func tenantFrom(commit model.Commit) *memory.Tenant {
	editor := memory.Empty().EditAll()
	if _, err := editor.Apply(&commit); err != nil {
		panic(err)
	}
	return editor.Finish(commit.Version)
}

// usual is the options of a test that is not about them.
var usual = query.Options{
	Now: time.Date(2024, time.March, 1, 12, 0, 0, 0, time.UTC),
	Parameters: map[string]json.RawMessage{
		"one": json.RawMessage(`1`), "half": json.RawMessage(`0.5`), "below": json.RawMessage(`-1`),
		"gas": json.RawMessage(`"gas"`), "ids": json.RawMessage(`["m3","m1"]`), "torn": json.RawMessage(`[1,`),
	},
}

// ask returns the rows of an answer, with a space between them.
func ask(t testing.TB, reader model.Reader, text string, options query.Options) (string, error) {
	compiled, err := query.Compile(text)
	if err != nil {
		return "", err
	}
	var rows []string
	err = compiled.Run(t.Context(), reader, options, func(row []byte) error {
		rows = append(rows, string(row))
		return nil
	})
	return strings.Join(rows, " "), err
}

// answers is queries about the house, each with its rows as ask returns them.
type answers map[string]string

// check asks each query of memory as it is, and also as if it were any reader.
func (a answers) check(t *testing.T) {
	t.Helper()
	for text, want := range a {
		for _, reader := range []model.Reader{house(), struct{ model.Reader }{house()}} {
			got, err := ask(t, reader, text, usual)
			if assert.NoError(t, err, text) {
				assert.Equal(t, want, got, text)
			}
		}
	}
}

func compile(t testing.TB, text string) *query.Query {
	t.Helper()
	compiled, err := query.Compile(text)
	require.NoError(t, err)
	return compiled
}
