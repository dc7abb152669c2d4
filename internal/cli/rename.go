package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/relations"
)

func (p *program) renameCommand() *cobra.Command {
	var merge bool
	var ifRecordRevision *int64
	cmd := &cobra.Command{
		Use:   "rename OLD NEW",
		Short: "Give an entity another type or ID, or merge it into another",
		Long: `Give an entity another type or ID, in one step. Its record, its relations and its
membership of datasets all pass to the new name. 'armp get' of the old name then says
what it is called, and 'armp history --former-names' goes back past the rename.

A new name that is in use is refused, unless --merge is given. That entity then gains
the relations and the properties that it lacks, and relations between the two are
dropped. A leased entity cannot be renamed, or merged into.`,
		Example: `  armp rename ENDPOINT/t-7 ENDPOINT/t-70
  armp rename SENSOR/s5 METER/s5 --dry-run
  armp rename ROOM/1O1 ROOM/101 --merge`,
		Args: takes("OLD", "NEW"),
		RunE: func(cmd *cobra.Command, args []string) error {
			from, err := parseEntity("OLD", args[0])
			if err != nil {
				return err
			}
			to, err := parseEntity("NEW", args[1])
			if err != nil {
				return err
			}
			change := relations.NewRename(from, to)
			change.Merge, change.IfRecordRevision = merge, ifRecordRevision
			messages := resultMessages{changed: "Renamed " + render.Entity(from) + " to " + render.Entity(to)}
			if merge {
				messages = resultMessages{changed: "Merged " + render.Entity(from) + " into " + render.Entity(to), expected: []relations.Entity{to}}
			}
			err = p.writeOne(cmd.Context(), change, messages)
			if errors.Is(err, relations.ErrConflict) && strings.HasSuffix(err.Error(), " exists already") {
				return fmt.Errorf("%w\nAdd --merge to make one entity of the two", err)
			}
			return err
		},
	}
	cmd.Flags().BoolVar(&merge, "merge", false, "if NEW exists, add to it what it lacks")
	addIfRecordRevisionFlag(cmd, &ifRecordRevision)
	p.addDryRunFlag(cmd)
	return cmd
}

func addFormerNamesFlag(cmd *cobra.Command, formerNames *bool) {
	cmd.Flags().BoolVar(formerNames, "former-names", false, "go on into the names that the entity had before it was renamed")
}
