package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/relations"
)

// queryHelp explains what find and watch share.
const queryHelp = `A PATTERN is TYPE/*, */ID, */* (the default) or an entity. Quote it, or the shell may
expand it. An entity is selected if it matches one of the patterns and all of the flags.

--in follows only CONTAINS, so use it for a place. --under follows every relation type:
it also finds what a gateway in that place manages elsewhere.

A filter tests properties. Dots reach into objects, and an array matches if an element does.

  (model=TH-2)  (model=TH-*)  (model=*)    equals, is like, is present
  (battery<20)  (position.height>2.5)      compares numbers; for <=, >= or dates, use armp query
  (&(a=1)(b=2))  (|(a=1)(b=2))  (!(a=1))   and, or, not

A path is relation types in either form, joined by commas. After a step, + means once
or more, and * any number of times.`

// addQueryFlags adds the flags that fill in a query. finishQuery does the rest.
func addQueryFlags(cmd *cobra.Command, query *relations.Query) {
	flags := cmd.Flags()
	addListFlag(cmd, "is", &query.Is, parseType, "keep those whose entity type or asset type is or extends `TYPE`")
	addTextFlag(cmd, "filter", &query.Filter, "keep those whose properties match `FILTER`")
	adviseOnRepeat(cmd, "filter", "Give one filter, and join several as (&(...)(...))")
	addTextFlag(cmd, "text", &query.Text, "keep those whose ID or name has each word of `TEXT`, whatever the case and accents")
	flags.BoolVar(&query.Roots, "roots", false, "keep those with nothing above them")
	addEntityFlag(cmd, "in", &query.In, "keep those that `ENTITY` contains, however deep")
	addEntityFlag(cmd, "under", &query.Under, "keep those below `ENTITY` by relations of any type, however deep")
	addEntityFlag(cmd, "above", &query.Above, "keep those above `ENTITY`, however high")
	addViaFlag(cmd, &query.Via, "go under or above only by this relation `TYPE`")
	addEntityFlag(cmd, "from", &query.From, "the `ENTITY` at which --path starts")
	addTextFlag(cmd, "path", &query.Path, "keep those that these `STEPS` lead to")
	addCountFlag(cmd, "depth", &query.Depth, "go at most `N` relations from --in, --under, --above or --from")
}

func addViaFlag(cmd *cobra.Command, target *[]string, usage string) {
	addListFlag(cmd, "via", target, func(name string) (string, error) {
		_, err := relations.ParseForm(name)
		return name, err
	}, usage)
}

// finishQuery adds the patterns, and checks that the flags go together.
func finishQuery(query *relations.Query, patterns []string) error {
	for _, text := range patterns {
		pattern, err := relations.ParsePattern(text)
		if err != nil {
			return usageErrorf("%w%s", err, patternHint(text))
		}
		query.Patterns = append(query.Patterns, pattern)
	}
	switch start := startOf(*query); {
	case query.In != nil && cmp.Or(query.Under, query.Above, query.From) != nil:
		return usageErrorf("--in cannot go with --under, --above or --from")
	case query.Under != nil && query.Above != nil, query.From != nil && start != query.From:
		return usageErrorf("give only one of --under, --above and --from")
	case (query.From == nil) != (query.Path == ""):
		return usageErrorf("--from and --path go together")
	case query.Via != nil && query.Under == nil && query.Above == nil:
		return usageErrorf("--via goes with --under or --above")
	case query.Depth > 0 && start == nil:
		return usageErrorf("--depth goes with --in, --under, --above or --from")
	}
	return checkUTF8("--text", query.Text)
}

func patternHint(text string) string {
	if strings.HasPrefix(text, "(") {
		return "\nA filter goes after --filter"
	}
	if name, err := parseTypeName(text); err == nil {
		return "\nFor every entity of that type, write '" + name + "/*'"
	}
	return ""
}

// startOf returns the entity that distances count from, or nil.
func startOf(query relations.Query) *relations.Entity {
	return cmp.Or(query.In, query.Under, query.Above, query.From)
}

// noteAbsentStart says so if a query starts at an entity that does not exist, and reports whether it did.
func (p *program) noteAbsentStart(ctx context.Context, s service, query relations.Query, at relations.At) bool {
	start := startOf(query)
	absent := start != nil && isAbsent(ctx, s, *start, at)
	if absent {
		p.notef("%s has no record and no relations in %s", render.Entity(*start), s.scopeAt(at))
	}
	return absent
}

// explainFilter adds an example to the refusal of a filter.
func explainFilter(err error) error {
	if errors.Is(err, relations.ErrFilterSyntax) {
		return fmt.Errorf("%w\nA filter looks like '(&(battery<20)(model=TH-*))'; 'armp help find' has more", err)
	}
	return err
}
