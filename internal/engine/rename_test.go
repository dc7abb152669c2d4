package engine

import (
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func (f fixture) renamedTo(absent string) (to relations.Entity) {
	require.NoError(f, f.Read(f.Context(), model.Moment{Tenant: "acme"}, func(view model.View) (err error) {
		to, err = view.RenamedTo(f.Context(), reference.Entity(absent))
		return err
	}))
	return to
}

func TestOnlyATenantWithRenamesIsAskedAboutAnAbsentName(t *testing.T) {
	var trips atomic.Int64
	f := newFixture(t, 1<<20, testkit.Tracer{Before: func(trip testkit.RoundTrip) {
		if !trip.Has(versionSQL) {
			trips.Add(1)
		}
	}})
	f.writeElsewhere("acme", reference.Links("A/a > B/b")...)
	f.warm("acme", 1)
	trips.Store(0)
	assert.Zero(t, f.renamedTo("B/absent"))
	assert.Zero(t, trips.Load())

	f.writeElsewhere("acme", relations.NewRename(reference.Entity("B/b"), reference.Entity("C/c")))
	assert.Equal(t, reference.Entity("C/c"), f.renamedTo("B/b"))
}

// The read is told of a tenant with no renames, and then catches up past the first.
func TestRenameThatOvertakesAReadIsFound(t *testing.T) {
	var meanwhile atomic.Pointer[func()]
	f := newFixture(t, 1<<20, testkit.Tracer{Before: func(trip testkit.RoundTrip) {
		if !trip.Has(versionSQL) {
			if write := meanwhile.Swap(nil); write != nil {
				(*write)()
			}
		}
	}})
	f.writeElsewhere("acme", reference.Links("A/a > B/b")...)
	f.warm("acme", 1)
	f.writeElsewhere("acme", reference.Links("A/a > B/other")...)
	meanwhile.Store(new(func() {
		f.writeElsewhere("acme", relations.NewRename(reference.Entity("B/b"), reference.Entity("C/c")))
	}))
	assert.Equal(t, reference.Entity("C/c"), f.renamedTo("B/b"))
}
