package edgefile_test

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/formats/edgefile"
	"github.com/armp/armp/relations"
)

func linkTo(id, properties string) relations.Change {
	link := relations.NewLink(relations.Entity{Type: "A", ID: "1"}, "FEEDS", relations.Entity{Type: "B", ID: id})
	link.Properties = json.RawMessage(properties)
	return link
}

func TestWriteCSV(t *testing.T) {
	var out strings.Builder
	require.NoError(t, edgefile.WriteCSV(&out, eachOf(
		linkTo("007", `{"n":-1.50,"room":"101","code":"12","mixed":1}`),
		linkTo("=1+1", `{"room":"101a","mixed":"n/a","=x":"@y","Source ID":""}`),
		linkTo("a ", `{"other":[true,null],"n":null}`),
		linkTo("'tis", ""),
	)))
	assert.Equal(t, edgeHeader+`,'=x,'Source ID,code,mixed,n,other,room
A,1,FEEDS,B,007,,,'12,1,-1.50,,101
A,1,FEEDS,B,'=1+1,'@y,',,'n/a,,,101a
A,1,FEEDS,B,"a ",,,,,,"[true,null]",
A,1,FEEDS,B,'tis,,,,,,,
`, out.String())
}

func TestWriteCSVRefusesWhatCouldNotBeImported(t *testing.T) {
	var links []relations.Change
	for i := range 996 {
		links = append(links, linkTo("1", fmt.Sprintf(`{"p%d":1}`, i)))
	}
	require.ErrorIs(t, edgefile.WriteCSV(io.Discard, eachOf(links...)), relations.ErrTooLarge)
	var out strings.Builder
	require.NoError(t, edgefile.WriteCSV(&out, eachOf(links[1:]...)))
	assert.Len(t, mustRead(t, out.String(), options{}), 995)
}

func TestWritersReturnFailures(t *testing.T) {
	reader, closed := io.Pipe()
	require.NoError(t, reader.Close())
	for _, write := range []func(io.Writer, func(func(relations.Change) error) error) error{edgefile.WriteCSV, edgefile.WriteJSONL} {
		assert.ErrorIs(t, write(closed, eachOf(linkTo("1", ""))), io.ErrClosedPipe)
		assert.ErrorIs(t, write(io.Discard, func(func(relations.Change) error) error { return io.ErrNoProgress }), io.ErrNoProgress)
	}
}
