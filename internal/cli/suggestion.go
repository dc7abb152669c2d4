package cli

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// annotationMapping marks a flag that is part of a mapping.
const annotationMapping = "armp-mapping"

// suggestImport prints the command that would import a table, if err is a refusal that suggests a mapping.
// It is a line of its own, with no prefix, so that it can be pasted.
func (p *program) suggestImport(cmd *cobra.Command, err error) {
	unknown, ok := errors.AsType[*relations.UnknownShapeError](err)
	if !ok {
		return
	}
	file, flags := "FILE", cmd.InheritedFlags()
	switch {
	case cmd.Name() != "import":
		p.notef("to use it, run this with the job's file and its other flags:")
	case cmd.Flags().Arg(0) == "-":
		file, flags = "-", cmd.Flags()
		p.notef("to use it, pipe the file into this:")
	default:
		file, flags = cmd.Flags().Arg(0), cmd.Flags()
		if strings.HasPrefix(file, "-") {
			file = "./" + file
		}
		p.notef("to use it, run:")
	}
	args := slices.Concat([]string{"import", file}, mappingArgs(unknown.SuggestedMapping), givenArgs(flags))
	if unknown.SuggestedSheet != "" {
		args = append(args, "--sheet", unknown.SuggestedSheet)
	}
	// The variable may have been set for this one command, and the file must not go to another tenant.
	if tenant := os.Getenv("ARMP_TENANT"); tenant != "" && p.tenantFlag == "" {
		args = append(args, "--tenant", tenant)
	}
	fmt.Fprintln(p.stderr, invocation{powerShell: runtime.GOOS == "windows", program: []string{"armp"}}.line(args))
}

// givenArgs returns the flags that the user gave, but for those of a mapping, which the suggested one has taken in.
// No flag takes a secret: those come from the environment.
func givenArgs(flags *pflag.FlagSet) (args []string) {
	flags.VisitAll(func(flag *pflag.Flag) {
		value, recorded := flag.Value.(*recordedValue)
		_, ofMapping := flag.Annotations[annotationMapping]
		switch {
		case !recorded || ofMapping || len(value.given) == 0:
		case flag.NoOptDefVal == "":
			args = append(args, "--"+flag.Name, value.given[0])
		case value.given[0] == flag.NoOptDefVal:
			args = append(args, "--"+flag.Name)
		default:
			args = append(args, "--"+flag.Name+"="+value.given[0])
		}
	})
	return args
}

// mappingArgs returns the flags that make a mapping.
func mappingArgs(m relations.Mapping) (args []string) {
	add := func(flag string, parts ...string) {
		if parts[0] != "" {
			args = append(args, flag, strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), ":"))
		}
	}
	addEntity := func(flag string, c *relations.EntityColumn) {
		if c != nil {
			add(flag, c.Column, c.EntityType)
		}
	}
	add("--id", m.ID)
	add("--type", m.EntityType)
	add("--type-column", m.TypeColumn)
	add("--asset-type-column", m.AssetTypeColumn)
	addEntity("--parent", m.Parent)
	if slices.ContainsFunc(m.Levels, func(name string) bool { return strings.Contains(name, ",") }) {
		levels, _ := wire.Marshal(relations.Mapping{Levels: m.Levels}) // Strings cannot fail.
		add("--mapping", string(levels))
	} else {
		add("--levels", strings.Join(m.Levels, ","))
	}
	if m.Path != nil {
		add("--path", m.Path.Column, strings.Join(m.Path.EntityTypes, ","))
	}
	add("--path-separator", m.PathSeparator)
	for _, link := range m.Links {
		add("--link", link.Column, link.RelationType, link.EntityType)
	}
	addEntity("--source", m.Source)
	addEntity("--target", m.Target)
	add("--relation", m.RelationType)
	for _, name := range slices.Sorted(maps.Keys(m.Columns)) {
		add("--column", name, string(m.Columns[name]))
	}
	return args
}
