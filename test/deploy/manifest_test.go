//go:build long && unix

package deploy

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"
)

const chart = "../../deploy/helm/armp"

// valueSets between them turn on every template.
var valueSets = map[string][]string{
	"defaults":               nil,
	"existing":               {"--values=testdata/existing.yaml"},
	"evaluation":             {"--values=testdata/evaluation.yaml"},
	"evaluation-with-extras": {"--values=testdata/evaluation.yaml", "--values=testdata/extras.yaml"},
	"secured":                {"--values=testdata/secured.yaml"},
	"secured-with-extras":    {"--values=testdata/secured.yaml", "--values=testdata/extras.yaml", "--set=nats.auth.method=creds"},
	"http-with-extras":       {"--values=testdata/existing.yaml", "--values=testdata/http.yaml", "--values=testdata/extras.yaml"},
	"token":                  {"--values=testdata/secured.yaml", "--set=nats.auth.method=token"},
}

// node is a part of a YAML document. One that is absent has a nil value.
type node struct{ value any }

// at follows a path of keys and indexes, as in "spec.ports.0".
func (n node) at(path string) node {
	for key := range strings.SplitSeq(path, ".") {
		fields, _ := n.value.(map[string]any)
		next := node{fields[key]}
		for i, item := range n.items() {
			if fmt.Sprint(i) == key {
				next = item
			}
		}
		n = next
	}
	return n
}

func (n node) text(path string) string {
	if value := n.at(path).value; value != nil {
		return fmt.Sprint(value)
	}
	return ""
}

func (n node) items() (items []node) {
	list, _ := n.value.([]any)
	for _, item := range list {
		items = append(items, node{item})
	}
	return items
}

func (n node) words() (words []string) {
	for _, item := range n.items() {
		words = append(words, fmt.Sprint(item.value))
	}
	return words
}

// named finds a list's item by its name.
func (n node) named(name string) node {
	for _, item := range n.items() {
		if item.text("name") == name {
			return item
		}
	}
	return node{}
}

func parse(t *testing.T, text string) (documents []node) {
	t.Helper()
	decoder := yaml.NewDecoder(strings.NewReader(text))
	for {
		var document node
		err := decoder.Decode(&document.value)
		if errors.Is(err, io.EOF) {
			return documents
		}
		require.NoError(t, err)
		documents = append(documents, document)
	}
}

// manifest holds a release's objects, by keys such as "Deployment/armp".
type manifest map[string]node

func render(t *testing.T, flags ...string) manifest {
	t.Helper()
	return renderRelease(t, "armp", flags...)
}

func renderRelease(t *testing.T, release string, flags ...string) manifest {
	t.Helper()
	objects := manifest{}
	for _, object := range parse(t, run(t, tool(t, "helm", append([]string{"template", release, chart, "--namespace=kaa"}, flags...)...))) {
		objects[object.text("kind")+"/"+object.text("metadata.name")] = object
	}
	return objects
}

// pods returns each pod or pod template, by its object's key.
func (m manifest) pods() map[string]node {
	pods := map[string]node{}
	for key, object := range m {
		if object.text("kind") == "Pod" {
			pods[key] = object
		} else if template := object.at("spec.template"); template.value != nil {
			pods[key] = template
		}
	}
	return pods
}

// selectedBy returns the keys of the pods that have all of some labels.
func (m manifest) selectedBy(labels node) (keys []string) {
	for key, pod := range m.pods() {
		matches := true
		for name, value := range labels.value.(map[string]any) {
			matches = matches && pod.at("metadata.labels").value.(map[string]any)[name] == value
		}
		if matches {
			keys = append(keys, key)
		}
	}
	return keys
}

func forEachValueSet(t *testing.T, test func(t *testing.T, flags []string)) {
	for name, flags := range valueSets {
		t.Run(name, func(t *testing.T) { test(t, flags) })
	}
}
