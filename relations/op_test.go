package relations

import (
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

// A field that checkFields has not learned would be accepted, and ignored, on every op.
func TestEveryFieldOfAChangeBelongsToSomeOpsOnly(t *testing.T) {
	unused := map[string]bool{}
	for _, syntax := range ops {
		for _, name := range syntax.fields {
			unused[name] = true
		}
	}
	for field := range reflect.TypeFor[Change]().Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		if name == "op" {
			continue
		}
		change := Change{Op: "bare"}
		value := reflect.ValueOf(&change).Elem().FieldByIndex(field.Index)
		switch value.Interface().(type) {
		case string:
			value.SetString("x")
		case bool:
			value.SetBool(true)
		default:
			if field.Type.Kind() == reflect.Slice {
				value.Set(reflect.MakeSlice(field.Type, 1, 1))
			} else {
				value.Set(reflect.New(field.Type.Elem()))
			}
		}
		assert.EqualError(t, opSyntax{}.checkFields(&change), "bare has no field "+name)
		assert.Contains(t, unused, name, "no op has the field")
		delete(unused, name)
	}
	assert.Empty(t, unused, "an op names a field that does not exist")
}
