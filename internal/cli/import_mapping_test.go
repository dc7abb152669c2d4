package cli

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestMappingFlags(t *testing.T) {
	const file = `{"id":"a","typeColumn":"b","path":"p","pathSeparator":">","links":["l:R"],"columns":{"Unit Cost":"number","x":"skip"}}`
	for _, c := range []struct {
		flags []string
		want  string
	}{
		{nil, `null`},
		{
			[]string{"--id=a", "--type=t", "--asset-type-column=m", "--parent=a:b:T", "--levels=x,y", "--link=l:R", "--link=k:R:T", "--column=a:b:Text"},
			`{"id":"a","entityType":"t","assetTypeColumn":"m","parent":{"column":"a:b:T"},"levels":["x","y"],
			"links":[{"column":"l:R"},{"column":"k:R:T"}],"columns":{"a:b":"text"}}`,
		},
		{[]string{"--source=s:A", "--target=t", "--relation=R"}, `{"source":{"column":"s:A"},"target":{"column":"t"},"relationType":"R"}`},
		{
			[]string{"--mapping=-", "--path=q:A,B"},
			`{"id":"a","typeColumn":"b","path":{"column":"q:A,B"},"pathSeparator":">","links":[{"column":"l:R"}],"columns":{"Unit Cost":"number","x":"skip"}}`,
		},
		{
			[]string{"--type=T", "--mapping=" + file, "--levels=x", "--link=k:S", "--column=unitcost:text"},
			`{"id":"a","entityType":"T","levels":["x"],"links":[{"column":"k:S"}],"columns":{"unitcost":"text","x":"skip"}}`,
		},
	} {
		var flags mappingFlags
		cmd := &cobra.Command{}
		addMappingFlags(cmd, &flags)
		require.NoError(t, cmd.ParseFlags(c.flags))
		p := &program{}
		p.stdin = strings.NewReader(file)
		mapping, err := p.readMapping(&flags, "table.csv")
		require.NoError(t, err)
		text, err := json.Marshal(mapping)
		require.NoError(t, err)
		assert.JSONEq(t, c.want, string(text))
	}
}
