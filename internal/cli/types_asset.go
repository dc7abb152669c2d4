package cli

import (
	"github.com/spf13/cobra"

	"github.com/armp/armp/relations"
)

func (p *program) assetTypeCommand() *cobra.Command {
	var d relations.Declaration
	var schemaPath, uiSchemaPath string
	cmd := &cobra.Command{
		Use:   "asset NAME --schema FILE",
		Short: "Declare an asset type, with a JSON Schema",
		Long: `Declare an asset type. This replaces any earlier declaration whole, so repeat the flags
that should stay. It is refused if an existing record breaks it.

The schema holds for each record of that asset type, and for each with none whose
entity type is NAME.`,
		Example: `  armp types asset THERMOMETER --schema thermometer.json --display-name 'Room thermometer'
  echo '{"required":["name"]}' | armp types asset ROOM --schema -`,
		Args: takes("NAME"),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if d.AssetType, err = parseTypeName(args[0]); err != nil {
				return err
			}
			if schemaPath == "-" && uiSchemaPath == "-" {
				return usageErrorf("only one of --schema and --ui-schema can be standard input")
			}
			d.Schema, err = readFile(p, schemaPath, readObject)
			if err == nil && uiSchemaPath != "" {
				d.UISchema, err = readFile(p, uiSchemaPath, readObject)
			}
			if err != nil {
				return err
			}
			return p.declare(cmd.Context(), d)
		},
	}
	addTextFlag(cmd, "schema", &schemaPath, "the `FILE` with the JSON Schema; - is standard input")
	requireFlag(cmd, "schema")
	addTextFlag(cmd, "ui-schema", &uiSchemaPath, "the `FILE` with a JSON object that lays out its forms")
	addTextFlag(cmd, "display-name", &d.DisplayName, "its `NAME` for people")
	addTextFlag(cmd, "description", &d.Description, "a `TEXT` that describes it")
	p.addDryRunFlag(cmd)
	for _, name := range []string{"schema", "ui-schema"} {
		_ = cmd.MarkFlagFilename(name) // It fails only for a flag that does not exist.
	}
	return cmd
}
