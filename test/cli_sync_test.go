//go:build unix

package test

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestSyncAndDatasetsCommands(t *testing.T) {
	term, _ := newTerminal(t)
	assert.Contains(t, term.succeed("datasets").stderr, "has no datasets")
	term.succeed("import --dataset north --sync --id Tag --type S", term.file("Tag\na\nb\nc\nd\ne\nf\ng\n"))
	term.expect("datasets", "DATASET  RELATIONS  RECORDS  REVISION  MAPPING\nnorth    0          7        1         {\"id\":\"Tag\",\"entityType\":\"S\"}\n")

	cutShort := term.file("Tag\na\n")
	assert.Regexp(t, `6 of the dataset's 7 entities.* --max-removals 6\n`, term.fail("import --dataset north --sync", cutShort))
	assert.Contains(t, term.succeed("import --dataset north --sync --max-removals 6", cutShort).stdout, "6 records removed")
	term.expect("datasets --json", `{"dataset":"north","relations":0,"records":1,"revision":2,"mapping":{"id":"Tag","entityType":"S"}}`+"\n")
}
