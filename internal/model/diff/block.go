package diff

import (
	"context"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

// block is a [model.NetBlock], indexed.
type block struct {
	// keys is the links and the entities that may differ, sorted.
	keys    []relations.Link
	edits   map[model.Edit]bool
	renames map[model.Position]bool
	// edited has the entities whose record, containers or name the block changes. The others are only ends of its links.
	edited map[relations.Entity]bool
	// ends has the ends of the links that it adds or removes.
	ends map[end]bool
	next model.Position
}

type end struct {
	entity  relations.Entity
	removed bool
}

func keyOf(entity relations.Entity) relations.Link { return relations.Link{Source: entity} }

func readBlock(ctx context.Context, reader model.NetReader, scan model.NetScan) (*block, error) {
	net, err := reader.NetLog(ctx, scan)
	if err != nil {
		return nil, err
	}
	b := &block{
		edits: map[model.Edit]bool{}, renames: map[model.Position]bool{}, edited: map[relations.Entity]bool{}, ends: map[end]bool{}, next: net.Next,
	}
	for _, edit := range net.Edits {
		b.edits[edit], b.keys = true, append(b.keys, edit.Key)
		switch link := edit.Key; {
		case link.Type == "":
			b.edited[link.Source] = true
		case !edit.Properties:
			b.keys = append(b.keys, keyOf(link.Source), keyOf(link.Target))
			b.ends[end{link.Source, edit.Removed}], b.ends[end{link.Target, edit.Removed}] = true, true
			if link.Type == relations.Contains {
				b.edited[link.Target] = true
			}
		}
	}
	for _, rename := range net.Renames {
		b.renames[rename.Position], b.edited[rename.From], b.edited[rename.To] = true, true, true
		b.keys = append(b.keys, keyOf(rename.From), keyOf(rename.To))
	}
	slices.SortFunc(b.keys, relations.Link.Compare)
	b.keys = slices.Compact(b.keys)
	return b, nil
}

func (b *block) adds(key relations.Link) bool { return b.edits[model.Edit{Key: key}] }

func (b *block) removes(key relations.Link) bool { return b.edits[model.Edit{Key: key, Removed: true}] }
