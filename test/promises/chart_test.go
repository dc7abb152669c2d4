package promises

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"
)

func chartList(t *testing.T) list {
	const chart = root + "deploy/helm/armp/"
	return describeChart(t, readFile(t, chart+"values.schema.json"), readFile(t, chart+"values.yaml"))
}

func describeChart(t *testing.T, schema, values string) list {
	s := newSchemas(parseObject(t, schema))
	s.addSchema("values", input, s.document)
	var defaults object
	require.NoError(t, yaml.Unmarshal([]byte(values), &defaults))
	addDefaults(s.list, "values", defaults)
	return s.list
}

// addDefaults leaves out the evaluation servers' images, which must move on.
func addDefaults(l list, subject string, value any) {
	if inner, ok := value.(object); ok {
		for name, value := range inner {
			addDefaults(l, subject+"."+name, value)
		}
	} else if !strings.HasSuffix(subject, ".image") {
		l.add(subject, "default %s", compact(value))
	}
}

func TestWhatBreaksTheChart(t *testing.T) {
	const source = `{"properties": {"secret": {"$ref": "#/definitions/name"}}, "definitions": {"name": {"pattern": "^[a-z]*$"}}}
		--- {replicas: 2, nats: {image: "nats:2.12"}}`
	tryEdits(t, source, func(t *testing.T, source string) list {
		schema, values, _ := strings.Cut(source, "---")
		return describeChart(t, schema, values)
	}, []edit{
		{`{"secret"`, `{"added": {"$ref": "#/definitions/name"}, "secret"`, ""},
		{`name"}}, "definitions": {"name"`, `label"}}, "definitions": {"label"`, ""},
		{"2.12", "2.13", ""},
		{"{replicas", "{added: true, replicas", ""},
		{"secret", "existingSecret", "- values.secret: exists"},
		{"]*", "]+", "+ values.secret: requires pattern"},
		{`{"properties"`, `{"required": ["secret"], "properties"`, "+ values: requires field secret"},
		{"replicas: 2", "replicas: 3", "- values.replicas: default 2"},
	})
}
