package table

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"
	"unique"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

const (
	// mapEntryBytes is the most that a map takes for an entry of up to four words, apart from the bytes of its texts.
	mapEntryBytes = 80
	// lookupBatch is how many entities one query asks the tenant for.
	lookupBatch = 5000
)

// lookup settles the cells that do not say by themselves which entity they name: an ID with no type, and a
// placeholder that may be a real ID. It holds only those, and not every ID in the file.
type lookup struct {
	roles    *roles
	required []entityColumn
	memory   *formats.Memory

	untyped map[string]matches
	// placeholders are those that have a type, and whether each is in the file.
	placeholders map[relations.Entity]bool
	// absent has the untyped IDs that the file lacks, in order.
	absent []string
	// inTenant has those of the placeholders that only the tenant has.
	inTenant map[relations.Entity]bool
}

// matches are the types of the first two entities that have some ID.
type matches struct{ first, second unique.Handle[string] }

func (m matches) count() int {
	var none unique.Handle[string]
	switch none {
	case m.first:
		return 0
	case m.second:
		return 1
	}
	return 2
}

func newLookup(r *roles, memory *formats.Memory) *lookup {
	return &lookup{roles: r, required: r.requiredColumns(), memory: memory, untyped: map[string]matches{}, placeholders: map[relations.Entity]bool{}}
}

// collect notes what is to be looked up for a row.
func (l *lookup) collect(row grid.Row) error {
	for _, c := range l.required {
		if c.types == nil {
			l.wantID(idIn(row.Cell(c.id)))
		}
	}
	for _, c := range l.roles.links {
		switch cell := row.Cell(c.id); {
		case cell.Text == "":
		case c.types == nil:
			l.wantID(idIn(cell))
		case c.mayNameNone(row):
			l.wantPlaceholder(c.entityIn(row))
		}
	}
	return l.memory.Err()
}

func (l *lookup) wantID(id string) {
	if _, wanted := l.untyped[id]; !wanted && checkID(id) == nil {
		l.untyped[strings.Clone(id)] = matches{}
		_ = l.memory.Hold(mapEntryBytes + len(id)) // collect returns the error.
	}
}

func (l *lookup) wantPlaceholder(entity relations.Entity) {
	if _, wanted := l.placeholders[entity]; !wanted && entity.Type != "" && checkID(entity.ID) == nil {
		l.placeholders[cloneEntity(entity)] = false
		_ = l.memory.Hold(2*mapEntryBytes + len(entity.Type) + len(entity.ID)) // collect returns the error.
	}
}

// searchFile reads the rows once more, if there is anything to look for, since a parent may come after its children.
func (l *lookup) searchFile(rows grid.Rows) error {
	if len(l.untyped)+len(l.placeholders) == 0 {
		return nil
	}
	var levels []level
	err := rows(func(row grid.Row) error {
		for _, c := range l.required {
			l.foundInFile(c.entityIn(row))
		}
		for _, c := range l.roles.links {
			if c.types != nil && !c.mayNameNone(row) {
				l.foundInFile(c.entityIn(row))
			}
		}
		if l.roles.places != nil {
			levels = l.roles.places.levelsIn(row, levels)
			for _, place := range levels {
				l.foundInFile(place.Entity)
			}
		}
		return nil
	})
	for id, m := range l.untyped {
		if m.count() == 0 {
			l.absent = append(l.absent, id)
		}
	}
	slices.Sort(l.absent)
	const stringBytes = 16
	return cmp.Or(err, l.memory.Hold(stringBytes*len(l.absent)))
}

func (l *lookup) foundInFile(entity relations.Entity) {
	if entity.Type == "" {
		return
	}
	l.match(entity)
	if inFile, wanted := l.placeholders[entity]; wanted && !inFile {
		l.placeholders[cloneEntity(entity)] = true
	}
}

// match notes an entity, if its ID is wanted.
func (l *lookup) match(entity relations.Entity) {
	m, wanted := l.untyped[entity.ID]
	switch {
	case !wanted || m.count() == 2:
		return
	case m.count() == 0:
		m.first = unique.Make(entity.Type)
	case m.first.Value() != entity.Type:
		m.second = unique.Make(entity.Type)
	default:
		return
	}
	l.untyped[strings.Clone(entity.ID)] = m // An assignment replaces the key too, which must not keep a whole line alive.
}

func cloneEntity(e relations.Entity) relations.Entity {
	return relations.Entity{Type: strings.Clone(e.Type), ID: strings.Clone(e.ID)}
}

// searchTenant looks for what the file lacks, and forgets what an earlier search has found.
func (l *lookup) searchTenant(ctx context.Context, tenant model.Reader) error {
	for _, id := range l.absent {
		l.untyped[id] = matches{}
	}
	l.inTenant = map[relations.Entity]bool{}
	placeholders := slices.DeleteFunc(slices.Collect(maps.Keys(l.placeholders)), func(e relations.Entity) bool { return l.placeholders[e] })
	err := eachExisting(ctx, tenant, placeholders, func(e relations.Entity) { l.inTenant[e] = true })
	if err != nil || len(l.absent) == 0 {
		return err
	}
	for after := ""; ; {
		types, err := tenant.EntityTypes(ctx, after, lookupBatch)
		if err != nil || len(types) == 0 {
			return err
		}
		for _, entityType := range types {
			if err := l.searchType(ctx, tenant, entityType); err != nil {
				return err
			}
		}
		after = types[len(types)-1]
	}
}

// searchType lists a type's entities for as long as that is less work than asking for each ID, and then asks for
// the rest. So neither many IDs nor a large tenant cost IDs times types.
func (l *lookup) searchType(ctx context.Context, tenant model.Reader, entityType string) error {
	rest := l.absent
	scan := model.Scan{Type: entityType}
	for listed := 0; listed < len(rest); {
		scan.Limit = min(len(rest), lookupBatch)
		page, err := tenant.Entities(ctx, scan)
		if err != nil {
			return err
		}
		var wanted []relations.Entity
		for _, entity := range page {
			at, found := slices.BinarySearch(rest, entity.ID)
			if found {
				wanted, at = append(wanted, entity), at+1
			}
			rest, scan.After = rest[at:], entity
		}
		if err := eachExisting(ctx, tenant, wanted, l.match); err != nil || len(page) < scan.Limit {
			return err
		}
		listed += len(page)
	}
	for ids := range slices.Chunk(rest, lookupBatch) {
		wanted := make([]relations.Entity, len(ids))
		for i, id := range ids {
			wanted[i] = relations.Entity{Type: entityType, ID: id}
		}
		if err := eachExisting(ctx, tenant, wanted, l.match); err != nil {
			return err
		}
	}
	return nil
}

func eachExisting(ctx context.Context, tenant model.Reader, entities []relations.Entity, visit func(relations.Entity)) error {
	for batch := range slices.Chunk(entities, lookupBatch) {
		next := 0
		err := tenant.Describe(ctx, model.Lookup{Entities: batch}, func(d model.Description) {
			if d.Exists {
				visit(batch[next])
			}
			next++
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// whereIs tells whether the file has what a placeholder names, and if not whether the tenant has.
func (l *lookup) whereIs(c entityColumn, entity relations.Entity) (inFile, inTenant bool) {
	if c.types != nil {
		return l.placeholders[entity], l.inTenant[entity]
	}
	exists := l.untyped[entity.ID].count() > 0
	_, absent := slices.BinarySearch(l.absent, entity.ID)
	return exists && !absent, exists && absent
}
