package engine

import (
	"context"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/query/graph"
)

var _ interface {
	graph.LinksOpener
	model.Pacer
} = (*view)(nil)

// OpenLinks implements [graph.LinksOpener].
func (v *view) OpenLinks(meter *budget.Meter) graph.Links {
	if v.memory == nil {
		return nil
	}
	return v.memory.OpenLinks(meter)
}

// Pace implements [model.Pacer].
func (v *view) Pace(ctx context.Context) error { return v.pace(ctx) }
