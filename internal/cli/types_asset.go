package cli

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/armp/armp/relations"
)

func (p *program) assetTypeCommand() *cobra.Command {
	var d relations.Declaration
	var schemaPath, uiSchemaPath string
	var noSupertypes bool
	cmd := &cobra.Command{
		Use:   "asset NAME",
		Short: "Declare an asset type, with a JSON Schema or supertypes",
		Long: `Declare an asset type. With --schema, this replaces any earlier declaration, so repeat the
flags that should stay; only the supertypes stay by themselves. Without it, what no flag
names stays as it is. It is refused if an existing record or relation breaks it.

The schema holds for each record of that asset type, for each with none whose entity
type is NAME, and likewise for every type that extends NAME. A supertype needs no
declaration, and 'armp find --is TYPE' lists all that are of it.`,
		Example: `  armp types asset THERMOMETER --schema thermometer.json --display-name 'Room thermometer'
  echo '{"required":["name"]}' | armp types asset ROOM --schema -
  armp types asset THERMOMETER --extends SENSOR,BATTERY_POWERED`,
		Args: takes("NAME"),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if d.AssetType, err = parseTypeName(args[0]); err != nil {
				return err
			}
			switch err := emptyList(&d.Extends, noSupertypes, "extends"); {
			case err != nil:
				return err
			case schemaPath == "" && d.Extends == nil:
				return usageErrorf("missing --schema FILE, --extends TYPE or --no-extends")
			case schemaPath == "-" && uiSchemaPath == "-":
				return usageErrorf("only one of --schema and --ui-schema can be standard input")
			}
			if schemaPath != "" {
				d.Schema, err = readFile(p, schemaPath, readObject)
			}
			if err == nil && uiSchemaPath != "" {
				d.UISchema, err = readFile(p, uiSchemaPath, readObject)
			}
			if err != nil {
				return err
			}
			if schemaPath != "" {
				return p.declare(cmd.Context(), d)
			}
			return p.amend(cmd.Context(), d, func(old *relations.Declaration) {
				old.Extends, old.DisplayName, old.Description = d.Extends, cmp.Or(d.DisplayName, old.DisplayName), cmp.Or(d.Description, old.Description)
				if d.UISchema != nil {
					old.UISchema = d.UISchema
				}
			})
		},
	}
	addTextFlag(cmd, "schema", &schemaPath, "the `FILE` with the JSON Schema; - is standard input")
	addListFlag(cmd, "extends", &d.Extends, parseType, "a `TYPE` that it is a kind of")
	cmd.Flags().BoolVar(&noSupertypes, "no-extends", false, "remove its supertypes")
	addTextFlag(cmd, "ui-schema", &uiSchemaPath, "the `FILE` with a JSON object that lays out its forms")
	addTextFlag(cmd, "display-name", &d.DisplayName, "its `NAME` for people")
	addTextFlag(cmd, "description", &d.Description, "a `TEXT` that describes it")
	p.addDryRunFlag(cmd)
	for _, name := range []string{"schema", "ui-schema"} {
		_ = cmd.MarkFlagFilename(name) // It fails only for a flag that does not exist.
	}
	return cmd
}
