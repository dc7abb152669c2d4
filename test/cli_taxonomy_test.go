//go:build unix

package test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/armp/armp/relations"
)

func TestCommandsDeclareSupertypesAndPairs(t *testing.T) {
	term, f := newTerminal(t)
	f.write(putAs("E/e", "PROBE"),
		relations.NewDeclare(relations.Declaration{AssetType: "PROBE", Schema: []byte(`{}`)}),
		relations.NewDeclare(relations.Declaration{RelationType: "FEEDS", Acyclic: true}))

	term.succeed("types asset PROBE --extends sensor,TOOL")
	term.succeed("types relation FEEDS --between pump:sensor --between A:B")
	assert.Regexp(t, `PROBE +extends SENSOR,TOOL, schema \{\}\n.*FEEDS +acyclic, between PUMP:SENSOR,A:B\n`, term.succeed("types").stdout)
	assert.Contains(t, term.succeed("find --is SENSOR").stdout, "E/e")
	assert.Contains(t, term.fail("link E/e FEEDS PUMP/p"), "allowed only between PUMP:SENSOR, A:B")

	term.succeed("types asset PROBE --no-extends")
	term.succeed("types relation FEEDS --no-between")
	term.expect("types --json", `{"assetType":"PROBE","schema":{}}`+"\n"+`{"relationType":"FEEDS","acyclic":true}`+"\n")
}
