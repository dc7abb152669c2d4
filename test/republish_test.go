//go:build unix

package test

import (
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func TestRepublishSendsCurrentTreesUnderNewIDs(t *testing.T) {
	f := newFixture(t, withNATS(t, withJetStream), withStream)
	term := terminal{t, []string{"NATS_URLS=" + f.NATSURL, "ARMP_TENANT=acme"}}
	assert.Contains(t, term.succeed("events --republish").stdout, "Nothing to send")

	f.write(slices.Concat(reference.Chain(110), reference.Links("N/110 FEEDS N/50", "GONE/1 > GONE/2"))...)
	f.write(relations.NewDelete(reference.Entity("GONE/1")))
	want := testkit.LastTrees(f.events())
	maps.DeleteFunc(want, func(_, tree string) bool { return tree == "{}" })
	stored := len(storedEvents(t, f.Conn))

	assert.JSONEq(t, `{"revision":2}`, term.succeed("events --republish --json").stdout)
	events := f.events()
	assert.Len(t, events, 111)
	assert.Equal(t, want, testkit.LastTrees(events))

	term.succeed("events --republish --under N/2")
	delete(want, "N/0")
	delete(want, "N/1")
	assert.Equal(t, want, testkit.LastTrees(f.events()), "past 100 levels, and round a loop")
	assert.Len(t, storedEvents(t, f.Conn), stored+111+109, "the stream takes none for a repeat")
}
