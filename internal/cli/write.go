package cli

import (
	"context"
	"strings"

	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
)

// outcomes is what to say of a write that had an effect, and of one that had none.
type outcomes struct{ changed, unchanged string }

// write applies a batch and prints the result.
func (p *program) write(ctx context.Context, batch relations.Batch, say outcomes) error {
	// A mistake is reported as one, even where no service runs.
	if _, err := batch.Normalize(); err != nil {
		return err
	}
	return p.withService(func(s service) error {
		result, err := s.Apply(ctx, batch)
		switch {
		case err != nil:
			return err
		case p.json:
			return p.printJSON(result)
		case !result.Changed:
			return p.printf("Nothing to change: %s (revision %d).\n", say.unchanged, result.Revision)
		case batch.DryRun:
			return p.printf("%s", describeDryRun(result))
		default:
			return p.printf("%s (revision %d).\n", say.changed, result.Revision)
		}
	})
}

// writeOne is write for a command of one change, whose user never saw a list of them.
func (p *program) writeOne(ctx context.Context, change relations.Change, dryRun bool, say outcomes) error {
	return wire.WithoutPosition(p.write(ctx, relations.Batch{Changes: []relations.Change{change}, DryRun: dryRun}, say))
}

func describeDryRun(result relations.Result) string {
	return listChanges(result) + "Dry run: " + tally(result) + " would change. Nothing was written.\n"
}

func listChanges(result relations.Result) string {
	var b strings.Builder
	for _, change := range result.Changes {
		b.WriteString(render.Change(change) + "\n")
	}
	if result.Omitted > 0 {
		b.WriteString("... and " + count(result.Omitted, "more change") + ", too many to list\n")
	}
	return b.String()
}

// tally counts a dry run's changes by what they are to, as in "2 relations and 1 record".
func tally(result relations.Result) string {
	if result.Omitted > 0 { // Their kinds are unknown.
		return count(len(result.Changes)+result.Omitted, "item")
	}
	counts := map[relations.Op]int{}
	for _, change := range result.Changes {
		counts[change.Op]++
	}
	var parts []string
	add := func(n int, noun string) {
		if n > 0 {
			parts = append(parts, count(n, noun))
		}
	}
	add(counts[relations.OpLink]+counts[relations.OpUnlink], "relation")
	add(counts[relations.OpPut]+counts[relations.OpClear], "record")
	add(counts[relations.OpDeclare]+counts[relations.OpUndeclare], "declaration")
	return joinWithAnd(parts)
}

func joinWithAnd(parts []string) string {
	if last := len(parts) - 1; last > 0 {
		return strings.Join(parts[:last], ", ") + " and " + parts[last]
	}
	return strings.Join(parts, "")
}
