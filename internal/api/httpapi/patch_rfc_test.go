package httpapi

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestPatchKeepsToTheRFCs(t *testing.T) {
	const (
		before = `{"":{"":1},"00":2,"a":[{"x":1},{"y":2}],"ab":"é","n":null,"~1":3}`
		absent = "409 operations[0]"
	)
	edited := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(before) }
	for name, test := range map[string]struct{ operations, want string }{
		"an element cannot move into itself":   {`{"op":"move","from":"/a/0","path":"/a/0/z"}`, "into itself"},
		"the root cannot move into itself":     {`{"op":"move","from":"","path":"/z"}`, "into itself"},
		"a name's prefix is no parent":         {`{"op":"move","from":"/a","path":"/ab"}`, edited(`"ab":"é",`, "", `"a":`, `"ab":`)},
		"a move removes before it adds":        {`{"op":"move","from":"/a/0","path":"/a/1"}`, edited(`{"x":1},{"y":2}`, `{"y":2},{"x":1}`)},
		"a move cannot pass the shortened end": {`{"op":"move","from":"/a/0","path":"/a/2"}`, absent},
		"a move to its own place":              {`{"op":"move","from":"/a/0","path":"/a/0"},{"op":"move","from":"","path":""}`, before},
		"a move in place needs its source":     {`{"op":"move","from":"/z","path":"/z"}`, absent},
		"a move over its parent":               {`{"op":"move","from":"/a/1","path":""}`, `{"y":2}`},
		"a copy into itself":                   {`{"op":"copy","from":"/a/0","path":"/a/0/z"}`, edited(`{"x":1}`, `{"x":1,"z":{"x":1}}`)},
		"a copy of null":                       {`{"op":"copy","from":"/n","path":"/ab"}`, edited(`"é"`, "null")},
		"an add at the length":                 {`{"op":"add","path":"/a/2","value":0}`, edited(`{"y":2}`, `{"y":2},0`)},
		"an add past the length":               {`{"op":"add","path":"/a/3","value":0}`, absent},
		"an add does not spread an array":      {`{"op":"add","path":"/a/-","value":[0]}`, edited(`{"y":2}`, `{"y":2},[0]`)},
		"an add makes no parents":              {`{"op":"add","path":"/z/z","value":0}`, absent},
		"an add below null":                    {`{"op":"add","path":"/n/z","value":0}`, absent},
		"an add below text":                    {`{"op":"add","path":"/ab/0","value":0}`, absent},
		"a replace does not insert":            {`{"op":"replace","path":"/a/0","value":0}`, edited(`{"x":1}`, "0")},
		"a replace at the length":              {`{"op":"replace","path":"/a/2","value":0}`, absent},
		"the root cannot be removed":           {`{"op":"remove","path":""}`, absent},
		"the empty name is a name":             {`{"op":"replace","path":"//","value":7}`, edited(`{"":1}`, `{"":7}`)},
		"an object's name may look like 00":    {`{"op":"remove","path":"/00"}`, edited(`"00":2,`, "")},
		"an object's name may be -":            {`{"op":"add","path":"/a/0/-","value":0}`, edited(`{"x":1}`, `{"-":0,"x":1}`)},
		"~01 is ~1, and not /":                 {`{"op":"test","path":"/~01","value":3}`, before},
		"~2 is no escape":                      {`{"op":"remove","path":"/~2"}`, "400 operations[0]: path"},
		"a fragment is no pointer":             {`{"op":"remove","path":"#/a"}`, "400 operations[0]: path"},
		"a test reads escapes":                 {`{"op":"test","path":"/ab","value":"\u00e9"}`, before},
		"a test does not normalize text":       {`{"op":"test","path":"/ab","value":"e\u0301"}`, absent},
		"a test tells text from a number":      {`{"op":"test","path":"/00","value":"2"}`, absent},
		"a test minds an array's order":        {`{"op":"test","path":"/a","value":[{"y":2},{"x":1}]}`, absent},
		"other ops' members are ignored":       {`{"op":"test","path":"/00","value":0.2e1,"from":7}`, before},
		"a member's name has one letter case":  {`{"op":"test","path":"/00","value":2,"OP":"remove","Path":"/a"}`, before},
		"a member cannot be repeated":          {`{"op":"add","path":"/z","value":0,"op":"remove"}`, "400 "},
		"a path cannot be null":                {`{"op":"add","path":null,"value":{}}`, "400 operations[0]"},
		"bad syntax comes before a conflict":   {`{"op":"remove","path":"/z"},{"op":"Add"}`, "400 operations[1]"},
	} {
		assert.Contains(t, patchOf(t, before, test.operations), test.want, name)
	}
}

func TestPatchTakesOnlyPlainIndexes(t *testing.T) {
	const before = `{"a":[[0],[1]]}`
	refused := func(operation, index string) {
		operation = strings.ReplaceAll(operation, "INDEX", index)
		assert.Contains(t, patchOf(t, before, operation), "409 operations[0]", operation)
	}
	reads := []string{
		`{"op":"remove","path":"/a/INDEX"}`,
		`{"op":"replace","path":"/a/INDEX","value":0}`,
		`{"op":"test","path":"/a/INDEX","value":[1]}`,
		`{"op":"copy","from":"/a/INDEX","path":"/b"}`,
		`{"op":"move","from":"/a/INDEX","path":"/b"}`,
		`{"op":"add","path":"/a/INDEX/0","value":0}`,
	}
	for _, index := range []string{"00", "01", "+1", "-0", "-1", "1e0", "1.0", " 1", "0x1", "١", "", "18446744073709551617"} {
		refused(`{"op":"add","path":"/a/INDEX","value":0}`, index)
		refused(`{"op":"copy","from":"/a","path":"/a/INDEX"}`, index)
		for _, operation := range reads {
			refused(operation, index)
		}
	}
	for _, operation := range reads {
		refused(operation, "-")
	}
}
