package outbox

import (
	"context"
	"math"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/relations"
)

// A scan is a visit with no entity type, which goes through all of a tenant's links. With no
// ID either, it is for every entity. Otherwise its ID is a type that has a new passive name.

func newScan(renamedType string, why cause) visit {
	return newVisit(walk.Step{Entity: relations.Entity{ID: renamedType}}, why, math.MaxInt32)
}

func isScan(v visit) bool { return v.Entity.Type == "" }

// scan takes the tenant's next links.
func (r *round) scan(ctx context.Context, view model.View, scan visit, after relations.Link) error {
	links, err := view.Links(ctx, after, r.limits.rows)
	if err != nil {
		return err
	}
	var arrivals []visit
	arrive := func(entity relations.Entity, hopsLeft int) {
		arrivals = append(arrivals, newVisit(walk.Step{Entity: entity}, scan.Cause, hopsLeft))
	}
	for _, link := range links {
		switch scan.Entity.ID {
		case "":
			arrive(link.Source, 0)
			arrive(link.Target, 0)
		case link.Type: // A passive name shows only in the upper halves of the target and all below it.
			arrive(link.Target, relations.MaxDepth-1)
		}
	}
	storeArrivals(r.tx, arrivals)
	if len(links) < r.limits.rows {
		r.tx.FinishVisits(scan)
	} else {
		r.tx.SuspendVisit(scan, links[len(links)-1])
	}
	return nil
}
