package warn

import (
	"context"
	"fmt"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/inventory"
	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/hint"
	"github.com/armp/armp/internal/model/typename"
	"github.com/armp/armp/relations"
)

// maxWarnings is the most that one answer has. Each compares its name with all of the tenant's.
const maxWarnings = 10

var nouns = map[inventory.Kind]string{
	inventory.Label:        "label",
	inventory.RelationType: "relation type",
	inventory.RecordKey:    "property",
	inventory.LinkKey:      "relation property",
}

// guesses has the keys that a newcomer tries for a node's own, and whose letters would not lead there.
var guesses = map[string]string{"id": graph.EntityIDKey, "type": graph.EntityTypeKey}

// Check returns a line for each slip. That of a name which is neither declared nor in use has the nearest that is.
func (c Checklist) Check(ctx context.Context, reader model.Reader, meter *budget.Meter) ([]string, error) {
	warnings := slices.Clone(c.certain)
	if len(c.bare)+len(c.names) == 0 {
		return warnings, nil
	}
	used, err := inventory.Of(ctx, reader)
	if err != nil {
		return nil, err
	}
	t := tenant{reader: reader, meter: meter, used: used}
	for _, n := range c.bare {
		if warnings, err = t.checkVariable(ctx, warnings, n); err != nil {
			return nil, err
		}
	}
	for i := 0; i < len(c.names) && len(warnings) < maxWarnings; i++ {
		if warnings, err = t.checkName(ctx, warnings, c.names[i]); err != nil {
			return nil, err
		}
	}
	return warnings[:min(len(warnings), maxWarnings)], nil
}

// tenant is the names that one tenant declares or uses.
type tenant struct {
	reader model.Reader
	meter  *budget.Meter
	used   inventory.Inventory
	// declared is read only for a name that nothing cheaper accounts for.
	declared map[name]bool
}

// checkVariable appends a warning if a variable spells a type.
func (t *tenant) checkVariable(ctx context.Context, warnings []string, variable name) ([]string, error) {
	if err := t.readDeclared(ctx); err != nil {
		return nil, err
	}
	meant, valid := t.activeName(name{variable.kind, typename.Fold(variable.text)})
	if !valid || !t.declared[meant] && !t.used.Has(meant.kind, meant.text) {
		return warnings, nil
	}
	warning := fmt.Sprintf("%.100q is a variable here, and fits anything; a %s needs a colon before it", variable.text, nouns[variable.kind])
	return append(warnings, warning), nil
}

// checkName appends a warning if a name is neither declared nor in use.
func (t *tenant) checkName(ctx context.Context, warnings []string, n name) ([]string, error) {
	if known, err := t.knows(ctx, n); known || err != nil {
		return warnings, err
	}
	if err := t.readDeclared(ctx); err != nil {
		return nil, err
	}
	candidates := slices.Clone(t.used.Names(n.kind))
	for declared := range t.declared {
		if declared.kind == n.kind {
			candidates = append(candidates, declared.text)
		}
	}
	warning := fmt.Sprintf("the %s %.100q is neither declared nor in use", nouns[n.kind], n.text)
	if active, valid := t.activeName(n); valid && !t.used.Lacks(active.kind, active.text) {
		warning = fmt.Sprintf("the %s %.100q is neither declared nor in a sample of this large tenant", nouns[n.kind], n.text)
	}
	if nearest := t.nearest(n, candidates); nearest != "" {
		warning += fmt.Sprintf("; did you mean %.100q?", nearest)
	}
	return append(warnings, warning), t.meter.Tick(len(candidates))
}

// activeName returns a name as an inventory has it, and reports whether there can be one.
func (t *tenant) activeName(n name) (active name, valid bool) {
	if n.kind != inventory.RelationType {
		return n, true
	}
	form, err := t.reader.Vocabulary().ParseForm(n.text)
	return name{n.kind, form.Type}, err == nil
}

func (t *tenant) knows(ctx context.Context, written name) (bool, error) {
	n, valid := t.activeName(written)
	if !valid || n.kind == inventory.RelationType && slices.Contains(builtInTypes, n.text) {
		return valid, nil
	}
	if t.used.Has(n.kind, n.text) {
		return true, nil
	}
	if n.kind == inventory.Label {
		// A supertype is seldom in use by its own name, and is too common in queries to read the declarations for.
		taxonomy, err := t.reader.Taxonomy(ctx)
		if err != nil || len(taxonomy.Subtypes(n.text)) > 1 {
			return err == nil, err
		}
	}
	err := t.readDeclared(ctx)
	return t.declared[n], err
}

func (t *tenant) nearest(n name, candidates []string) string {
	switch n.kind {
	case inventory.RelationType:
		return t.nearestRelationType(n.text, candidates)
	case inventory.RecordKey:
		if own, ok := guesses[n.text]; ok {
			return own
		}
		candidates = append(candidates, graph.AssetTypeKey, graph.EntityIDKey, graph.EntityTypeKey)
	case inventory.Label, inventory.LinkKey:
	}
	return hint.Nearest(n.text, candidates)
}

// nearestRelationType suggests a passive name too, which is how the type reads in the other direction.
func (t *tenant) nearestRelationType(written string, types []string) string {
	vocabulary := t.reader.Vocabulary()
	if form, err := vocabulary.ParseForm(written); err == nil && form.Direction == relations.Up {
		// It starts with INVERSE_OF_, which would make it look like every other name that does.
		if form.Type = hint.Nearest(form.Type, types); form.Type == "" {
			return ""
		}
		return vocabulary.Name(form)
	}
	names := slices.Concat(types, vocabulary.PassiveNames())
	for _, builtIn := range builtInTypes {
		names = append(names, relations.Form{Type: builtIn, Direction: relations.Up}.String())
	}
	return hint.Nearest(written, names)
}
