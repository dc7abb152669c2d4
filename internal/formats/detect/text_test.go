package detect_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/detect"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/internal/testkit/filetest"
	"github.com/armp/armp/relations"
)

func encode(t *testing.T, e encoding.Encoding, text string) string {
	t.Helper()
	encoded, err := e.NewEncoder().String(text)
	require.NoError(t, err)
	return encoded
}

func waysOfSavingText(t *testing.T, clean string) map[string]string {
	t.Helper()
	return map[string]string{
		"clean":             clean,
		"byte-order mark":   "\ufeff" + clean,
		"UTF-16":            encode(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), clean),
		"UTF-16, big":       encode(t, unicode.UTF16(unicode.BigEndian, unicode.UseBOM), clean),
		"UTF-16, bare":      encode(t, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), clean),
		"UTF-16, big, bare": encode(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean),
		"UTF-32":            encode(t, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), clean),
		"Windows-1252":      encode(t, charmap.Windows1252, clean),
		"CRLF":              strings.ReplaceAll(clean, "\n", "\r\n"),
		"CR":                strings.ReplaceAll(clean, "\n", "\r"),
		"no last line end":  strings.TrimSuffix(clean, "\n"),
		"Ctrl-Z":            clean + "\x1a",
		"blank lines":       "\n \n" + clean + "\n\n",
	}
}

func TestEveryWayOfSavingATableReadsAlike(t *testing.T) {
	const rows = "site,Zürich,contains,floor,007,\"two\nlines\"\nFLOOR,007,FEEDS,PIPE,12\" €,\n"
	const clean = filetest.EdgeHeader + ",note\n" + rows
	want := []string{`link SITE/Zürich CONTAINS FLOOR/007 {"note":"two\nlines"}`, `link FLOOR/007 FEEDS PIPE/12" €`}
	ways := waysOfSavingText(t, clean)
	ways["semicolons"] = strings.ReplaceAll(clean, ",", ";")
	ways["tabs"] = strings.ReplaceAll(clean, ",", "\t")
	ways["sep="] = "sep=^\n" + strings.ReplaceAll(clean, ",", "^")
	ways["titles"] = "\"Big\" estate; id, May\n{draft}\n,,,\n" + clean
	ways["empty rows and columns"] = filetest.EdgeHeader + ",note,,\n,,,\n" + strings.ReplaceAll(rows, ",\n", ",,,,\n")
	ways["padding"] = strings.ReplaceAll(clean, ",", " \u00a0, ")
	ways["spellings"] = "Source Type,source_id,RELATION-TYPE,target.type,TargetID,note\n" + rows
	ways["joined files"] = filetest.EdgeHeader + ",note\n\ufeff" + clean
	ways["column order"] = "note,targetId,targetType,relationType,sourceId,sourceType\n" +
		"\"two\nlines\",007,FLOOR,CONTAINS,Zürich,SITE\n,\"12\"\" €\",PIPE,FEEDS,007,FLOOR\n"
	for name, content := range ways {
		t.Run(name, func(t *testing.T) { assert.Equal(t, want, filetest.MustRead(t, content, filetest.Options{})) })
	}
	assert.Equal(t, want, filetest.MustRead(t, strings.ReplaceAll(clean, ",", ":"), filetest.Options{Delimiter: ":"}))
}

func TestJSONLines(t *testing.T) {
	const good = `{"op":"put","entityType":"room","entityId":"é","properties":{"b":1.0, "a":null}}` + "\n"
	for name, content := range waysOfSavingText(t, good+`{"op":"delete","entityType":"A","entityId":"1"}`+"\n") {
		t.Run(name, func(t *testing.T) {
			assert.Equal(t, []string{`put ROOM/é {"a":null,"b":1.0}`, "delete A/1"}, filetest.MustRead(t, content, filetest.Options{}))
		})
	}
	assert.Equal(t, "the file has 2 problems:\nline 3: unknown field \"colour\"\nline 5: entityType is missing",
		filetest.Refusal(t, good+"\n{\"colour\":1}\n"+good+`{"op":"clear"}`, filetest.Options{}, relations.ErrInvalid))
	for content, ordered := range map[string]bool{good: true, filetest.EdgeHeader: false} {
		file, err := filetest.Open(t.Context(), content, filetest.Options{})
		require.NoError(t, err)
		assert.Equal(t, ordered, file.Traits().Ordered)
	}
}

func TestRegister(t *testing.T) {
	assert.Equal(t, []string{"merge SITE/1 {}", `merge ROOM/01 {"area":20}`, "link SITE/1 CONTAINS ROOM/01"},
		filetest.MustRead(t, "Type,ID,Parent Type,Parent ID,area\nsite,1,,,\nroom,01,site,1,20\n", filetest.Options{}))
	assert.Equal(t, []string{`merge PUMP/1 {"id":7,"sourceId":"erp","type":"rotary"}`},
		filetest.MustRead(t, "type,id,entityType,entityId,sourceId\nrotary,7,PUMP,1,erp\n", filetest.Options{}))
	assert.Empty(t, filetest.MustRead(t, "type,id\n", filetest.Options{}))
}

func TestNumberColumns(t *testing.T) {
	for _, c := range []struct{ delimiter, decimal, cells, want string }{
		{",", "", "1 -2.50 1e3 .5 12345678901234567890.1", "1 -2.50 1e3 0.5 12345678901234567890.1"},
		{",", "", "1 007", `"1" "007"`},
		{",", "", "1 +44", `"1" "+44"`},
		{",", "", "1 1e1000", `"1" "1e1000"`},
		{",", "", "1 NaN", `"1" "NaN"`},
		{",", "", "1.5 1,5", `"1.5" "1,5"`},
		{",", "", "1.234", "1.234"},
		{",", "", "1,234 2.5", "1234 2.5"},
		{",", "", "192.168.100.200", `"192.168.100.200"`},
		{",", "", "5 'n/a", `5 "n/a"`},
		{",", "", "'5 's-Hertogenbosch", `"5" "'s-Hertogenbosch"`},
		{";", "", "1,234 2,5 1.000,25", "1.234 2.5 1000.25"},
		{";", "", "0,125", "0.125"},
		{";", "", "\u22121\u00a0234,5", "-1234.5"},
		{";", "", "1\u202f234", "1234"},
		{";", "", "1.5", "1.5"},
		{";", ",", "1,234 1.234", "1.234 1234"},
		{";", ".", "1,234 1.234", "1234 1.234"},
		{";", "none", "101,102", `"101,102"`},
		{",", "", "1,234", ""},
		{",", "", "101,102,103", ""},
		{";", "", "1,234", ""},
		{";", "", "1.234", ""},
	} {
		t.Run(c.delimiter+c.decimal+c.cells, func(t *testing.T) {
			content := strings.Join([]string{"type", "id", "n\n"}, c.delimiter)
			for text := range strings.SplitSeq(c.cells, " ") {
				content += strings.Join([]string{"A", "1", `"` + text + "\"\n"}, c.delimiter)
			}
			if c.want == "" {
				assert.Regexp(t, `line 2, column 3 \(n\): "`+c.cells+`" is ambiguous.*decimal`, filetest.Refusal(t, content, filetest.Options{}, relations.ErrInvalid))
				return
			}
			var want []string
			for value := range strings.SplitSeq(c.want, " ") {
				want = append(want, `merge A/1 {"n":`+value+"}")
			}
			assert.Equal(t, want, filetest.MustRead(t, content, filetest.Options{Decimal: c.decimal}))
		})
	}
	assert.Equal(t, []string{`merge A/1 {"a":1.5,"b":1.234}`}, filetest.MustRead(t, "type;id;a;b\nA;1;1,5;1,234", filetest.Options{}), "another column shows the mark")
	assert.Contains(t, filetest.Refusal(t, "type\tid\ta\tb\nA\t1\t1,5\t1.234", filetest.Options{}, relations.ErrInvalid), "`decimal`")
}

func TestBadRowsAreReportedTogether(t *testing.T) {
	content := "Estate\r\ntype,id,parentType,Parent ID,,note\r\n" + strings.Join([]string{
		"A,1,,,,\"two\r\nlines\"",
		"A?,,,,,",
		"A,2,,b,,",
		"A,3,A,3,,",
		"A,4,,,x,",
		"A,5,,,,a,b",
		"A,6",
		`A,"7"x,,,,`,
		"A,8,,,,",
		`A,"9,,,,`,
		"A,10,,,,",
	}, "\r\n")
	reading, err := filetest.Read(t.Context(), content, filetest.Options{})
	assert.Equal(t, []int{3, 12}, reading.Lines)
	assert.EqualError(t, err, `the file has 9 problems:
line 5, column 1 (type): "A?" may hold only ASCII letters, digits, underscores, hyphens and spaces
line 5, column 2 (id): is missing
line 6, column 3 (parentType): is missing: a parent needs both its type and its ID
line 7: A/3 cannot be related to itself
line 8, column 5: is filled, but its column has no name in the header
line 9, column 7: is beyond the header's last column: name the column, or put quotes round a cell that has a ','
line 10, column 3 (parentType): is missing: the row has only 2 of the header's 6 cells
line 11, column 2 (id): has text after its closing quote: put the whole cell in quotes, and write each " inside as ""
line 13, column 2 (id): opens a quote that is never closed`)
}

func TestRefusalsNameTheirCause(t *testing.T) {
	for _, c := range []struct{ content, want string }{
		{"", "is empty"},
		{"\ufeff \r\n", "is empty"},
		{"a,b\n1,2", `line 1: the header has no known shape; its columns are "a", "b"`},
		{"id,type,sourceType,sourceId,targetType,targetId", "line 1: the header lacks relationType"},
		{"type;id;parentId", "the header lacks parentType"},
		{filetest.EdgeHeader + ",Source ID", "column 6 (Source ID): repeats column 2"},
		{"type,id,a,a", "column 4 (a): repeats column 3"},
		{"\xd0\xcf\x11\xe0\xa1\xb1", ".xls"},
		{"\x1f\x8b\x08", "gzip"},
		{"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "binary"},
		{`[{"op":"link"}]`, "JSON array"},
		{"// Estate\n{\"op\":\"link\"}", "text above its JSON"},
		{"<html>", "HTML"},
		{"type,id\nA,é\nA,\xe9", "line 2 is UTF-8, but line 3 is not"},
		{"\ufefftype,id\nA,\xe9", "line 2, column 2 (id): has bytes that are not text"},
		{encode(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "type,id\nA,") + "\x00\xd8", "has bytes that are not text"},
	} {
		assert.Contains(t, filetest.Refusal(t, c.content, filetest.Options{}, relations.ErrInvalid), c.want)
	}
	assert.Equal(t, []string{"merge A/Этаж {}"}, filetest.MustRead(t, "type,id\nA,\xdd\xf2\xe0\xe6", filetest.Options{Encoding: "windows-1251"}))
	for _, bad := range []relations.FileOptions{{Delimiter: `"`}, {Delimiter: ";;"}, {Encoding: "morse"}, {Decimal: ";"}} {
		assert.ErrorIs(t, detect.CheckOptions(detect.Options{FileOptions: bad}), relations.ErrInvalid)
	}
}

func TestLimitsOfText(t *testing.T) {
	for _, c := range []struct{ content, want string }{
		{"type,id\nA," + strings.Repeat("x", 1<<20), "line 2 is longer than the limit"},
		{"type,id\nA,\"" + strings.Repeat("x\n", 1<<20), "line 2 starts a row that is longer than the limit"},
		{"type,id" + strings.Repeat(",", 999) + "x", "limit of 1000 columns"},
		{"type,id\nA,1" + strings.Repeat(",", 999) + "x", "limit of 1000 columns"},
	} {
		assert.Contains(t, filetest.Refusal(t, c.content, filetest.Options{}, relations.ErrTooLarge), c.want)
	}
	assert.Len(t, filetest.MustRead(t, "type,id\nA,1"+strings.Repeat(",", 16000), filetest.Options{}), 1)
}

func TestProblems(t *testing.T) {
	var problems formats.Problems
	require.NoError(t, problems.Err())
	problems.Add(9, relations.ErrInvalid, strings.Repeat("x", 501))
	problems.Add(2, relations.ErrLoop, "a\n\x1b[0m")
	require.ErrorIs(t, problems.Err(), relations.ErrLoop)
	assert.EqualError(t, problems.Err(), "the file has 2 problems:\nline 2: a\\n\\x1b[0m\nline 9: "+strings.Repeat("x", 492)+"...")

	reading, err := filetest.Read(t.Context(), "type,id\n"+strings.Repeat("A,\n", 200)+"A,1\n", filetest.Options{})
	assert.Empty(t, reading.Changes)
	require.ErrorContains(t, err, "at least 100 problems, and checking stopped")
	assert.Equal(t, 100, strings.Count(err.Error(), "\n"))
}

// failingFile fails each read after the first few.
type failingFile struct {
	io.ReaderAt
	reads int
	err   error
}

func (f *failingFile) ReadAt(p []byte, offset int64) (int, error) {
	f.reads--
	if f.reads < 0 {
		return 0, f.err
	}
	return f.ReaderAt.ReadAt(p, offset)
}

func TestOthersErrorsPassThrough(t *testing.T) {
	content := "type,id,note\n" + strings.Repeat("A,1,"+strings.Repeat("x", 1000)+"\n", 1500)
	lost := fmt.Errorf("connection lost: %w", io.EOF)
	for reads, err := 0, lost; err != nil; reads++ {
		src := &failingFile{ReaderAt: strings.NewReader(content), reads: reads, err: lost}
		var file *detect.File
		var report formats.Report
		if file, err = detect.Open(t.Context(), src, int64(len(content)), detect.Options{}); err == nil {
			err = file.Read(t.Context(), memory.Empty(), &report, func(_ int, change relations.Change) error {
				require.Len(t, change.Properties, 1011, "part of a row")
				return nil
			})
		}
		require.NoError(t, report.Problems.Err())
		if src.reads < 0 {
			require.Same(t, lost, err)
		}
	}

	file, err := filetest.Open(t.Context(), content, filetest.Options{})
	require.NoError(t, err)
	refused := errors.New("refused")
	assert.Same(t, refused, file.Read(t.Context(), memory.Empty(), new(formats.Report), func(int, relations.Change) error { return refused }))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	assert.Equal(t, context.Canceled, file.Read(ctx, memory.Empty(), new(formats.Report), func(int, relations.Change) error {
		done, total := file.Progress()
		assert.True(t, 0 < done && done < total && total == int64(len(content)))
		cancel()
		return nil
	}))
}

func BenchmarkReadMillionEdges(b *testing.B) {
	var content strings.Builder
	content.WriteString(filetest.EdgeHeader + "\n")
	for i := range 1_000_000 {
		fmt.Fprintf(&content, "ASSET,%08x-0000-4000-8000-000000000000,CONTAINS,DEVICE,%08x-0000-4000-8000-000000000001\n", i/10, i)
	}
	for b.Loop() {
		file, err := filetest.Open(b.Context(), content.String(), filetest.Options{})
		require.NoError(b, err)
		require.NoError(b, file.Read(b.Context(), memory.Empty(), new(formats.Report), func(int, relations.Change) error { return nil }))
	}
}
