package cli

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/relations"
)

func (p *program) relationsCommand() *cobra.Command {
	var options client.RelationsOptions
	var period relations.Period
	cmd := &cobra.Command{
		Use:   "relations ENTITY",
		Short: "List an entity's direct relations",
		Long: `List an entity's direct relations, in both directions, with any properties that they
have. The list is whole and shows one revision, however long it is.
--json prints one relation a line.

With --since or --until, list every relation that was there at some time in that period,
earliest first, with its start and end. --former-names adds those that the entity had
under its earlier names; on its own, it lists all that history keeps.`,
		Example: `  armp relations ROOM/101
  armp relations ROOM/101 --type IS_CONTAINED_BY --json
  armp relations TRAILER/12 --since 2026-03-03T00:00:00Z --until 2026-03-04T00:00:00Z`,
		Args: takes("ENTITY"),
		RunE: func(cmd *cobra.Command, args []string) error {
			entity, err := parseEntity("ENTITY", args[0])
			if err != nil {
				return err
			}
			if err := checkPeriod(period); err != nil {
				return err
			}
			if period != (relations.Period{}) || options.FormerNames {
				if !options.At.IsZero() && options.FormerNames {
					return usageErrorf("--at cannot go with --former-names")
				}
				if !options.At.IsZero() {
					return usageErrorf("--at cannot go with --since or --until")
				}
				return p.withService(func(s service) error { return p.listLifetimes(cmd.Context(), s, entity, period, options) })
			}
			return p.withService(func(s service) error {
				list, err := s.DetailedRelations(cmd.Context(), entity, options)
				if err != nil {
					return err
				}
				if len(list.Relations) == 0 {
					p.noteNoRelations(entity, options.RelationType, s.scopeAt(options.At))
					return nil
				}
				return p.printRelations(list.Relations)
			})
		},
	}
	addTypeFlag(cmd, &options.RelationType, "list only this `TYPE`, such as CONTAINS or IS_CONTAINED_BY")
	addAtFlag(cmd, &options.At)
	addPeriodFlags(cmd, &period)
	addFormerNamesFlag(cmd, &options.FormerNames)
	return cmd
}

func (p *program) printRelations(list []relations.DetailedRelation) error {
	sortText(p, list, func(a, b relations.DetailedRelation) int { return render.CompareRelations(a.Relation, b.Relation) })
	header, columns := "RELATION\tENTITY", 2
	if slices.ContainsFunc(list, func(r relations.DetailedRelation) bool { return r.Properties != nil }) {
		header, columns = header+"\tPROPERTIES", 3
	}
	return printList(p, list, header, func(r relations.DetailedRelation) []any {
		return []any{render.Word(r.RelationType), render.Entity(r.Entity()), cmp.Or(render.JSON(r.Properties), "-")}[:columns]
	})
}

func (p *program) listLifetimes(ctx context.Context, s service, entity relations.Entity, period relations.Period, options client.RelationsOptions) error {
	list, err := s.RelationsDuring(ctx, entity, period, options)
	if err != nil {
		return err
	}
	if len(list.Relations) == 0 {
		p.noteNoRelations(entity, options.RelationType, s.scope()+" in that period")
		return nil
	}
	sortText(p, list.Relations, func(a, b relations.DetailedRelation) int {
		return cmp.Or(cmp.Compare(a.StartRevision, b.StartRevision), render.CompareRelations(a.Relation, b.Relation))
	})
	return printList(p, list.Relations, "RELATION\tENTITY\tSTART\tEND", func(r relations.DetailedRelation) []any {
		return []any{render.Word(r.RelationType), render.Entity(r.Entity()), momentCell(r.Start, r.StartRevision), momentCell(r.End, r.EndRevision)}
	})
}

// momentCell has no revision for a relation that has not ended, and no time for a start from before the history that is kept.
func momentCell(t time.Time, revision int64) string {
	switch {
	case revision == 0:
		return timeCell(t)
	case t.IsZero():
		return fmt.Sprint("revision ", revision)
	}
	return fmt.Sprintf("%s (revision %d)", t.Format(revisionTimeLayout), revision)
}

// noteNoRelations explains an empty answer, which is no error.
func (p *program) noteNoRelations(entity relations.Entity, relationType, scope string) {
	p.notef("%s has no %s in %s", render.Entity(entity), strings.TrimSpace(relationType+" relations"), scope)
}
