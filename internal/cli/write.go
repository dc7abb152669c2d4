package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

func (p *program) addDryRunFlag(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&p.dryRun, "dry-run", false, "list what would change, and write nothing")
}

// write applies a batch and prints the result.
func (p *program) write(ctx context.Context, batch relations.Batch, messages resultMessages) error {
	p.dryRun = p.dryRun || batch.DryRun // A batch file can ask for it too.
	batch.DryRun = p.dryRun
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
		}
		if err := p.printEffect(result, describeChangeCounts(result), messages); err != nil || !result.Changed {
			return err
		}
		before := result.Revision
		if !p.dryRun {
			before--
		}
		for _, entity := range messages.expected {
			if isAbsent(ctx, s, entity, relations.At{Revision: &before}) {
				p.notef("warning: %s is new: it had no record and no relations in %s", render.Entity(entity), s.scope())
			}
		}
		return nil
	})
}

// writeOne is write for a command of one change, whose user never saw a list of them.
func (p *program) writeOne(ctx context.Context, change relations.Change, messages resultMessages) error {
	if err := checkChange(change); err != nil {
		return err
	}
	return wire.WithoutPosition(p.write(ctx, relations.Batch{Changes: []relations.Change{change}}, messages))
}
