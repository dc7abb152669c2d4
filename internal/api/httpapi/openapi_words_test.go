package httpapi

import (
	"go/ast"
	"go/parser"
	"go/token"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// fixedWords returns the schemas of the fields that hold one of a few words. Only a request's has an enum, since a
// generated client would refuse an answer with a word from a later release. So a change in an answer is a ReportedChange.
func fixedWords(t *testing.T) map[string]fields {
	accepts := func(words ...string) fields { return fields{"type": "string", "enum": words} }
	reports := func(words ...string) fields {
		return fields{"type": "string", "description": "One of " + strings.Join(words, ", ") + ". A later release may add others"}
	}
	ops := constantsBeside(t, "../../../relations/op.go", "OpLink")
	return map[string]fields{
		"Change.op":            accepts(ops...),
		"TypesRequest.kind":    accepts(constantsBeside(t, "../../../relations/declaration.go", "KindAsset")...),
		"ExportRequest.format": accepts(constantsBeside(t, "../../model/wire/jobs.go", "CSV")...),
		"PatchOperation.op":    accepts("add", "remove", "replace", "move", "copy", "test"), // RFC 6902 fixes them.

		"ReportedChange.op": reports(ops...),
		"HistoryEntry.op":   reports(ops...),
		"Job.state":         reports(constantsBeside(t, "../../../relations/job.go", "JobDone")...),
		"Job.action":        reports(wire.Import, wire.Export, wire.Revert),
		"Notice.change":     reports(constantsBeside(t, "../../../relations/query.go", "Appeared")...),
		"Difference.change": reports(constantsBeside(t, "../../../relations/difference.go", "DiffAdded")...),
		"Mapping.columns":   {"type": "object", "additionalProperties": reports(constantsBeside(t, "../../../relations/mapping.go", "ColumnText")...)},
		"Session.access":    reports("read", "write"),
		"Skipped.kind":      reports(constantsBeside(t, "../../../relations/declaration.go", "KindAsset")...),
	}
}

// isWord reports whether a type is a string with constants of its own. Error codes are too many, and the manual has them.
func isWord(goType reflect.Type) bool {
	return goType.Kind() == reflect.String && goType != typeOf[string]() && goType != typeOf[relations.Code]()
}

// constantsBeside returns the values in the block of constants that declares name, which reflection cannot list.
func constantsBeside(t *testing.T, path, name string) []string {
	file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
	require.NoError(t, err)
	declares := func(spec ast.Spec) bool { return spec.(*ast.ValueSpec).Names[0].Name == name }
	var words []string
	for _, declaration := range file.Decls {
		if block, ok := declaration.(*ast.GenDecl); ok && block.Tok == token.CONST && slices.ContainsFunc(block.Specs, declares) {
			for _, spec := range block.Specs {
				word, err := strconv.Unquote(spec.(*ast.ValueSpec).Values[0].(*ast.BasicLit).Value)
				require.NoError(t, err)
				words = append(words, word)
			}
		}
	}
	require.NotEmpty(t, words, "%s has no constant %s", path, name)
	return words
}
