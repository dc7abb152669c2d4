//go:build unix

package test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/internal/testkit"
)

func newTerminal(t *testing.T) (terminal, *fixture) {
	f := newFixture(t)
	return terminal{t, []string{"NATS_URLS=" + f.NATSURL, "ARMP_TENANT=acme"}}, f
}

// expect runs a command that must succeed, and print want.
func (term terminal) expect(line, want string) {
	term.t.Helper()
	require.Equal(term.t, want, term.succeed(line).stdout, line)
}

// pipe runs a command with input on its standard input.
func (term terminal) pipe(input, line string) commandResult {
	cmd := term.armp(line)
	cmd.Stdin = strings.NewReader(input)
	return term.run(cmd)
}

func TestRecordCommands(t *testing.T) {
	term, _ := newTerminal(t)
	assert.Contains(t, term.fail("get E/1 --json"), "no record and no relations in tenant acme")
	term.expect(`put e/1 {"n":12345678901234567890,"old":1} --asset-type door-contact --if-record-revision 0`, "Wrote the record of E/1 (revision 1).\n")
	assert.Equal(t, commandResult{stdout: "Merged into the record of E/1 (revision 2).\n"},
		term.pipe("\ufeff"+`{"old":null,"s":"\u202e\u009b"}`, "put E/1 - --merge --generation 7"))
	term.expect("get E/1", `E/1 (asset type DOOR_CONTACT, generation 7, record revision 2)
{
  "n": 12345678901234567890,
  "s": "\u202e\u009b"
}
`)
	assert.Contains(t, term.succeed("find").stdout, `"\u202e\u009b"`)

	assert.Contains(t, term.fail("put E/1 {} --generation 6"), "generation 7")
	assert.Contains(t, term.fail("put E/1 {} --if-record-revision 1"), "at revision 2")
	assert.Contains(t, term.fail("clear E/1 --if-record-revision 1"), "at revision 2")
	assert.Contains(t, term.fail("delete E/1 --if-record-revision 1"), "at revision 2")
	assert.Contains(t, term.fail("move E/1 --to R/1 --if-record-revision 1"), "at revision 2")
	assert.Contains(t, term.fail("put E/1 [1]"), "must be a JSON object")
	assert.Regexp(t, `^armp: properties.a: .*duplicate`, term.fail(`put E/1 {"a":1,"a":2}`))
	assert.Contains(t, term.fail("put E/1 -"), "standard input: it is empty")

	term.succeed("put E/1 {}")
	term.expect("get E/1 --json", `{"entityType":"E","entityId":"1","generation":8,"recordRevision":3,"properties":{}}`+"\n")
	term.succeed(`link R/1 CONTAINS E/1 --properties {"wall":"north"}`)
	term.succeed("link R/1 CONTAINS E/2")
	term.expect("clear E/1", "Cleared the record of E/1 (revision 6).\n")
	term.expect("get E/1", "E/1 has relations, but no record.\n")
	term.expect("link R/1 CONTAINS E/1 --json", `{"revision":6,"changed":false}`+"\n")
	term.expect("relations R/1", "RELATION  ENTITY  PROPERTIES\nCONTAINS  E/1     {\"wall\":\"north\"}\nCONTAINS  E/2     -\n")
	term.expect("relations E/1 --json", `{"relationType":"IS_CONTAINED_BY","entityType":"R","entityId":"1","properties":{"wall":"north"}}`+"\n")
}

func TestDryRunDescribesEveryKindOfChange(t *testing.T) {
	term, _ := newTerminal(t)
	term.succeed("put A/a {}")
	term.succeed("types relation OLD")

	assert.Equal(t, commandResult{stdout: `clear A/a
undeclare relation type OLD
declare asset type T (schema {"type":"object"})
declare relation type FEEDS (passive IS_FED_BY, acyclic)
link C/c FEEDS B/b {"amps":16}
put B/b (asset type T, generation 0) {"n":1}
Dry run: there would be 1 relation added or updated, 1 record written, 1 record removed and 3 declarations changed. Nothing was written.
`}, term.pipe(`
		{"op":"delete","entityType":"A","entityId":"a"}
		{"op":"undeclare","relationType":"OLD"}
		{"op":"declare","relationType":"FEEDS","passive":"IS_FED_BY","acyclic":true}
		{"op":"declare","assetType":"T","schema":{"type":"object"}}
		{"op":"link","sourceType":"B","sourceId":"b","relationType":"IS_FED_BY","targetType":"C","targetId":"c","properties":{"amps":16}}
		{"op":"merge","entityType":"B","entityId":"b","assetType":"T","properties":{"n":1}}`, "apply - --dry-run"))
}

func TestTypesCommands(t *testing.T) {
	term, _ := newTerminal(t)
	assert.Contains(t, term.succeed("types").stderr, "no types")
	assert.Contains(t, term.fail("types asset feeds --schema -"), "it is empty")
	assert.Equal(t, commandResult{stdout: "Declared asset type FEEDS (revision 1).\n"}, term.pipe(`{"required":["name"]}`, "types asset feeds --schema -"))
	assert.Contains(t, term.fail("put FEEDS/1 {}"), "name")
	term.succeed("types relation feeds --passive fed-from")
	term.succeed("types relation feeds --passive is-fed-by --acyclic --single-source")
	term.expect("types", `KIND      NAME      RULES
alias     FED_FROM  a passive name of FEEDS
asset     FEEDS     schema {"required":["name"]}
relation  FEEDS     passive IS_FED_BY, acyclic, single-source
`)

	assert.Contains(t, term.fail("types delete feeds"), "asset or relation")
	assert.Contains(t, term.fail("types delete is-fed-by"), "passive name of FEEDS")
	term.expect("types delete fed-from", "Deleted alias FED_FROM (revision 4).\n")
	term.expect("types delete relation feeds", "Deleted relation type FEEDS (revision 5).\n")
	term.expect("types delete asset feeds", "Deleted asset type FEEDS (revision 6).\n")
	term.expect("types delete feeds", "Nothing to change: FEEDS is not declared (revision 6).\n")
	term.expect("types --json", `{"relationType":"FEEDS","alias":"IS_FED_BY"}`+"\n")
}

func TestAssetTypeCommandReplacesTheDeclaration(t *testing.T) {
	term, _ := newTerminal(t)
	term.pipe(`{"order":["n"]}`, "types asset T --ui-schema - --display-name Tag --description Small --schema "+term.file(`{"type":"object"}`))
	term.expect("types", "KIND   NAME  RULES\nasset  T     display name Tag, description Small, schema {\"type\":\"object\"}, a UI schema\n")
	term.expect("types --json", `{"assetType":"T","schema":{"type":"object"},"displayName":"Tag","description":"Small","uiSchema":{"order":["n"]}}`+"\n")
	term.pipe(`{"required":["n"]}`, "types asset T --schema -")
	term.expect("types --json", `{"assetType":"T","schema":{"required":["n"]}}`+"\n")
}

func TestCommandsKnowDeclaredPassiveNames(t *testing.T) {
	term, f := newTerminal(t)
	term.succeed("link GRID/g FEEDS AHU/a")
	term.succeed("link AHU/a FEEDS ROOM/r")
	f.events()
	events := term.start(term.armp("events --all-tenants"))
	events.stderr.await("listening")

	term.succeed("link AHU/a IS_FED_BY X/x --tenant other")
	assert.Contains(t, events.stdout.await("other  AHU/a"), "0 relations above, 1 below")
	term.succeed("types relation FEEDS --passive IS_FED_BY")
	assert.Contains(t, events.stdout.await("acme  AHU/a"), "1 relation above, 1 below")

	term.expect("tree ROOM/r", "GRID/g -FEEDS-> AHU/a -FEEDS-> ROOM/r\n")
	assert.Contains(t, term.succeed("tree ROOM/r --format dot").stdout, `n2 -> n1 [label="FEEDS"]`)
	assert.Contains(t, term.succeed("tree ROOM/r --format mermaid").stdout, `n1 -->|"FEEDS"| n0`)
	assert.Contains(t, term.succeed("tree ROOM/r --json --depth 1").stdout, "IS_FED_BY")

	assert.Contains(t, term.fail("link AHU/a INVERSE_OF_IS_FED_BY ROOM/r"), "passive name already")
	assert.Contains(t, term.fail("unlink AHU/a INVERSE_OF_IS_FED_BY ROOM/r"), "passive name already")
	term.expect("unlink ROOM/r is-fed-by AHU/a", "Unlinked ROOM/r IS_FED_BY AHU/a (revision 4).\n")
}

func TestEventsCommandGuessesNoSidesWithoutTheService(t *testing.T) {
	term, f := newTerminal(t)
	published, err := f.Conn.SubscribeSync(avro.TreeUpdatedSubject("am"))
	require.NoError(t, err)
	require.NoError(t, f.Conn.Flush())
	term.succeed("link A/a FEEDS B/b")
	f.events()
	f.Stop()

	events := term.start(term.armp("events"))
	events.stderr.await("listening")
	for range 2 {
		event, err := published.NextMsg(testkit.Patience)
		require.NoError(t, err)
		require.NoError(t, f.Conn.PublishMsg(event))
	}
	assert.Regexp(t, "  1 relation\n$", events.stdout.await("A/a"))
	events.stderr.await("cannot tell above from below")
}
