// Package formats is what the readers and writers of files share. Each format has a folder below this one,
// and package detect chooses among them.
//
// A file is read in passes instead of being held, and no temporary file is made. A reader never fetches
// anything that a file names.
//
// A message names an option as a request does, between backticks: `encoding`. The command line shows that as its flag.
package formats

import (
	"context"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/relations"
)

// Readable names the formats in a message.
const Readable = "CSV, TSV, xlsx, JSON Lines, or a model in Brick, Haystack, Azure Digital Twins or COBie"

// HeadBytes of a file are enough to tell what kind it is.
const HeadBytes = 4 << 10

// Request is a file that is being opened. Opening comes before the import's transaction, so it may take its
// time. That makes it the place for any pass that yields no changes.
type Request struct {
	Source  *Source
	Options relations.FileOptions
	// Mapping, if set, says how a table is read. Remembered is that of the dataset, which serves if there is none and it fits.
	Mapping, Remembered *relations.Mapping
	// ReadTenant lends the tenant's latest state for a few look-ups. It is nil if there is no tenant.
	ReadTenant func(use func(context.Context, model.Reader) error) error
	// Warnings takes what looks suspect while the file is opened.
	Warnings *Warnings
	// Memory counts what the reader holds of the file.
	Memory *Memory
}

// File is a file whose format is known. It is not safe for concurrent use.
type File interface {
	Traits() Traits
	// Read gives visit each normalized change. A bad row goes to the report's problems, and reading goes on until
	// those are full. Errors of the source, the tenant and visit are returned unchanged.
	//
	// It runs in the import's transaction, which ends if it is left idle for long. The tenant is its latest state, without
	// the file's changes. If another write changes a declaration before the import commits, Read is called again.
	Read(ctx context.Context, tenant model.Reader, report *Report, visit Visitor) error
}

// Progresser is a [File] that knows how far its Read is better than its [Source] does.
type Progresser interface {
	Progress() (done, total int64)
}

// Visitor takes a change, and the line of the file that it comes from.
type Visitor = func(line int, change relations.Change) error

// Traits is what an import needs to know of a file, besides its changes.
type Traits struct {
	// Ordered is set if the order of the changes matters. Without it, no line may overrule another.
	Ordered bool
	// SeveralContainers is set if it is usual for the file to put an entity in several containers of one type, as a door is in two rooms.
	SeveralContainers bool
	// LeavesOutLoops is set if a link that would close a loop is left out with a warning, and does not refuse the file.
	// The reader leaves out those of the file's own loops, and the import those that need the tenant's links too.
	LeavesOutLoops bool
	// Exported is set for a register that armp has written, and that someone may have corrected since.
	Exported bool
	// Mapping is the one that the file is read with, if any, for its dataset to remember.
	Mapping *relations.Mapping
	// Unstated is what the file has no way to state, so that a sync leaves it.
	Unstated Unstated
}

// Unstated is what a kind of file has no way to state. The zero value is nothing.
type Unstated = plan.Unstated

// Mention is visited for a row that has an entity but changes nothing, so that a sync does not take it for dropped. It is not to be normalized.
func Mention(entity relations.Entity) relations.Change {
	return relations.Change{Op: plan.OpMention, EntityType: entity.Type, EntityID: entity.ID}
}

// Report is what a reading of a file has found wrong or suspect. The zero value is ready.
type Report struct {
	Problems Problems
	Warnings Warnings
}

// Invalidf returns a [relations.ErrInvalid].
func Invalidf(format string, args ...any) *relations.Error {
	return relations.Errorf(relations.ErrInvalid, format, args...)
}

// TooLargef returns a [relations.ErrTooLarge].
func TooLargef(format string, args ...any) *relations.Error {
	return relations.Errorf(relations.ErrTooLarge, format, args...)
}
