package outbox

import (
	"context"
	"math"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/walk"
	"github.com/armp/armp/relations"
)

// A sweep is a visit with no entity type, which goes through all of a tenant's links. With no
// ID either, it is for every entity. Otherwise its ID is a type that has a new passive name.

func sweep(renamed string, why cause) visit {
	return visit{walk.Span{Step: walk.Step{Entity: relations.Entity{ID: renamed}}}, why, math.MaxInt32}
}

func (v visit) sweeps() bool { return v.Entity.Type == "" }

// sweep takes the tenant's next links.
func (r *round) sweep(ctx context.Context, view model.View, all visit, after relations.Link) error {
	links, err := view.Links(ctx, after, r.limits.rows)
	var arrivals []visit
	arrive := func(entity relations.Entity, hopsLeft int) {
		arrivals = append(arrivals, visit{walk.Span{Step: walk.Step{Entity: entity}}, all.cause, hopsLeft})
	}
	for _, link := range links {
		switch all.Entity.ID {
		case "":
			arrive(link.Source, 0)
			arrive(link.Target, 0)
		case link.Type: // A passive name shows only in the upper halves of the target and all below it.
			arrive(link.Target, relations.MaxDepth-1)
		}
	}
	r.queueArrivals(arrivals)
	if len(links) < r.limits.rows {
		r.queueVisits(markVisitsSQL, []visit{all}, nil)
	} else {
		r.queueVisits(markVisitsSQL, []visit{all}, bookmarkOf(links[len(links)-1]))
	}
	return err
}
