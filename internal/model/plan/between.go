package plan

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/vocab"
	"github.com/armp/armp/relations"
)

// A relation type that declares between joins only those pairs of types. A link can come to break that in four ways:
// it is added, the pairs are narrowed, a type stops extending another, or an end's record loses its asset type.

// linksPerLookup is how many links share the queries for their ends' asset types.
const linksPerLookup = 2000

// placedLink is a link with the position of the change to blame for it, or [Stored].
type placedLink struct {
	relations.Link
	position int
}

// misfit is a link that joins no pair of its type, with the asset types of its ends.
type misfit struct {
	placedLink
	sourceAssetType, targetAssetType string
}

// joinsNamedPair reports whether a link is allowed for a reason that needs no query: its type has no pairs, or one names its entity types.
func joinsNamedPair(rules vocab.Vocabulary, link relations.Link) bool {
	pairs := rules.Between(link.Type)
	return pairs == nil || slices.Contains(pairs, [2]string{link.Source.Type, link.Target.Type})
}

// narrowedTypes returns the relation types whose stored links may no longer be allowed, each with the declaration to blame.
func (t *Types) narrowedTypes(changes []model.DeclarationChange) map[string]typeKey {
	restricted := t.After.RestrictedTypes()
	if len(restricted) == 0 || len(changes) == 0 {
		return nil
	}
	lostBy := map[string]typeKey{}
	for _, change := range changes {
		if d := change.Declaration; d.Kind() == relations.KindAsset {
			_, lost := t.inheritanceChange(d.AssetType)
			for _, label := range lost {
				lostBy[label] = keyOf(d)
			}
		}
	}

	narrowed := map[string]typeKey{}
	for _, relationType := range restricted {
		before, after := t.Before.Between(relationType), t.After.Between(relationType)
		if before == nil || without(before, after) != nil {
			narrowed[relationType] = typeKey{relations.KindRelation, relationType}
			continue
		}
		for _, pair := range after {
			for _, label := range pair {
				if cause, lost := lostBy[label]; lost {
					narrowed[relationType] = cause
				}
			}
		}
	}
	return narrowed
}

// pairs reports the links that join no pair of their type.
func (c *linkCheck) pairs(ctx context.Context, selection Selection, types []string) error {
	var doubtful []placedLink
	judge := func() error {
		misfits, err := c.misfits(ctx, c.result, doubtful)
		doubtful = doubtful[:0]
		for i := 0; i < len(misfits) && err == nil; i++ {
			err = c.violation(misfits[i].position, c.narrowed[misfits[i].Type], c.refuseMisfit(misfits[i]))
		}
		return err
	}
	err := c.result.EachLink(ctx, selection, types, func(link relations.Link, position int) error {
		if !joinsNamedPair(c.After, link) {
			doubtful = append(doubtful, placedLink{link, position})
		}
		if len(doubtful) < linksPerLookup {
			return nil
		}
		return judge()
	})
	if err != nil {
		return err
	}
	return judge()
}

// misfits returns those of some links that join no pair of their type. It reads the records only of those that their entity types do not allow.
func (t *Types) misfits(ctx context.Context, result Result, links []placedLink) ([]misfit, error) {
	suspects := make([]misfit, len(links))
	for i, link := range links {
		suspects[i].placedLink = link
	}
	suspects, err := t.dropAllowed(ctx, suspects)
	if err != nil || len(suspects) == 0 {
		return nil, err
	}

	var ends []relations.Entity
	for _, link := range suspects {
		ends = append(ends, link.Source, link.Target)
	}
	assetTypes, err := t.assetTypesOf(ctx, result, distinct(ends))
	if err != nil {
		return nil, err
	}
	for i, link := range suspects {
		suspects[i].sourceAssetType, suspects[i].targetAssetType = assetTypes[link.Source], assetTypes[link.Target]
	}
	return t.dropAllowed(ctx, suspects)
}

// dropAllowed removes, in place, the links that join a pair by the types that are known of their ends.
func (t *Types) dropAllowed(ctx context.Context, links []misfit) ([]misfit, error) {
	var names []string
	for _, link := range links {
		names = append(names, link.Source.Type, link.sourceAssetType, link.Target.Type, link.targetAssetType)
	}
	if err := t.loadLineages(ctx, names...); err != nil {
		return nil, err
	}
	// Most links are between the same few types.
	verdicts := map[[5]string]bool{}
	return slices.DeleteFunc(links, func(link misfit) bool {
		key := [...]string{link.Type, link.Source.Type, link.sourceAssetType, link.Target.Type, link.targetAssetType}
		if !hasKey(verdicts, key) {
			source, target := t.lineage(link.Source.Type, link.sourceAssetType), t.lineage(link.Target.Type, link.targetAssetType)
			verdicts[key] = slices.ContainsFunc(t.After.Between(link.Type), func(pair [2]string) bool {
				return slices.Contains(source, pair[0]) && slices.Contains(target, pair[1])
			})
		}
		return verdicts[key]
	}), nil
}

// assetTypesOf returns those that some entities have after the write.
func (t *Types) assetTypesOf(ctx context.Context, result Result, entities []relations.Entity) (map[relations.Entity]string, error) {
	assetTypes, err := result.NewAssetTypes(ctx, entities)
	if err != nil {
		return nil, err
	}
	var query Query
	for _, entity := range entities {
		switch id := t.stored.findNode(entity); {
		case hasKey(assetTypes, entity):
		case id != 0 && t.stored.knowsRecordHead(id):
			assetTypes[entity] = t.stored.record(id).AssetType
		default:
			query.RecordHeads = append(query.RecordHeads, entity)
		}
	}

	// A new rule may need every record of the tenant, so the rest go into a draft that is not kept.
	memory := t.stored.memory
	defer func(used int) { memory.Used = used }(memory.Used)
	scratch := NewDraft(t.stored.store, memory)
	if err := scratch.load(ctx, query); err != nil {
		return nil, err
	}
	for _, known := range scratch.records {
		assetTypes[known.Entity] = known.AssetType
	}
	return assetTypes, nil
}

func (t *Types) refuseMisfit(link misfit) *relations.Error {
	describe := func(entity relations.Entity, assetType string) string {
		if assetType == "" {
			return entity.String()
		}
		return fmt.Sprintf("%s (asset type %s)", entity, assetType)
	}
	var pairs []string
	for _, pair := range t.After.Between(link.Type) {
		pairs = append(pairs, pair[0]+":"+pair[1])
	}
	return relations.Errorf(relations.ErrConflict, "%s cannot join %s to %s; it is allowed only between %s",
		link.Type, describe(link.Source, link.sourceAssetType), describe(link.Target, link.targetAssetType), strings.Join(pairs, ", "))
}
