package cli

import (
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/armp/armp/relations"
)

func (p *program) relationTypeCommand() *cobra.Command {
	var d relations.Declaration
	var noPairs bool
	cmd := &cobra.Command{
		Use:   "relation NAME",
		Short: "Declare a relation type's passive name and rules",
		Long: `Declare a relation type. This replaces any earlier declaration, so repeat the flags that
should stay. Only the pairs stay by themselves, and --between or --no-between alone
changes nothing but them. It is refused if existing relations break it.

With --between, the type joins only those pairs. An end matches by its entity type, its
asset type, or a type that either extends.

INVERSE_OF_NAME and earlier passive names stay as aliases, so that no old caller writes a
relation backwards.`,
		Example: `  armp types relation FEEDS --passive IS_FED_BY --acyclic
  armp types relation CONTAINS --single-source
  armp types relation CONTAINS --between BUILDING:FLOOR,FLOOR:ROOM,ROOM:ENDPOINT`,
		Args: takes("NAME"),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if d.RelationType, err = parseTypeName(args[0]); err != nil {
				return err
			}
			if err := emptyList(&d.Between, noPairs, "between"); err != nil {
				return err
			}
			if d.Between == nil || slices.ContainsFunc([]string{"passive", "acyclic", "single-source"}, cmd.Flags().Changed) {
				return p.declare(cmd.Context(), d)
			}
			return p.amend(cmd.Context(), d, func(old *relations.Declaration) { old.Between = d.Between })
		},
	}
	addTextFlag(cmd, "passive", &d.Passive, "the `NAME` that it has when read from its target")
	cmd.Flags().BoolVar(&d.Acyclic, "acyclic", false, "refuse a loop of this type")
	cmd.Flags().BoolVar(&d.SingleSource, "single-source", false, "give a target at most one source of this type")
	addListFlag(cmd, "between", &d.Between, parsePair, "allow it only from one type to another, as `SOURCE:TARGET`")
	cmd.Flags().BoolVar(&noPairs, "no-between", false, "remove its pairs, so that it may join any types")
	p.addDryRunFlag(cmd)
	return cmd
}

func parsePair(text string) ([2]string, error) {
	source, target, _ := strings.Cut(text, ":")
	source, sourceErr := parseType(source)
	target, targetErr := parseType(target)
	if sourceErr != nil || targetErr != nil {
		return [2]string{}, errors.New("expected two types joined by a colon, as in FLOOR:ROOM")
	}
	return [2]string{source, target}, nil
}
