// Package brick reads models in Brick 1.x and RealEstateCore, and their ontologies, from Turtle or N-Triples.
//
// RDF has no order: what is said of a thing may be spread over the whole file, and its last line may show that the thing
// is a class. So the statements are held, and are sorted by their content before anything is made of them.
package brick

import (
	"context"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/assetmodel"
	"github.com/armp/armp/internal/formats/plaintext"
	"github.com/armp/armp/internal/formats/turtle"
	"github.com/armp/armp/internal/model"
)

// Open reads the whole file, and finds which of its names are entities.
func Open(request formats.Request, text *plaintext.File) (formats.File, error) {
	if err := refuseOtherSyntax(text); err != nil {
		return nil, err
	}
	g := newGraph(request.Memory)
	err := turtle.Parse(text.Reader(), request.Memory, func(triple turtle.Triple) error {
		if text.IsDamaged(triple.Subject.Value) || text.IsDamaged(triple.Predicate.Value) || text.IsDamaged(triple.Object.Value) {
			return formats.Invalidf("line %d %s", triple.Line, plaintext.Damaged)
		}
		g.add(triple)
		return request.Memory.Err()
	})
	if err != nil {
		return nil, err
	}
	if err := g.sortStatements(); err != nil {
		return nil, err
	}
	g.resolveInverses()
	g.assignRoles()
	f := &file{graph: g, entities: g.sortedEntities(), size: request.Source.Size()}
	if f.supertypes, err = g.supertypes(); err != nil {
		return nil, err
	}
	g.warnOfLostStatements(request.Warnings)
	return f, request.Memory.Err()
}

type file struct {
	*graph
	// entities are sorted by local name, and then by namespace.
	entities   []node
	supertypes []supertype
	size       int64
	// reading is the latest, if there has been one.
	reading formats.Progresser
}

// Traits implements [formats.File].
func (*file) Traits() formats.Traits { return assetmodel.Traits() }

// Progress implements [formats.Progresser].
func (f *file) Progress() (done, total int64) {
	if f.reading == nil {
		return 0, 0
	}
	return f.reading.Progress()
}

// Read implements [formats.File]. Each reading makes its own model, because the tenant's supertypes have a say in
// an entity's type, and its type has one in its ID.
func (f *file) Read(ctx context.Context, tenant model.Reader, report *formats.Report, visit formats.Visitor) error {
	f.reading = nil
	memory := *f.memory // What this reading adds to the count goes with it.
	b := &builder{file: f, memory: &memory, warnings: &report.Warnings}
	if err := b.build(ctx, tenant); err != nil {
		return err
	}
	reading, err := b.model.File(b.writeRecords)
	if err != nil {
		return err
	}
	f.reading, _ = reading.(formats.Progresser)
	return reading.Read(ctx, tenant, report, visit)
}

// builder makes a model of a file, for one tenant.
type builder struct {
	*file
	memory   *formats.Memory
	warnings *formats.Warnings
	model    *assetmodel.Model
	// modelNodes has the model's node for each of the graph's that is an entity.
	modelNodes []assetmodel.Node
}

func (b *builder) build(ctx context.Context, tenant model.Reader) error {
	b.model = assetmodel.New(formats.Request{Memory: b.memory, Warnings: b.warnings})
	if err := b.memory.Hold(nodeBytes * int(b.nodes.Len())); err != nil {
		return err
	}
	b.modelNodes = make([]assetmodel.Node, b.nodes.Len())
	for _, s := range b.supertypes {
		b.model.Extend(int(s.line), b.typeOfClass(s.subclass), b.typeOfClass(s.superclass))
	}
	if err := b.model.Err(); err != nil {
		return err
	}
	extends, err := b.model.Supertypes(ctx, tenant)
	if err != nil {
		return err
	}
	if err := b.addEntities(ctx, &typeChooser{extends: extends, memory: b.memory, chosen: map[string][]string{}}); err != nil {
		return err
	}
	return b.addLinks()
}
