package cli

import (
	"log"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/relations"
)

func TestMappingArgs(t *testing.T) {
	for want, m := range map[string]relations.Mapping{
		"--id I --type-column T --asset-type-column A --parent P --levels X,Y:ROOM --link L:FEEDS --link M:FEEDS:VAV --column a:text --column b:skip": {
			ID: "I", TypeColumn: "T", AssetTypeColumn: "A", Parent: &relations.EntityColumn{Column: "P"}, Levels: []string{"X", "Y:ROOM"},
			Links:   []relations.LinkColumn{{Column: "L", RelationType: "FEEDS"}, {Column: "M", RelationType: "FEEDS", EntityType: "VAV"}},
			Columns: map[string]relations.ColumnKind{"b": relations.ColumnSkip, "a": relations.ColumnText},
		},
		"--path P:SITE,ROOM --path-separator >": {Path: &relations.PathColumn{Column: "P", EntityTypes: []string{"SITE", "ROOM"}}, PathSeparator: ">"},
		"--source S:AHU --target T --relation FEEDS": {
			Source: &relations.EntityColumn{Column: "S", EntityType: "AHU"}, Target: &relations.EntityColumn{Column: "T"}, RelationType: "FEEDS",
		},
	} {
		assert.Equal(t, want, strings.Join(mappingArgs(m), " "))
	}
}

func TestSuggestionForAPipeAndASheet(t *testing.T) {
	t.Setenv("ARMP_TENANT", "")
	var stderr strings.Builder
	p := &program{stderr: &stderr, messages: log.New(&stderr, "armp: ", 0)}
	cmd, args, err := p.rootCommand().Find([]string{"import", "-", "--dry-run", "--parent", "Old"})
	require.NoError(t, err)
	require.NoError(t, cmd.ParseFlags(args))
	p.suggestImport(cmd, &relations.UnknownShapeError{SuggestedMapping: relations.Mapping{ID: "Tag", EntityType: "PUMP"}, SuggestedSheet: "Pumps"})
	assert.Equal(t, "armp: to use it, pipe the file into this:\narmp import - --id Tag --type PUMP --dry-run --sheet Pumps\n", stderr.String())
}
