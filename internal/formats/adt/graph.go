// Package adt reads the files of Azure Digital Twins: the Explorer's workbook and its JSON export, the NDJSON
// of a bulk import, and DTDL models by themselves.
package adt

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/assetmodel"
	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/formats/jsonstream"
	"github.com/armp/armp/relations"
)

// twin is as every form of file has it. Like a relationship, it lasts until the next is read.
type twin struct {
	line      int
	id, model string
	// properties may have the service's own members too, whose names start with $.
	properties jsonstream.Value
}

type relationship struct {
	line                 int
	source, name, target string
	properties           jsonstream.Value
}

// visitor takes the parts of a file. An error from it ends the walk.
type visitor interface {
	twin(twin) error
	relationship(relationship) error
	dtdl(line int, model jsonstream.Value) error
	// problem says what is wrong at a place, which starts with the line.
	problem(line int, place, reason string) error
}

// open walks a file once for its graph, and again at each reading for its twins' properties. A text has no sheet.
func open(request formats.Request, sheet string, walk func(visitor) error) (formats.File, error) {
	b := &builder{model: assetmodel.New(request), warnings: request.Warnings, problems: formats.Problems{Sheet: sheet}}
	if err := walk(b); err != nil {
		return nil, err
	}
	switch err := b.problems.Err(); {
	case err != nil:
		return nil, err
	case b.twins+b.relationships+b.models == 0:
		return nil, formats.Invalidf("the file has no twins, relationships or models of Azure Digital Twins")
	case b.twins == 0 && b.relationships > 0:
		request.Warnings.Addf("the file has relationships but no twins, and only a twin says its type: join it to the file of twins, and import them as one")
	}
	return b.model.File(func(w *assetmodel.Writer) error {
		w.Report.Problems.Sheet = sheet
		if b.twins == 0 {
			return nil
		}
		return grid.IgnoreStop(walk(&recordWriter{Writer: w, model: b.model, twinsLeft: b.twins}))
	})
}

// builder tells a model of a file's graph.
type builder struct {
	model      *assetmodel.Model
	warnings   *formats.Warnings
	problems   formats.Problems
	properties assetmodel.Properties
	// These count what the file has.
	twins, relationships, models int
}

func (b *builder) twin(t twin) error {
	b.twins++
	entityType := b.typeOf(t.line, t.model)
	if entityType == "" {
		b.warnings.Countf("twins with no model that makes a type are "+assetmodel.Thing, "line %d: %.200q", t.line, t.id)
	}
	b.model.Define(t.line, b.model.Node("", t.id), cmp.Or(entityType, assetmodel.Thing))
	return b.model.Err()
}

func (b *builder) relationship(r relationship) error {
	b.relationships++
	b.properties.Reset()
	addProperties(&b.properties, r.properties)
	// The Explorer keeps them apart, where the service has them beside its own members.
	addProperties(&b.properties, r.properties.Member("$properties"))
	b.model.Link(r.line, b.model.Node("", r.source), b.model.Relations.Fold(r.line, r.name, r.name), b.model.Node("", r.target), &b.properties)
	return b.model.Err()
}

func (b *builder) dtdl(line int, model jsonstream.Value) error {
	b.models++
	if err := b.extend(line, model, 0); err != nil {
		return err
	}
	return b.model.Err()
}

// extend follows the models that are written out inside extends, as well as those that it names.
func (b *builder) extend(line int, model jsonstream.Value, depth int) error {
	const maxDepth = 32 // DTDL allows 12.
	if depth > maxDepth {
		return formats.TooLargef("line %d: models are nested deeper than the limit of %d levels", line, maxDepth)
	}
	id := model.Member("@id").Text()
	for extended := range model.Member("extends").Items() {
		if extendedID := cmp.Or(extended.Text(), extended.Member("@id").Text()); extendedID != "" {
			b.model.Extend(line, b.typeOf(line, id), b.typeOf(line, extendedID))
		}
		if extended.IsObject() {
			if err := b.extend(line, extended, depth+1); err != nil {
				return err
			}
		}
	}
	return nil
}

// typeOf folds the last name of a model's ID: dtmi:example:Room;1 is ROOM. All versions of a model are one type.
func (b *builder) typeOf(line int, modelID string) string {
	path, _, _ := strings.Cut(modelID, ";")
	return b.model.Types.Fold(line, path, path[strings.LastIndexByte(path, ':')+1:])
}

func (b *builder) problem(line int, place, reason string) error {
	b.problems.AddPlaced(line, relations.ErrInvalid, place+": "+reason)
	if b.problems.Full() {
		return b.problems.Err()
	}
	return nil
}

// recordWriter makes the record of each twin. A [builder] has taken all else.
type recordWriter struct {
	*assetmodel.Writer
	model      *assetmodel.Model
	properties assetmodel.Properties
	// twinsLeft ends the walk at the last twin, so that the transaction is not left idle while the relationships go by.
	twinsLeft int
}

func (w *recordWriter) twin(t twin) error {
	w.properties.Reset()
	addProperties(&w.properties, t.properties)
	err := w.Record(t.line, w.model.Node("", t.id), "", &w.properties)
	if w.twinsLeft--; err == nil && w.twinsLeft == 0 {
		return grid.ErrStop
	}
	return err
}

func (*recordWriter) relationship(relationship) error   { return nil }
func (*recordWriter) dtdl(int, jsonstream.Value) error  { return nil }
func (*recordWriter) problem(int, string, string) error { return nil }

// addProperties leaves out the service's own members, such as $etag, and the $metadata that each component has.
func addProperties(properties *assetmodel.Properties, object jsonstream.Value) {
	for name, value := range object.Members() {
		if bytes.HasPrefix(name, []byte("$")) {
			continue
		}
		if value.Member("$metadata") != nil {
			value = withoutMetadata(value)
		}
		properties.Add(string(name), value)
	}
}

func withoutMetadata(component jsonstream.Value) jsonstream.Value {
	var members [][]byte
	for name, value := range component.Members() {
		if string(name) != "$metadata" {
			members = append(members, slices.Concat(assetmodel.AppendString(nil, string(name)), []byte(":"), value))
		}
	}
	return slices.Concat([]byte("{"), bytes.Join(members, []byte(",")), []byte("}"))
}
