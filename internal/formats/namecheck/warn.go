package namecheck

import (
	"cmp"
	"context"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/relations"
)

const (
	// No index finds an ID in another case, so the tenant's are read. These bound the cost of that, for a type and in all.
	maxStoredOfAType = 10_000
	maxStored        = 50_000
	// lookupSize is how many entities the tenant is asked about at once.
	lookupSize = 1000
	// containerSample is how many of the tenant's entities of a type are asked for their container.
	containerSample = 100
)

// Recall visits, in the order of their lines, the entities that a file names on some lines. visit may use the tenant.
type Recall func(lines []int, visit func(relations.Entity) error) error

// Warn reports the IDs that differ from another only in case, spacing or Unicode form, and those that
// neither the file nor the tenant has, where they have others of that type.
func (n *Names) Warn(ctx context.Context, tenant model.Reader, recall Recall, warnings *formats.Warnings) error {
	if n.overflowed {
		warnings.Addf("only the file's first %d entities and %d types were checked for mistyped IDs", maxNames, maxTypes)
	}
	if err := n.compareWithStored(ctx, tenant); err != nil {
		return err
	}
	c := check{Names: n, tenant: tenant, warnings: warnings, clashing: map[uint64][]relations.Entity{}}
	for _, entity := range slices.SortedFunc(maps.Keys(n.clashes), relations.Entity.Compare) {
		// Two spellings that the tenant has already are no fault of this file.
		if clash := n.clashes[entity]; !clash.inTenant || n.names[clash.loose].role&inTenant == 0 {
			c.clashing[clash.loose] = append(c.clashing[clash.loose], entity)
		}
	}
	var lines []int
	for loose, known := range n.names {
		if c.clashing[loose] != nil || n.isOnlyReferredTo(known) {
			lines = append(lines, int(known.line))
		}
	}
	if lines == nil {
		return nil
	}
	if err := recall(lines, func(entity relations.Entity) error { return c.take(ctx, entity) }); err != nil {
		return err
	}
	return c.lookUp(ctx)
}

// compareWithStored starts with the types that the file has fewest of, which are its places.
func (n *Names) compareWithStored(ctx context.Context, tenant model.Reader) error {
	types := slices.SortedFunc(maps.Keys(n.types), func(a, b string) int {
		return cmp.Or(cmp.Compare(n.types[a].names, n.types[b].names), cmp.Compare(a, b))
	})
	left := maxStored
	for _, entityType := range types {
		stored, err := tenant.Entities(ctx, model.Scan{Type: entityType, Limit: max(1, min(left, maxStoredOfAType))})
		if err != nil {
			return err
		}
		left -= len(stored)
		for _, entity := range stored {
			n.types[entityType].roles |= inTenant
			n.addStored(entity)
		}
		if err := n.addStoredContainers(ctx, tenant, n.types[entityType], stored); err != nil {
			return err
		}
	}
	return nil
}

// addStoredContainers learns whether the tenant keeps a type in containers, if a list of relations does not show that itself.
func (n *Names) addStoredContainers(ctx context.Context, tenant model.Reader, use *typeUse, stored []relations.Entity) error {
	if n.hasRecords || use.roles&(container|contained) != container || len(stored) == 0 {
		return nil
	}
	steps := make([]walk.Step, min(len(stored), containerSample))
	for i := range steps {
		steps[i] = walk.Step{Entity: stored[i], Direction: relations.Up}
	}
	links, err := tenant.FirstLinks(ctx, steps)
	for _, link := range links {
		if link.Type == relations.Contains {
			use.roles |= contained
			use.nests = use.nests || link.Source.Type == link.Target.Type
		}
	}
	return err
}

func (n *Names) addStored(entity relations.Entity) {
	loose, exact := n.hash(entity)
	known, isKnown := n.names[loose]
	switch {
	case isKnown && known.exact == exact:
		known.role |= inTenant
		n.names[loose] = known
	case isKnown:
		c := n.clashes[entity]
		c.loose, c.inTenant = loose, true
		delete(n.clashes, entity)
		n.addClash(entity, c)
	case paddedNumber.MatchString(entity.ID):
		loose, _ := n.hash(relations.Entity{Type: entity.Type, ID: cmp.Or(strings.TrimLeft(entity.ID, "0"), "0")})
		if _, isKnown := n.names[loose]; isKnown {
			n.addClash(entity, clash{loose: loose, inTenant: true, unpadded: true})
		}
	}
}

// paddedNumber is an ID that a spreadsheet changes when it opens a CSV file.
var paddedNumber = regexp.MustCompile(`^0[0-9]+$`)

// isOnlyReferredTo is true of an entity that has no row. In a list of relations none has, so there it is true of a container that is in none.
func (n *Names) isOnlyReferredTo(known name) bool {
	if n.hasRecords {
		return known.role&(hasRecord|inTenant) == 0
	}
	return known.role == container
}

// hasOthers reports whether some entities of a type are more than referred to.
func (n *Names) hasOthers(entityType string) bool {
	use := n.types[entityType]
	if n.hasRecords {
		return use.roles&(hasRecord|inTenant) != 0
	}
	return use.roles&contained != 0 && !use.nests
}

// check judges the entities that are recalled.
type check struct {
	*Names
	tenant   model.Reader
	warnings *formats.Warnings
	// clashing has the other spellings for a loose hash.
	clashing map[uint64][]relations.Entity
	// unknown wait to be looked up in the tenant, and lines has the first line of each.
	unknown []relations.Entity
	lines   []uint32
}

func (c *check) take(ctx context.Context, entity relations.Entity) error {
	loose, exact := c.hash(entity)
	known, isKnown := c.names[loose]
	if !isKnown || known.exact != exact {
		return nil
	}
	delete(c.names, loose) // It may be recalled again.
	for _, other := range c.clashing[loose] {
		const differ = "only in case, spacing or Unicode form, so they are two entities"
		switch clash := c.clashes[other]; {
		case clash.line != 0:
			c.warnings.Addf("line %d: %s differs from %s on line %d "+differ, clash.line, quote(other), quote(entity), known.line)
		case clash.unpadded:
			c.warnings.Addf("line %d: %s is new, and the tenant has %s: has a spreadsheet dropped the leading zeros?", known.line, quote(entity), quote(other))
		default:
			c.warnings.Addf("line %d: %s differs from the tenant's %s "+differ, known.line, quote(entity), quote(other))
		}
	}
	if c.clashing[loose] != nil || !c.isOnlyReferredTo(known) || !c.hasOthers(entity.Type) {
		return nil
	}
	c.unknown, c.lines = append(c.unknown, entity), append(c.lines, known.line)
	if len(c.unknown) < lookupSize {
		return nil
	}
	return c.lookUp(ctx)
}

func (c *check) lookUp(ctx context.Context) error {
	entities, lines := c.unknown, c.lines
	c.unknown, c.lines = nil, nil
	if entities == nil {
		return nil
	}
	at := 0
	return c.tenant.Describe(ctx, model.Lookup{Entities: entities}, func(found model.Description) {
		switch entity := entities[at]; {
		case found.Exists:
		case c.hasRecords:
			c.warnings.Addf("line %d: %s has no row and is not in the tenant, unlike others of its type, so it is made anew: is its ID mistyped?", lines[at], quote(entity))
		default:
			c.warnings.Addf("line %d: %s is new and in no container, unlike others of its type: is its ID mistyped?", lines[at], quote(entity))
		}
		at++
	})
}

// quote shows an ID's spaces, and spells out one that would look just like its composed form.
func quote(entity relations.Entity) string {
	if norm.NFC.IsNormalString(entity.ID) {
		return entity.Type + "/" + strconv.Quote(entity.ID)
	}
	return entity.Type + "/" + strconv.Quote(entity.ID) + " (" + strconv.QuoteToASCII(entity.ID) + ")"
}
