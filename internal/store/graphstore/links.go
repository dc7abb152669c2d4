package graphstore

import (
	"cmp"
	"context"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/relations"
)

const (
	linksSQL = `
	SELECT source_type, source_id, relation_type, target_type, target_id FROM relations
	WHERE tenant_id = $1 AND (source_type, source_id, relation_type, target_type, target_id) > ($3, $4, $5, $6, $7)
		AND added_revision <= $8
	ORDER BY 1, 2, 3, 4, 5 LIMIT $2`

	allPropertiesSQL = `
	SELECT source_type, source_id, relation_type, target_type, target_id, properties FROM relation_properties
	WHERE tenant_id = $1 AND (source_type, source_id, relation_type, target_type, target_id) > ($3, $4, $5, $6, $7)
	ORDER BY 1, 2, 3, 4, 5 LIMIT $2`
)

// Links implements [model.Reader].
func (s *Snapshot) Links(ctx context.Context, after relations.Link, limit int) (links []relations.Link, err error) {
	if s.past {
		stretch := pastStretch{after: linkKey(after), last: [3]string{model.AfterEveryType}, limit: limit}
		err = s.scanPast(ctx, stretch, func(near relations.Entity, n walk.Neighbor) {
			links = append(links, walk.Step{Entity: near}.Link(n))
		})
		return links, err
	}
	var link relations.Link
	s.tx.QueueRows(linksSQL, append(s.afterLinkArgs(after, limit), s.version.Revision), linkFields(&link), func() { links = append(links, link) })
	err = s.tx.Send(ctx)
	return links, err
}

// EachLinkWithProperties visits, a page at a time, the links that have any. The snapshot must be the latest.
func (s *Snapshot) EachLinkWithProperties(ctx context.Context, visit func([]model.LinkChange) error) error {
	return model.Pages[model.LinkChange]{
		Read: func(after *model.LinkChange, limit int, offer func(model.LinkChange)) error {
			var change model.LinkChange
			s.tx.QueueRows(allPropertiesSQL, s.afterLinkArgs(cmp.Or(after, &change).Link, limit), linkFields(&change.Link, &change.Properties), func() { offer(change) })
			return s.tx.Send(ctx)
		},
		Size: func(change *model.LinkChange) int { return len(change.Properties) },
	}.Each(visit)
}

func (s *Snapshot) afterLinkArgs(after relations.Link, limit int) []any {
	return []any{s.tenant, limit, after.Source.Type, after.Source.ID, after.Type, after.Target.Type, after.Target.ID}
}
