package batchfile_test

import (
	"bytes"
	"encoding/binary"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/cli/batchfile"
	"github.com/armp/armp/internal/testkit/fuzzkit"
	"github.com/armp/armp/relations"
)

const (
	first  = `{"op":"delete","entityType":"ROOM","entityId":"Küche 🍳"}`
	second = `{"entityType":"ROOM","entityId":"2","op":"delete"}`
	batch  = `{"changes":[` + first + ",\r\n" + second + `]}`
)

func inUTF16(order binary.AppendByteOrder, text string) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestReadTakesEveryForm(t *testing.T) {
	want := relations.Batch{Changes: []relations.Change{
		relations.NewDelete(relations.Entity{Type: "ROOM", ID: "Küche 🍳"}),
		relations.NewDelete(relations.Entity{Type: "ROOM", ID: "2"}),
	}}
	for name, text := range map[string]string{
		"a batch":                 batch,
		"an array":                "\n [" + first + "," + second + "]\n",
		"lines":                   first + "\n" + second,
		"CRLF and blank lines":    "\r\n" + first + "\r\n\r\n" + second + "\r\n",
		"UTF-8 with a mark":       "\ufeff" + batch,
		"UTF-16LE with a mark":    inUTF16(binary.LittleEndian, "\ufeff"+batch),
		"UTF-16BE with a mark":    inUTF16(binary.BigEndian, "\ufeff"+batch),
		"UTF-16LE without a mark": inUTF16(binary.LittleEndian, batch),
		"UTF-16BE without a mark": inUTF16(binary.BigEndian, batch),
	} {
		t.Run(name, func(t *testing.T) {
			got, err := batchfile.Read(strings.NewReader(text))
			require.NoError(t, err)
			assert.Equal(t, want, got)
		})
	}
}

func TestReadTakesALoneChange(t *testing.T) {
	got, err := batchfile.Read(strings.NewReader(second))
	require.NoError(t, err)
	assert.Equal(t, []relations.Change{relations.NewDelete(relations.Entity{Type: "ROOM", ID: "2"})}, got.Changes)
}

func TestReadKeepsTheConditions(t *testing.T) {
	got, err := batchfile.Read(strings.NewReader(`{"ifRevision":0,"dryRun":true,"changes":[]}`))
	require.NoError(t, err)
	assert.Equal(t, relations.Batch{Changes: []relations.Change{}, IfRevision: new(int64(0)), DryRun: true}, got)
}

func TestReadNamesWhatIsWrong(t *testing.T) {
	littleEndian := func(text string) string { return inUTF16(binary.LittleEndian, text) }
	for name, tc := range map[string]struct{ text, want string }{
		"nothing":                    {" \n", "empty"},
		"no changes":                 {`{}`, "no list of changes"},
		"null":                       {`null`, "changes"},
		"not JSON":                   {"source,type,target\n", "line 1: bad JSON"},
		"a trailing comma":           {"[\n" + first + ",]", "line 2: JSON allows no comma"},
		"a comma before a brace":     {`{"op":"link", }`, "line 1: JSON allows no comma"},
		"cut short":                  {"[\n" + first, "line 2: the JSON ends too soon"},
		"two batches":                {batch + "\n" + batch, "line 3: more JSON follows"},
		"an unknown field":           {`{"changes":[` + first + `,{"op":"link","foo":1}]}`, `changes[1]: unknown field "foo"`},
		"an unknown field, in array": {`[{"op":"link","sourceID":"1"}]`, `changes[0]: unknown field "sourceID"`},
		"an unknown field, on line":  {first + "\n\n" + `{"op":"link","foo":1}`, `line 3: unknown field "foo"`},
		"a number for an ID":         {`[{"op":"delete","entityId":101}]`, "changes[0].entityId"},
		"a repeated key":             {"[\n" + `{"op":"link","op":"unlink"}]`, `line 2: the key "op" appears twice`},
		"Latin-1":                    {first + "\n{\"op\":\"delete\",\"entityId\":\"K\xfcche\"}", "line 2: bad JSON: invalid UTF-8"},
		"half of an escaped pair":    {`{"op":"delete","entityId":"\ud83c"}`, "line 1: bad JSON"},
		"half of a UTF-16 pair":      {littleEndian("\ufeff\n\"") + "\x3c\xd8" + littleEndian(`"`), "line 2 has bytes that are not text"},
		"UTF-16 that ends in a half": {littleEndian("\ufeff\"") + "\x3c\xd8", "line 1 has bytes that are not text"},
		"UTF-16 with a stray byte":   {littleEndian(batch) + "\n", "line 2 has bytes that are not text"},
		"too many lines":             {strings.Repeat(second+"\n", relations.MaxChanges+1), "over 10000 changes"},
		"too many bytes":             {batch + strings.Repeat(" ", batchfile.MaxBytes), "limit of 16 MiB"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := batchfile.Read(strings.NewReader(tc.text))
			assert.ErrorContains(t, err, tc.want)
		})
	}
}

func TestReadTakesAFullBatchOfLines(t *testing.T) {
	got, err := batchfile.Read(strings.NewReader(strings.Repeat(second+"\n", relations.MaxChanges)))
	require.NoError(t, err)
	assert.Len(t, got.Changes, relations.MaxChanges)
}

func FuzzRead(f *testing.F) {
	for _, text := range []string{batch, first + "\n" + second, "[" + first + ",]", "\xff\xfe[\x00]\x00", "\xef\xbb\xbf{}"} {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var read relations.Batch
		var err error
		fuzzkit.BoundAllocation(t, data, func() { read, err = batchfile.Read(bytes.NewReader(data)) })
		if err == nil {
			require.LessOrEqual(t, len(read.Changes), relations.MaxChanges)
		}
	})
}
