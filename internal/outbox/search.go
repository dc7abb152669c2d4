package outbox

import (
	"context"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/storage"
	"github.com/armp/armp/internal/walk"
	"github.com/armp/armp/relations"
)

// The entities that a change affects lie up from its source and down from its target.
// One graph, the newest, serves for all the changes before it: a link that has since
// vanished from some path is itself a change, and the search starts from there too.

// visit is a write's effect arriving at an entity, on its way up or down.
type visit struct {
	walk.Span
	cause
	// hopsLeft is how many more levels the effect reaches.
	hopsLeft int
}

// origins returns the visits with which each change's effect starts.
func origins(commits []model.Commit) (visits []visit) {
	for i := range commits {
		commit := &commits[i]
		why := cause{commit.Version.Revision, commit.CorrelationID}
		for _, relationType := range commit.Renamed {
			visits = append(visits, sweep(relationType, why))
		}
		for _, change := range commit.Links {
			if change.Kind == model.Updated {
				continue
			}
			for _, step := range [...]walk.Step{
				{Entity: change.Link.Source, Direction: relations.Up},
				{Entity: change.Link.Target, Direction: relations.Down},
			} {
				visits = append(visits, visit{walk.Span{Step: step}, why, relations.MaxDepth})
			}
		}
	}
	return visits
}

// advance takes visits one hop on, along at most limit relations, and also returns those.
func advance(ctx context.Context, view model.View, visits []visit, limit int) ([]visit, []walk.Neighbor, error) {
	spans := make([]walk.Span, len(visits))
	for i, v := range visits {
		spans[i] = v.Span
	}
	neighbors, err := view.Neighbors(ctx, nil, spans, limit)
	next := make([]visit, len(neighbors))
	for i, neighbor := range neighbors {
		from := visits[neighbor.Span]
		next[i] = visit{walk.Span{Step: walk.Step{Entity: neighbor.Entity, Direction: from.Direction}}, from.cause, from.hopsLeft - 1}
		if neighbor.Leaf {
			next[i].hopsLeft = 0
		}
	}
	return next, neighbors, err
}

// affected returns the entities that the log after a position affects, nearest to the
// changes first. It returns errTooMany rather than read more than limit rows.
func affected(ctx context.Context, view model.View, after storage.Position, limit int) ([]debt, error) {
	if after == endOf(view.Version().Revision) {
		return nil, nil
	}
	log, err := view.Log(ctx, model.LogScan{After: after, Detail: model.Trees, Limit: limit})
	if err != nil {
		return nil, err
	}
	level := origins(log.Commits)
	if log.More || slices.ContainsFunc(level, visit.sweeps) {
		return nil, errTooMany
	}
	limit -= len(level) / 2

	var all []visit
	// An earlier arrival has at least as far to go, so a later one matters only if its write is newer.
	newest := map[walk.Step]int64{}
	for limit >= 0 {
		var onward []visit
		for _, v := range latestBy(level, func(v visit) walk.Step { return v.Step }) {
			if v.revision > newest[v.Step] {
				newest[v.Step] = v.revision
				all = append(all, v)
				if v.hopsLeft > 0 {
					onward = append(onward, v)
				}
			}
		}
		if len(onward) == 0 {
			return debtsOf(all), nil
		}
		if level, _, err = advance(ctx, view, onward, limit+1); err != nil {
			return nil, err
		}
		limit -= len(level)
	}
	return nil, errTooMany
}

// debtsOf returns one debt for each entity visited.
func debtsOf(visits []visit) []debt {
	visits = latestBy(visits, func(v visit) relations.Entity { return v.Entity })
	debts := make([]debt, len(visits))
	for i, v := range visits {
		debts[i] = debt{entity: v.Entity, cause: v.cause}
	}
	return debts
}

// latestBy keeps the visit of the latest write for each key, in the order in which the keys first appear.
func latestBy[K comparable](visits []visit, key func(visit) K) []visit {
	kept := make([]visit, 0, len(visits))
	places := make(map[K]int, len(visits))
	for _, v := range visits {
		if place, ok := places[key(v)]; !ok {
			places[key(v)] = len(kept)
			kept = append(kept, v)
		} else if v.revision > kept[place].revision {
			kept[place] = v
		}
	}
	return kept
}
