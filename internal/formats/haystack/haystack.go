// Package haystack reads Project Haystack's JSON, in versions 3 and 4.
package haystack

import (
	"cmp"
	"slices"
	"strings"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/assetmodel"
	"github.com/armp/armp/internal/formats/jsonstream"
	"github.com/armp/armp/internal/formats/plaintext"
	"github.com/armp/armp/relations"
)

// typeMarkers make a row's type. Of several the first counts, since a point or a meter may also be tagged with what it is about.
var typeMarkers = []string{"point", "equip", "site", "space"}

const pointType = "POINT"

// The refs that name a row's containers, nearest first.
const (
	equipRef = iota
	spaceRef
	siteRef
)

var containerTags = [...]string{equipRef: "equipRef", spaceRef: "spaceRef", siteRef: "siteRef"}

// Open reads the file twice, since which ref is a row's container depends on which rows there are.
func Open(request formats.Request, text *plaintext.File) (formats.File, error) {
	if first := jsonstream.New(text).Peek(); first != '{' && first != '[' {
		return nil, formats.Invalidf("the file is not Haystack JSON, which is a grid or a list of dicts")
	}
	model := assetmodel.New(request)
	if err := defineEntities(model, text, request.Warnings); err != nil {
		return nil, err
	}
	if err := eachRow(text, (&linker{model: model}).link); err != nil {
		return nil, err
	}
	return model.File(func(w *assetmodel.Writer) error {
		return eachRow(text, (&recordWriter{Writer: w, model: model}).write)
	})
}

func defineEntities(model *assetmodel.Model, text *plaintext.File, warnings *formats.Warnings) error {
	found := false
	err := eachRow(text, func(r row) error {
		if r.id == "" {
			warnings.Countf("rows with no id are left out", "line %d", r.line)
			return nil
		}
		found = true
		model.Define(r.line, model.Node("", r.id), r.entityType())
		return model.Err()
	})
	if err == nil && !found {
		return formats.Invalidf("the file has no Haystack row with an id: export a grid of sites, spaces, equipment and points, as the read operation gives")
	}
	return err
}

func (r row) entityType() string {
	best := len(typeMarkers)
	for tag, value := range r.tags.Members() {
		if rank := slices.Index(typeMarkers[:best], string(tag)); rank >= 0 && r.version.scalar(value) == marker {
			best = rank
		}
	}
	if best == len(typeMarkers) {
		return assetmodel.Thing
	}
	return strings.ToUpper(typeMarkers[best])
}

// linker makes relations of the refs that name a row.
type linker struct {
	model *assetmodel.Model
	// containers has what the present row's containerTags name.
	containers [len(containerTags)][]assetmodel.Node
}

func (k *linker) link(r row) error {
	node, found := k.model.Find("", r.id)
	if !found {
		return nil
	}
	for i := range k.containers {
		k.containers[i] = k.containers[i][:0]
	}
	for tag, value := range r.tags.Members() {
		for item := range value.Items() {
			if ref, isRef := r.version.ref(item); isRef && string(tag) != "id" {
				k.linkRef(r.line, node, string(tag), ref.text)
			}
		}
	}
	k.linkContainers(r.line, node)
	return k.model.Err()
}

func (k *linker) linkRef(line int, node assetmodel.Node, tag, id string) {
	named, found := k.model.Find("", id)
	switch rank := slices.Index(containerTags[:], tag); {
	case !found:
	case rank < 0:
		name := cmp.Or(strings.TrimSuffix(tag, "Ref"), tag)
		k.model.Link(line, named, k.model.Relations.Fold(line, tag, name), node, nil)
	case named == node:
		k.model.Link(line, named, relations.Contains, node, nil) // It is warned of, and the next nearest is the container.
	default:
		k.containers[rank] = append(k.containers[rank], named)
	}
}

func (k *linker) linkContainers(line int, node assetmodel.Node) {
	nearest := slices.Concat(k.containers[equipRef], k.containers[spaceRef])
	for _, container := range nearest {
		k.model.Link(line, container, relations.Contains, node, nil)
	}
	for _, site := range k.containers[siteRef] {
		if len(nearest) == 0 {
			k.model.Link(line, site, relations.Contains, node, nil)
		} else if k.model.Entity(node).Type != pointType { // Points are most rows, and contain nothing, so they are on no loop.
			k.model.FallBack(line, site, node)
		}
	}
}
