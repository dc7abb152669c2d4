package promises

import (
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

const module = "github.com/armp/armp/"

var private = regexp.MustCompile(`^test(/|$)|(^|/)internal(/|$)`)

func goList(t *testing.T) list {
	var public []string
	for _, path := range strings.Fields(runGoList(t, "-f", `{{if ne .Name "main"}}{{.ImportPath}}{{end}}`, module+"...")) {
		if !private.MatchString(strings.TrimPrefix(path, module)) {
			public = append(public, path)
		}
	}
	exports := map[string]string{}
	for line := range strings.Lines(runGoList(t, append([]string{"-deps", "-export", "-f", "{{.ImportPath}} {{.Export}}"}, public...)...)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		exports[path] = file
	}
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })

	api := newGoAPI()
	for _, path := range public {
		pkg, err := compiled.Import(path)
		require.NoError(t, err)
		api.addPackage(pkg)
	}
	return api.list
}

func runGoList(t *testing.T, args ...string) string {
	command := exec.CommandContext(t.Context(), "go", append([]string{"list"}, args...)...)
	command.Stderr = t.Output()
	out, err := command.Output()
	require.NoError(t, err)
	return string(out)
}

// goAPI lists what another module can use, as Go's own api folder does.
type goAPI struct {
	list
	seen map[*types.Named]bool
}

func newGoAPI() goAPI { return goAPI{list{}, map[*types.Named]bool{}} }

func qualifier(pkg *types.Package) string { return strings.TrimPrefix(pkg.Path(), module) }

func isOurs(pkg *types.Package) bool { return pkg != nil && strings.HasPrefix(pkg.Path(), module) }

func (api goAPI) addPackage(pkg *types.Package) {
	for _, name := range pkg.Scope().Names() {
		if !token.IsExported(name) {
			continue
		}
		subject := qualifier(pkg) + "." + name
		switch object := pkg.Scope().Lookup(name).(type) {
		case *types.Const:
			api.add(subject, "const %s = %s", api.spell(object.Type()), object.Val().ExactString())
		case *types.Var:
			api.add(subject, "var %s", api.spell(object.Type()))
		case *types.Func:
			api.add(subject, "%s", api.spell(object.Type()))
		case *types.TypeName:
			if spelling := api.spell(object.Type()); object.IsAlias() {
				api.add(subject, "type = %s", spelling)
			}
		}
	}
}

// spell writes a type without parameters' names. It also lists each type of this module that it
// meets, since a caller can use the fields and methods of one that it cannot name.
func (api goAPI) spell(t types.Type) string {
	switch t := t.(type) {
	case *types.Pointer:
		return "*" + api.spell(t.Elem())
	case *types.Slice:
		return "[]" + api.spell(t.Elem())
	case *types.Map:
		return "map[" + api.spell(t.Key()) + "]" + api.spell(t.Elem())
	case *types.Signature:
		return "func" + api.spellTypeParams(t.TypeParams()) + api.spellTuple(t.Params(), t.Variadic()) + " " + api.spellTuple(t.Results(), false)
	case *types.Alias:
		if isOurs(t.Obj().Pkg()) {
			return api.spell(t.Rhs())
		}
	case *types.Named:
		api.addType(t.Origin())
		for argument := range t.TypeArgs().Types() {
			api.spell(argument)
		}
	case interface{ Elem() types.Type }:
		api.spell(t.Elem())
	}
	return types.TypeString(t, qualifier)
}

func (api goAPI) spellTuple(tuple *types.Tuple, variadic bool) string {
	var all []string
	for variable := range tuple.Variables() {
		all = append(all, api.spell(variable.Type()))
	}
	if last := len(all) - 1; variadic {
		all[last] = "..." + strings.TrimPrefix(all[last], "[]")
	}
	return "(" + strings.Join(all, ", ") + ")"
}

func (api goAPI) spellTypeParams(params *types.TypeParamList) string {
	if params.Len() == 0 {
		return ""
	}
	var all []string
	for param := range params.TypeParams() {
		all = append(all, param.String()+" "+api.spell(param.Constraint()))
	}
	return "[" + strings.Join(all, ", ") + "]"
}

func (api goAPI) addType(named *types.Named) {
	if !isOurs(named.Obj().Pkg()) || api.seen[named] {
		return
	}
	api.seen[named] = true
	subject, methodsOf := qualifier(named.Obj().Pkg())+"."+named.Obj().Name(), types.Type(types.NewPointer(named))
	var kind string
	switch underlying := named.Underlying().(type) {
	case *types.Struct:
		kind = "struct"
		api.addFields(subject, underlying)
	case *types.Interface:
		kind, methodsOf = "interface", named
		for method := range underlying.Methods() {
			api.add(subject, "requires method %s", method.Name())
		}
	default:
		kind = api.spell(underlying)
	}
	api.add(subject, "type%s %s", api.spellTypeParams(named.TypeParams()), kind)
	if types.Comparable(named) {
		api.add(subject, "is comparable")
	}

	ofValue := types.NewMethodSet(named)
	for selection := range types.NewMethodSet(methodsOf).Methods() {
		if method := selection.Obj(); method.Exported() {
			api.add(subject+"."+method.Name(), "%s", api.spell(method.Type()))
			if ofValue.Lookup(nil, method.Name()) != nil {
				api.add(subject+"."+method.Name(), "needs no pointer")
			}
		}
	}
}

func (api goAPI) addFields(subject string, fields *types.Struct) {
	for i := range fields.NumFields() {
		field := fields.Field(i)
		if field.Embedded() {
			api.add(subject, "embeds %s", api.spell(field.Type()))
		}
		if !field.Exported() {
			continue
		}
		api.add(subject+"."+field.Name(), "field %s", api.spell(field.Type()))
		if name, _, _ := strings.Cut(reflect.StructTag(fields.Tag(i)).Get("json"), ","); name != "" {
			api.add(subject+"."+field.Name(), "json %s", strconv.Quote(name))
		}
	}
}

func TestWhatBreaksTheGoAPI(t *testing.T) {
	const source = `package p
		const Limit = 10
		var Default Options
		type Options struct { Name string "json:\"name\""; Done func(id string); Key }
		type Key struct { ID int }
		func (Key) String() string { return "" }
		func (*Key) Reset() {}
		type Source interface { Next() int }
		type hidden struct { Count int }
		func New(name string, more ...int) *hidden { return nil }`
	tryEdits(t, source, func(t *testing.T, source string) list {
		files := token.NewFileSet()
		file, err := parser.ParseFile(files, "p.go", source, 0)
		require.NoError(t, err)
		pkg, err := new(types.Config).Check(module+"p", files, []*ast.File{file}, nil)
		require.NoError(t, err)
		api := newGoAPI()
		api.addPackage(pkg)
		return api.list
	}, []edit{
		{"const Limit", "func Added() {}; type Sink interface { Put() }; const Limit", ""},
		{"ID int", "ID int; Added bool", ""},
		{"name string, more", "renamed string, more", ""},
		{"id string", "renamed string", ""},
		{"(*Key)", "(Key)", ""},
		{"Limit = 10", "Limit = 11", "- p.Limit: const"},
		{"Default Options", "Default *Options", "- p.Default: var"},
		{"func New", "func Make", "- p.New: func"},
		{"...int", "[]int", "- p.New: func"},
		{"Name string", "Name []byte", "- p.Options.Name: field"},
		{`\"name\"`, `\"title\"`, "- p.Options.Name: json"},
		{"; Key }", "; Key Key }", "- p.Options: embeds"},
		{"ID int", "ID int; added []int", "- p.Key: is comparable"},
		{"(Key)", "(*Key)", "- p.Key.String: needs no pointer"},
		{"Reset()", "Reset(int)", "- p.Key.Reset: func"},
		{"Next() int", "Next() int; Close()", "+ p.Source: requires method Close"},
		{"Next() int", "", "- p.Source.Next: func"},
		{"Count int", "", "- p.hidden.Count: field"},
	})
}
