package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/relations"
)

func (p *program) revertCommand() *cobra.Command {
	var options client.RevertOptions
	cmd := &cobra.Command{
		Use:        "revert REVISION",
		SuggestFor: []string{"undo"},
		Short:      "Undo a write, by a new one",
		Long: `Undo the changes of one revision, however many, as a new revision. It is refused if something
that it wrote is no longer as it left it, or if the result would break today's rules. To
step back through several writes, revert the latest first.

--skip-changed leaves each record, relation and declaration that has changed since, lists
it, and undoes the rest. A record that is left may so lose the relations that came with it.

The service runs it as a job, which Ctrl-C does not cancel.`,
		Example: `  armp revert 41 --dry-run
  armp revert 41
  armp revert 41 --skip-changed`,
		Args: takes("REVISION"),
		RunE: func(cmd *cobra.Command, args []string) error {
			revision, err := strconv.ParseInt(args[0], 10, 64)
			if err != nil || revision < 1 {
				return usageErrorf("REVISION is %.80q, but must be a whole number, 1 or more", args[0])
			}
			ctx, stop := untilInterrupted(cmd.Context())
			defer stop()
			return p.withService(func(s service) error {
				bar := p.newProgress()
				options.DryRun, options.Progress = p.dryRun, bar.show
				result, err := s.Revert(ctx, revision, options)
				bar.clear()
				if job, ok := errors.AsType[*client.UnsettledError](err); ok {
					p.notef("the revert may yet be applied; 'armp jobs %s' shows it, and --cancel stops it", job.JobID)
				}
				if err != nil {
					return explainChanged(err)
				}
				return p.printReverted(revision, result)
			}, p.stayConnected()...)
		},
	}
	p.addDryRunFlag(cmd)
	cmd.Flags().BoolVar(&options.SkipChanged, "skip-changed", false, "leave what later writes have changed, and undo the rest")
	return cmd
}

// explainChanged names the flag for the field that a refusal suggests.
func explainChanged(err error) error {
	if errors.Is(err, relations.ErrConflict) && strings.Contains(err.Error(), "; skipChanged ") {
		return fmt.Errorf("%w\nAdd --skip-changed --dry-run to see what that would do", err)
	}
	return err
}

func (p *program) printReverted(revision int64, result relations.ImportResult) error {
	messages := resultMessages{
		changed:   fmt.Sprint("Reverted revision ", revision),
		unchanged: fmt.Sprintf("revision %d has nothing to undo", revision),
	}
	if result.SkippedCount > 0 && !p.json {
		except := " except for " + count(result.SkippedCount, "skipped change")
		messages.changed, messages.unchanged = messages.changed+except, messages.unchanged+except
		if err := p.printf("%s", listSkipped(result)); err != nil {
			return err
		}
	}
	return p.printCounted(result, messages)
}

func listSkipped(result relations.ImportResult) string {
	// What is empty sorts first, so records come before relations, and declarations last.
	slices.SortFunc(result.Skipped, func(a, b relations.Skipped) int {
		return cmp.Or(cmp.Compare(a.Kind, b.Kind), render.CompareNames(a.Name, b.Name),
			render.CompareLinks(a.Link(), b.Link()), render.CompareEntities(a.Entity(), b.Entity()))
	})
	var b strings.Builder
	for _, skipped := range result.Skipped {
		b.WriteString(render.Skipped(skipped) + "\n")
	}
	if more := result.SkippedCount - int64(len(result.Skipped)); more > 0 {
		b.WriteString("... and " + count(more, "more skipped change") + ", too many to list\n")
	}
	return b.String()
}
