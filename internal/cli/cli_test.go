package cli

import (
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"

	"github.com/armp/armp/relations"
)

func run(t *testing.T, args ...string) (status int, stdout, stderr string) {
	t.Setenv("NATS_URLS", ",") // No mistake here can reach a server.
	var out, errOut strings.Builder
	status = Run(t.Context(), args, strings.NewReader(""), &out, &errOut)
	return status, out.String(), errOut.String()
}

func TestWrongUsageExitsWith2(t *testing.T) {
	for line, want := range map[string]string{
		"lnik":                                   "did you mean link?",
		"help lnik":                              `unknown command "lnik"`,
		"tree A/a --colour":                      "unknown flag: --colour",
		"tree":                                   "missing ENTITY",
		"tree A/a B/b":                           `unexpected argument "B/b"`,
		"tree ROOM":                              "write TYPE/ID",
		"tree A/a --depth 0":                     "1 or more",
		"tree A/a --format svg":                  "text, json, dot, mermaid",
		"tree A/a --format dot --json":           "cannot go together",
		"tree A/a --timeout 5":                   "such as 5s",
		"link A/a":                               "missing TYPE TARGET",
		"link A/a what? B/b":                     `relationType "what?"`,
		"unlink A/a CONTAINS B/":                 "TARGET: entityId is missing",
		"link A/a CONTAINS B/b --tenant=":        "tenantId is missing",
		"move A/a":                               "missing --to",
		"move A/a --to B/b --from=":              `"--from"`,
		"relations A/a --type=":                  "relationType is missing",
		"apply - --if-revision=-1":               "0 or more",
		"events --all-tenants --tenant a":        "cannot go together",
		"dev --nats-port 70000":                  `"--nats-port"`,
		"put A/a":                                "missing JSON",
		"put A/a {} --generation -1":             "0 or more",
		"link A/a X B/b --properties=":           "it is empty",
		"find room":                              "write 'ROOM/*'",
		"find (a=1)":                             "after --filter",
		"find --filter=":                         "it is empty",
		"find --filter a --filter b":             "one filter",
		"find --under A/a --above B/b":           "only one of",
		"find --in A/a --under B/b":              "--in cannot go with",
		"export --in A/a --under B/b":            "cannot go together",
		"export --in A/a --via X":                "--via goes with --under",
		"diff":                                   "missing --since",
		"diff --since 3 --until 2":               "later than",
		"find --under A/a --via X,":              "relationType is missing",
		"find --via X":                           "--via goes with",
		"watch --depth 2":                        "--depth goes with",
		"watch --from A/a":                       "go together",
		"types relatoin":                         "did you mean relation?",
		"types asset A":                          "missing --schema",
		"types relation IS_MANAGED_BY":           "declare MANAGES",
		"types delete a?":                        "NAME is",
		"types delete thing A":                   "unknown kind",
		"undo":                                   "did you mean revert?",
		"tenants erse":                           "did you mean erase?",
		"migrate --restored --tenant a":          "every tenant",
		"import":                                 "missing FILE",
		"import a.csv --sync":                    "--sync needs --dataset",
		"import a.csv --replace":                 "--replace needs --dataset",
		"import a.csv --dataset=":                "it is empty",
		"import a.csv --encoding klingon":        `--encoding "klingon" is unknown`,
		"export --dataset=":                      "it is empty",
		"export --output=":                       "it is empty",
		"export a.csv":                           `unexpected argument "a.csv"`,
		"export --format ods":                    "csv, register, xlsx, jsonl",
		"export --format csv --json":             "without -o",
		"jobs --cancel":                          "missing ID",
		"jobs a b":                               `unexpected argument "b"`,
		"tree A/a --at yesterday":                "neither a revision nor an RFC 3339 time",
		"find --text=":                           "it is empty",
		"relations A/a --at 1 --since 1":         "--at cannot go with",
		"history A/a B/b":                        `unexpected argument "B/b"`,
		"history --limit 0":                      "1 or more",
		"history --follow":                       "--follow needs --after",
		"history --after 1 --since 1":            "--after and --since",
		"history --after 1 --follow --until 2":   "--follow and --until",
		"revert 0":                               "1 or more",
		"announce":                               "missing ENTITY",
		"announce A/a {} {}":                     "unexpected argument",
		"announce A/a --ttl 1500ms":              "whole seconds",
		"announce A/a --ttl 30":                  "such as 30s",
		"announce A/a --under B":                 "write TYPE/ID",
		"watch --client-id=":                     "it is empty",
		"locate":                                 "missing INTERFACE",
		"types asset A --schema - --ui-schema -": "only one of",
		"put A/1 {} --asset-type b!":             `assetType "b!"`,
		"announce A/1 --asset-type b!":           `assetType "b!"`,
		"announce A/1 --under A/1":               "itself",
		"link A/a X A/a":                         "itself",
		"move A/a --to A/a":                      "itself",
		"types delete alias CONTAINS":            "built-in name",
		"apply - --if-revision 9007199254740992": "below 2^53",
		"export --dataset x --at 1":              "--dataset and --at",
		"services --service (":                   "missing closing )",
		"services --interface [":                 "missing closing ]",
		"jobs b!":                                "ID must be",
		"history --since 2 --until 1":            "--since is later",
		"relations A/a --since 2 --until 1":      "--since is later",
		"find --text \xff":                       "UTF-8",
		"locate \xff":                            "UTF-8",
		"locate a --service \xff":                "UTF-8",
		"tenants erase a":                        "missing --confirm ID",
		"completion csh":                         `unknown shell "csh"`,
	} {
		t.Run(line, func(t *testing.T) {
			status, stdout, stderr := run(t, strings.Fields(line)...)
			assert.Equal(t, exitUsage, status)
			assert.Empty(t, stdout)
			assert.Contains(t, stderr, want)
			assert.Contains(t, stderr, "--help")
		})
	}
}

func TestEveryCommandHasHelpWithAnExample(t *testing.T) {
	for _, cmd := range Commands().Commands() {
		status, stdout, _ := run(t, "help", cmd.Name())
		assert.Equal(t, exitOK, status)
		_, examples, _ := strings.Cut(stdout, "Examples:")
		assert.Contains(t, examples, "armp "+cmd.Name())
	}
}

func TestCompletion(t *testing.T) {
	for _, shell := range []string{"bash", "zsh", "fish", "powershell"} {
		status, stdout, _ := run(t, "completion", shell)
		assert.Equal(t, exitOK, status)
		assert.Contains(t, stdout, shell+" completion")
	}
	_, stdout, _ := run(t, cobra.ShellCompRequestCmd, "tree", "--format", "")
	assert.Contains(t, stdout, "mermaid\n")
}

func TestMessagesShowInvisibleCharacters(t *testing.T) {
	status, _, stderr := run(t, "link", "A/\u202ea", "CONTAINS", "A/\u202ea")
	assert.Equal(t, exitUsage, status)
	assert.Contains(t, stderr, `armp: A/\u202ea cannot be related to itself`+"\n")
}

func TestAnEmptyArgumentExitsWith2(t *testing.T) {
	for _, command := range []string{"locate", "jobs", "get", "find", "revert"} {
		status, _, _ := run(t, command, "")
		assert.Equal(t, exitUsage, status, command)
	}
}

func TestBadJSONExitsWith1(t *testing.T) {
	for _, line := range []string{"put A/a [1]", "link A/a X B/b --properties [1]"} {
		status, _, stderr := run(t, strings.Fields(line)...)
		assert.Equal(t, exitFailed, status, line)
		assert.Contains(t, stderr, "must be a JSON object", line)
	}
}

// The compatibility test sees only the mark, so a flag that is demanded by hand would get past it.
func TestFlagsInAUsageLineAreMarkedAsRequired(t *testing.T) {
	for commands := Commands().Commands(); len(commands) > 0; commands = commands[1:] {
		cmd := commands[0]
		commands = append(commands, cmd.Commands()...)
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			_, marked := flag.Annotations[cobra.BashCompOneRequiredFlag]
			assert.Equal(t, slices.Contains(strings.Fields(cmd.Use), "--"+flag.Name), marked, "%s --%s", cmd.CommandPath(), flag.Name)
		})
	}
}

func TestOnlyATreeThatMayHaveDeclaredNamesNeedsThem(t *testing.T) {
	for chain, want := range map[string]bool{
		"CONTAINS FEEDS":                   false,
		"IS_CONTAINED_BY INVERSE_OF_FEEDS": false,
		"FEEDS":                            true,
		"IS_CONTAINED_BY IS_FED_BY":        true,
	} {
		var nodes []relations.Node
		for _, name := range slices.Backward(strings.Fields(chain)) {
			nodes = []relations.Node{{Relation: relations.Relation{RelationType: name}, Relations: nodes}}
		}
		assert.Equal(t, want, mayHaveDeclaredNames(nodes), chain)
	}
}

func TestDryRunCountsWhatItCouldNotList(t *testing.T) {
	unlink := relations.NewUnlink(relations.Entity{Type: "A", ID: "a"}, relations.Contains, relations.Entity{Type: "B", ID: "b c"})
	result := relations.Result{Changed: true, Changes: []relations.Change{unlink}, Omitted: 2}
	assert.Equal(t, `unlink A/a CONTAINS "B/b c"
... and 2 more changes, too many to list
`, listChanges(result))
	assert.Equal(t, "3 changes", describeChangeCounts(result))
}
