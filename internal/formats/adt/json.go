package adt

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/jsonstream"
	"github.com/armp/armp/internal/formats/plaintext"
)

// layout is how a text holds its parts.
type layout uint8

const (
	foreign layout = iota
	// An export is the Explorer's one object, with a list for each kind of part.
	export
	// A series has the parts one after another, or in lists. A bulk import is one, and so is a file of DTDL.
	series
)

// The sections of a bulk import.
const (
	headerSection        = "header"
	modelsSection        = "models"
	twinsSection         = "twins"
	relationshipsSection = "relationships"
)

// RecognizeText reports whether a text starts with an export, a section, a twin, a relationship or a model.
func RecognizeText(text *plaintext.File, _ string) bool { return layoutOf(text) != foreign }

// layoutOf goes by the members of the first object. One change of JSON Lines has none of these.
func layoutOf(text *plaintext.File) (found layout) {
	stream := jsonstream.New(text)
	errDecided := errors.New("decided")
	firstObject := func() error {
		return cmp.Or(stream.Members("", func(name string) error {
			switch name {
			case "digitalTwinsFileInfo", "digitalTwinsGraph", "digitalTwinsModels":
				found = export
			case "$dtId", "$sourceId":
				found = series
			case "@id":
				if _, id, _ := stream.Value(); strings.HasPrefix(id.Text(), "dtmi:") {
					found = series
				}
			case "Section":
				if _, section, _ := stream.Value(); isSection(strings.ToLower(section.Text())) {
					found = series
				}
			default:
				return stream.Skip()
			}
			return errDecided
		}), errDecided)
	}
	// Whatever stops the search, such as a text that is no JSON, leaves the answer as it is.
	if stream.Peek() == '[' {
		_ = stream.Items("", firstObject)
	} else {
		_ = firstObject()
	}
	return found
}

func isSection(name string) bool {
	return name == headerSection || name == modelsSection || name == twinsSection || name == relationshipsSection
}

// OpenText opens any of the forms in JSON.
func OpenText(request formats.Request, text *plaintext.File) (formats.File, error) {
	layout := layoutOf(text)
	if layout == foreign {
		return nil, formats.Invalidf("the file is not from Azure Digital Twins: it does not start with JSON that has digitalTwinsGraph, a Section, a $dtId or a model's @id")
	}
	return open(request, "", func(v visitor) error {
		w := &jsonWalk{Stream: jsonstream.New(text), visitor: v}
		if layout == export {
			return w.Documents(w.export)
		}
		return w.Documents(w.series)
	})
}

// jsonWalk gives a visitor the parts of a text.
type jsonWalk struct {
	*jsonstream.Stream
	visitor visitor
	// section says what kind the next part is. If it is empty, the part's members do.
	section string
}

func (w *jsonWalk) export() error {
	list := func(name, section string) error {
		w.section = section
		return w.Items(name, w.part)
	}
	return w.Members("an export", func(name string) error {
		switch name {
		case "digitalTwinsModels":
			return list(name, modelsSection)
		case "digitalTwinsGraph":
			return w.Members(name, func(name string) error {
				switch name {
				case "digitalTwins":
					return list(name, twinsSection)
				case "relationships":
					return list(name, relationshipsSection)
				}
				return w.Skip()
			})
		}
		return w.Skip()
	})
}

func (w *jsonWalk) series() error {
	if w.Peek() == '[' {
		return w.Items("", w.part)
	}
	return w.part()
}

func (w *jsonWalk) part() error {
	line, value, err := w.Value()
	if err != nil {
		return err
	}
	p := parsePart(value)
	refuse := func(reason string) error { return w.visitor.problem(line, fmt.Sprintf("line %d", line), reason) }
	if p.startsSection() {
		if w.section = strings.ToLower(p.section); !isSection(w.section) {
			return formats.Invalidf("line %d: the Section %.40q is unknown: use Header, Models, Twins or Relationships", line, p.section)
		}
		return nil
	}
	switch cmp.Or(p.kind(), w.section) {
	case headerSection:
		return nil
	case modelsSection:
		if p.modelID == "" {
			return refuse("a model needs an @id")
		}
		return w.visitor.dtdl(line, value)
	case twinsSection:
		if p.twinID == "" {
			return refuse("a twin needs a $dtId")
		}
		if w.section != relationshipsSection {
			return w.visitor.twin(twin{line: line, id: p.twinID, model: p.twinModel, properties: value})
		}
		fallthrough
	case relationshipsSection:
		// A bulk import has the source in $dtId.
		r := relationship{line: line, source: cmp.Or(p.sourceID, p.twinID), name: p.name, target: p.targetID, properties: value}
		if r.source == "" || r.name == "" || r.target == "" {
			return refuse("a relationship needs a $sourceId or $dtId, a $relationshipName and a $targetId")
		}
		return w.visitor.relationship(r)
	}
	return refuse("is no twin, relationship or model: it has no $dtId, $targetId or @id")
}

// part has the members that say what an object is.
type part struct {
	section, modelID, twinID, twinModel, sourceID, name, targetID string
}

func parsePart(object jsonstream.Value) (p part) {
	for name, value := range object.Members() {
		switch string(name) {
		case "Section":
			p.section = value.Text()
		case "@id":
			p.modelID = value.Text()
		case "$dtId":
			p.twinID = value.Text()
		case "$metadata":
			p.twinModel = value.Member("$model").Text()
		case "$sourceId":
			p.sourceID = value.Text()
		case "$relationshipName":
			p.name = value.Text()
		case "$targetId":
			p.targetID = value.Text()
		}
	}
	return p
}

// startsSection is false of a twin that has a property called Section.
func (p part) startsSection() bool { return p.section != "" && p == part{section: p.section} }

// kind returns the section that the part belongs in, or "" if its members do not tell.
func (p part) kind() string {
	switch {
	case p.sourceID != "" || p.name != "" || p.targetID != "":
		return relationshipsSection
	case p.twinID != "" || p.twinModel != "":
		return twinsSection
	case p.modelID != "":
		return modelsSection
	}
	return ""
}
