package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/armp/armp/internal/cli/batchfile"
	"github.com/armp/armp/relations"
)

func (p *program) applyCommand() *cobra.Command {
	var ifRevision *int64
	cmd := &cobra.Command{
		Use:   "apply FILE",
		Short: "Write a batch of changes, all or none",
		Long: fmt.Sprintf(`Write the changes in FILE, or in standard input if FILE is -: in order, and all
or none. The file holds this JSON, or its bare array, or one change a line:

  {"changes":[
    {"op":"link","sourceType":"ROOM","sourceId":"102","relationType":"CONTAINS","targetType":"ENDPOINT","targetId":"t-7"},
    {"op":"unlink","sourceType":"ROOM","sourceId":"101","relationType":"CONTAINS","targetType":"ENDPOINT","targetId":"t-7"},
    {"op":"move","entityType":"ROOM","entityId":"102","toType":"FLOOR","toId":"2"},
    {"op":"delete","entityType":"ROOM","entityId":"101","cascade":false},
    {"op":"put","entityType":"ENDPOINT","entityId":"t-7","properties":{"battery":17,"tags":["roof"]}},
    {"op":"merge","entityType":"ENDPOINT","entityId":"t-7","properties":{"tags":null}},
    {"op":"clear","entityType":"ROOM","entityId":"102"},
    {"op":"declare","relationType":"FEEDS","passive":"IS_FED_BY","acyclic":true},
    {"op":"undeclare","assetType":"THERMOMETER"}]}

A batch has at most %d changes, and must fit the NATS server's max_payload.
A refusal names a change by its position from 0, as in changes[2].`, relations.MaxChanges),
		Example: `  armp apply refit.json --dry-run
  armp apply - --if-revision 41 < refit.json`,
		Args:              takes("FILE"),
		ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveDefault),
		RunE: func(cmd *cobra.Command, args []string) error {
			batch, err := readFile(p, args[0], batchfile.Read)
			if err != nil {
				return err
			}
			if ifRevision != nil {
				batch.IfRevision = ifRevision
			}
			return p.write(cmd.Context(), batch, resultMessages{
				changed:   "Applied " + count(len(batch.Changes), "change"),
				unchanged: "the batch has no net effect",
			})
		},
	}
	p.addDryRunFlag(cmd)
	addCounterFlag(cmd, "if-revision", &ifRevision, "refuse unless the tenant is at revision `N`")
	return cmd
}
