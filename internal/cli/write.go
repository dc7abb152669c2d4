package cli

import (
	"context"
	"errors"
	"strings"

	"github.com/armp/armp/internal/cli/render"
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
	err := p.write(ctx, relations.Batch{Changes: []relations.Change{change}, DryRun: dryRun}, say)
	if refusal, ok := errors.AsType[*relations.Error](err); ok {
		refusal.Message = strings.TrimPrefix(refusal.Message, "changes[0]: ")
	}
	return err
}

func describeDryRun(result relations.Result) string {
	var b strings.Builder
	for _, change := range result.Changes {
		b.WriteString(render.Word(string(change.Op)) + " " + render.Link(change.Link()) + "\n")
	}
	if result.Omitted > 0 {
		b.WriteString("... and " + count(result.Omitted, "more change") + ", too many to list\n")
	}
	b.WriteString("Dry run: " + count(len(result.Changes)+result.Omitted, "relation") + " would change. Nothing was written.\n")
	return b.String()
}
