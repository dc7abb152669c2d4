package brick

import (
	"context"
	"slices"
	"strings"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/assetmodel"
	"github.com/armp/armp/internal/model/taxonomy"
	"github.com/armp/armp/relations"
)

// addEntities gives the model each entity, with its type and ID.
func (b *builder) addEntities(ctx context.Context, chooser *typeChooser) error {
	for rest := b.entities; len(rest) > 0; {
		namesakes := 1
		for namesakes < len(rest) && b.local(rest[namesakes]) == b.local(rest[0]) {
			namesakes++
		}
		if err := b.addNamesakes(ctx, rest[:namesakes], chooser); err != nil {
			return err
		}
		rest = rest[namesakes:]
	}
	return nil
}

// addNamesakes adds the entities that have one local name.
func (b *builder) addNamesakes(ctx context.Context, namesakes []node, chooser *typeChooser) error {
	if err := b.memory.Hold(stringBytes * len(namesakes)); err != nil {
		return err
	}
	defer b.memory.Release(stringBytes * len(namesakes))
	types, counts := make([]string, len(namesakes)), map[string]int{}
	for i, n := range namesakes {
		if err := ctx.Err(); err != nil {
			return err
		}
		types[i] = b.typeOf(n, chooser)
		counts[types[i]]++
	}
	for i, n := range namesakes {
		named := relations.Entity{Type: types[i], ID: b.local(n)}
		if counts[named.Type] > 1 {
			named.ID = b.iri(n)
			b.warnings.Countf("entities that share a type and a local name have their whole IRI as their ID", "line %d: %s", b.line(n), named)
		}
		b.modelNodes[n] = b.model.Add(b.line(n), named)
		if err := b.model.Err(); err != nil {
			return err
		}
	}
	return nil
}

func (b *builder) typeOf(n node, chooser *typeChooser) string {
	var types []string
	for _, class := range b.classes(n) {
		if folded := b.typeOfClass(class); folded != "" {
			types = append(types, folded)
		}
	}
	if b.state(n).first == noStatement {
		b.warnings.Countf("entities that the file refers to but does not describe have the type THING", "line %d: %.200q", b.line(n), b.local(n))
	}
	if len(types) == 0 {
		return assetmodel.Thing
	}
	specific := chooser.mostSpecific(types)
	if len(specific) > 1 {
		b.warnings.Countf("entities with several classes, none known to extend the others, keep the first by name",
			"line %d: %.200q is %s, and not %s", b.line(n), b.local(n), specific[0], specific[1])
	}
	return specific[0]
}

// typeChooser finds the most specific of an entity's types.
type typeChooser struct {
	// extends has the direct supertypes of each type, and no loop.
	extends map[string][]string
	// chosen has the answer for each list of types so far, since a reasoner gives many entities the same long list.
	chosen map[string][]string
	memory *formats.Memory
}

// mostSpecific returns, by name, those of some types that none of the others extends.
func (c *typeChooser) mostSpecific(types []string) []string {
	slices.Sort(types)
	if types = slices.Compact(types); len(types) == 1 {
		return types
	}
	key := strings.Join(types, " ")
	if specific, known := c.chosen[key]; known {
		return specific
	}
	const entryBytes = 80
	_ = c.memory.Hold(entryBytes + len(key) + stringBytes*cap(types)) // The caller asks after each entity.
	var direct []string
	for _, name := range types {
		direct = append(direct, c.extends[name]...)
	}
	inherited := taxonomy.Reach(direct, func(name string) []string { return c.extends[name] })
	slices.Sort(inherited)
	c.chosen[key] = slices.DeleteFunc(types, func(name string) bool {
		_, found := slices.BinarySearch(inherited, name)
		return found
	})
	return c.chosen[key]
}
