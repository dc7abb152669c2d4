package cli

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/relations"
)

func (p *program) assetTypeCommand() *cobra.Command {
	var d relations.Declaration
	var schemaPath, uiSchemaPath string
	var replace bool
	cmd := &cobra.Command{
		Use:   "asset NAME --schema FILE",
		Short: "Declare an asset type, with a JSON Schema",
		Long: `Declare an asset type, or change one. What the flags leave out is kept, unless --replace
is given. The schema holds for each record of that asset type, and for each with none
whose entity type is NAME. It is refused if an existing record breaks it.`,
		Example: `  armp types asset THERMOMETER --schema thermometer.json
  armp types asset THERMOMETER --display-name 'Room thermometer'
  echo '{"required":["name"]}' | armp types asset ROOM --schema -`,
		Args: takes("NAME"),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if d.AssetType, err = parseTypeName(args[0]); err != nil {
				return err
			}
			switch {
			case schemaPath == "" && (replace || cmp.Or(uiSchemaPath, d.DisplayName, d.Description) == ""):
				return usageErrorf("missing --schema FILE")
			case schemaPath == "-" && uiSchemaPath == "-":
				return usageErrorf("only one of --schema and --ui-schema can be standard input")
			case schemaPath != "":
				d.Schema, err = readFile(p, schemaPath, readObject)
			}
			if err == nil && uiSchemaPath != "" {
				d.UISchema, err = readFile(p, uiSchemaPath, readObject)
			}
			if err == nil && !replace {
				err = p.withService(func(s service) error { return keepDeclared(cmd.Context(), s, &d) })
			}
			if err != nil {
				return err
			}
			return p.declare(cmd.Context(), d)
		},
	}
	addTextFlag(cmd, "schema", &schemaPath, "the `FILE` with the JSON Schema; - is standard input")
	addTextFlag(cmd, "ui-schema", &uiSchemaPath, "the `FILE` with a JSON object that lays out its forms")
	addTextFlag(cmd, "display-name", &d.DisplayName, "its `NAME` for people")
	addTextFlag(cmd, "description", &d.Description, "a `TEXT` that describes it")
	cmd.Flags().BoolVar(&replace, "replace", false, "drop what the flags leave out")
	for _, name := range []string{"schema", "ui-schema"} {
		_ = cmd.MarkFlagFilename(name) // It fails only for a flag that does not exist.
	}
	return cmd
}

// keepDeclared fills in what d leaves out from the present declaration, which a declare replaces whole.
func keepDeclared(ctx context.Context, s service, d *relations.Declaration) error {
	declared, err := s.Types(ctx, client.TypesOptions{Kind: relations.KindAsset})
	if err != nil {
		return err
	}
	i := slices.IndexFunc(declared, func(old relations.Declaration) bool { return old.AssetType == d.AssetType })
	if i < 0 {
		if d.Schema == nil {
			return fmt.Errorf("%s is not declared in %s, so it needs --schema FILE", render.Declared(*d), s.scope())
		}
		return nil
	}
	old := declared[i]
	d.DisplayName, d.Description = cmp.Or(d.DisplayName, old.DisplayName), cmp.Or(d.Description, old.Description)
	if d.Schema == nil {
		d.Schema = old.Schema
	}
	if d.UISchema == nil {
		d.UISchema = old.UISchema
	}
	return nil
}
