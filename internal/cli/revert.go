package cli

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/armp/armp/client"
)

func (p *program) revertCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:        "revert REVISION",
		SuggestFor: []string{"undo"},
		Short:      "Undo a write, by a new one",
		Long: `Undo the changes of one revision, however many, as a new revision. It is refused if later
writes have changed the same things, or if the result would break today's rules.
The service runs it as a job, which Ctrl-C does not cancel.`,
		Example: `  armp revert 41 --dry-run
  armp revert 41`,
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
				result, err := s.Revert(ctx, revision, client.RevertOptions{DryRun: p.dryRun, Progress: bar.show})
				bar.clear()
				if job, ok := errors.AsType[*client.UnsettledError](err); ok {
					p.notef("the revert may yet be applied; 'armp jobs %s' shows it, and --cancel stops it", job.JobID)
				}
				if err != nil {
					return err
				}
				return p.printCounted(result, resultMessages{
					changed:   fmt.Sprint("Reverted revision ", revision),
					unchanged: fmt.Sprintf("revision %d has nothing to undo", revision),
				})
			}, p.stayConnected()...)
		},
	}
	p.addDryRunFlag(cmd)
	return cmd
}
