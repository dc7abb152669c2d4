package render

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/armp/armp/relations"
)

// Change returns one line for a change in the net effect of a write, which has no move, delete or merge.
func Change(c relations.Change) string {
	words := []string{Word(string(c.Op))}
	switch d := c.Declaration(); c.Op { //nolint:exhaustive // The log has only these, puts and clears, whatever ops a write may use.
	case relations.OpLink, relations.OpUnlink:
		words = append(words, Link(c.Link()))
	case relations.OpDeclare, relations.OpUndeclare:
		words = append(words, Declared(d), parenthesize(Rules(d)...))
	default:
		var about []string
		if c.AssetType != "" {
			about = append(about, "asset type "+Word(c.AssetType))
		}
		if c.Generation != nil {
			about = append(about, fmt.Sprint("generation ", *c.Generation))
		}
		words = append(words, Entity(c.Entity()), parenthesize(about...))
	}
	words = append(words, JSON(c.Properties))
	return strings.Join(slices.DeleteFunc(words, func(word string) bool { return word == "" }), " ")
}

// Skipped returns one line for something that a revert has left as it is.
func Skipped(s relations.Skipped) string {
	subject := Link(s.Link())
	switch {
	case s.Name != "":
		subject = kindAndName(s.Kind, s.Name)
	case s.EntityType != "":
		subject = "the record of " + Entity(s.Entity())
	}
	if s.Revision == 0 {
		return "skip " + subject + " (goes with another that is skipped)"
	}
	return fmt.Sprintf("skip %s (changed by revision %d)", subject, s.Revision)
}

func parenthesize(parts ...string) string {
	if len(parts) == 0 {
		return ""
	}
	return "(" + strings.Join(parts, ", ") + ")"
}

// Declared returns a declaration's kind and name, as in "relation type FEEDS".
func Declared(d relations.Declaration) string { return kindAndName(d.Kind(), d.Name()) }

func kindAndName(kind relations.Kind, name string) string {
	if kind == relations.KindAlias {
		return "alias " + Word(name)
	}
	return Word(string(kind)) + " type " + Word(name)
}

// Rules returns a phrase for each thing that a declaration says. Long texts are cut.
func Rules(d relations.Declaration) (rules []string) {
	if d.Alias != "" && d.RelationType != "" {
		rules = append(rules, "a passive name of "+Word(d.RelationType))
	}
	if d.Passive != "" {
		rules = append(rules, "passive "+Word(d.Passive))
	}
	if d.Acyclic {
		rules = append(rules, "acyclic")
	}
	if d.SingleSource {
		rules = append(rules, "single-source")
	}
	if d.Between != nil {
		pairs := make([]string, len(d.Between))
		for i, pair := range d.Between {
			pairs[i] = pair[0] + ":" + pair[1]
		}
		rules = append(rules, "between "+cmp.Or(Visible(strings.Join(pairs, ",")), "any types"))
	}
	if d.Extends != nil {
		rules = append(rules, "extends "+cmp.Or(Visible(strings.Join(d.Extends, ",")), "nothing"))
	}
	if d.DisplayName != "" {
		rules = append(rules, "display name "+Word(shortened(d.DisplayName)))
	}
	if d.Description != "" {
		rules = append(rules, "description "+Word(shortened(d.Description)))
	}
	if len(d.Schema) > 0 {
		rules = append(rules, "schema "+Visible(shortened(string(d.Schema))))
	}
	if len(d.UISchema) > 0 {
		rules = append(rules, "a UI schema")
	}
	return rules
}

func shortened(text string) string {
	const shown = 80
	if runes := []rune(text); len(runes) > shown {
		return string(runes[:shown]) + "..."
	}
	return text
}
