package outbox

import (
	"context"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/relations"
)

// The entities that a change affects lie up from its source and down from its target.
// One graph, the newest, serves for all the changes before it: a link that has since
// vanished from some path is itself a change, and the search starts from there too.

func newVisit(step walk.Step, why cause, hopsLeft int) visit {
	return visit{Span: walk.Span{Step: step}, Cause: why, HopsLeft: hopsLeft}
}

// origins returns the visits with which each change's effect starts.
func origins(commits []model.Commit) (visits []visit) {
	for i := range commits {
		commit := &commits[i]
		why := cause{Revision: commit.Version.Revision, CorrelationID: commit.CorrelationID}
		for _, relationType := range commit.NewPassives {
			visits = append(visits, newScan(relationType, why))
		}
		addEnds := func(link relations.Link) {
			visits = append(visits,
				newVisit(walk.Step{Entity: link.Source, Direction: relations.Up}, why, relations.MaxDepth),
				newVisit(walk.Step{Entity: link.Target, Direction: relations.Down}, why, relations.MaxDepth))
		}
		for _, link := range commit.Unlinked {
			addEnds(link)
		}
		for _, change := range commit.Linked {
			addEnds(change.Link)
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
		next[i] = newVisit(walk.Step{Entity: neighbor.Entity, Direction: from.Direction}, from.Cause, from.HopsLeft-1)
		if neighbor.Leaf {
			next[i].HopsLeft = 0
		}
	}
	return next, neighbors, err
}

// affected returns the entities that the log after a position affects, nearest to the
// changes first. It returns errTooMany rather than read more than limit rows.
func affected(ctx context.Context, view model.View, after model.Position, limit int) ([]pendingEvent, error) {
	if after == endOf(view.Version().Revision) {
		return nil, nil
	}
	log, err := view.Log(ctx, model.LogScan{After: after, Detail: model.Trees, Limit: limit})
	if err != nil {
		return nil, err
	}
	level := origins(log.Commits)
	if log.More || slices.ContainsFunc(level, isScan) {
		return nil, errTooMany
	}
	limit -= len(level) / 2

	var all []visit
	// An earlier arrival has at least as far to go, so a later one matters only if its write is newer.
	newest := map[walk.Step]int64{}
	for limit >= 0 {
		var onward []visit
		for _, v := range latestBy(level, func(v visit) walk.Step { return v.Step }) {
			if v.Revision > newest[v.Step] {
				newest[v.Step] = v.Revision
				all = append(all, v)
				if v.HopsLeft > 0 {
					onward = append(onward, v)
				}
			}
		}
		if len(onward) == 0 {
			return eventsOf(all), nil
		}
		level, _, err = advance(ctx, view, onward, limit+1)
		if err != nil {
			return nil, err
		}
		limit -= len(level)
	}
	return nil, errTooMany
}

// eventsOf returns one event for each entity visited.
func eventsOf(visits []visit) []pendingEvent {
	visits = latestBy(visits, func(v visit) relations.Entity { return v.Entity })
	events := make([]pendingEvent, len(visits))
	for i, v := range visits {
		events[i] = pendingEvent{Entity: v.Entity, Cause: v.Cause}
	}
	return events
}

// latestBy keeps the visit of the latest write for each key, in the order in which the keys first appear.
func latestBy[K comparable](visits []visit, key func(visit) K) []visit {
	kept := make([]visit, 0, len(visits))
	places := make(map[K]int, len(visits))
	for _, v := range visits {
		if place, ok := places[key(v)]; !ok {
			places[key(v)] = len(kept)
			kept = append(kept, v)
		} else if v.Revision > kept[place].Revision {
			kept[place] = v
		}
	}
	return kept
}
