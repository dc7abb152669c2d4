package plan

import (
	"unsafe"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

// The limits of one write, and of one move or delete in a file.
const (
	// MaxRelations is the most stored relations that it may read or remove.
	MaxRelations = 250_000
	// MaxBytes is the most stored properties and schemas that it may read.
	MaxBytes = 64 << 20
	// MaxMemory is the most that it may hold in all, by the count of a [Memory].
	MaxMemory = 96 << 20
)

// ErrTooManyRelations refuses a write that is past [MaxRelations].
var ErrTooManyRelations = relations.Errorf(relations.ErrTooLarge,
	"the write involves more than %d stored relations; split it, deleting the lower parts first", MaxRelations)

var (
	errTooManyBytes  = relations.Errorf(relations.ErrTooLarge, "the write involves more than %d MiB of stored properties; split it", MaxBytes>>20)
	errTooMuchMemory = relations.Errorf(relations.ErrTooLarge, "the relations and records that the write involves need more than %d MiB of memory; split it", MaxMemory>>20)
)

// ChangeBytes is the memory of a change, beside its text.
const ChangeBytes = int(unsafe.Sizeof(relations.Change{}))

// The heap that each thing takes beside its text, with the spare room of the tables that hold it.
// TestMemoryIsCountedInFull compares them with the runtime's own figures.
const (
	nodeBytes = 64
	edgeBytes = 48
	listBytes = 44
	// editBytes is for a link or record that a change names, from its query to its rows in the log.
	editBytes   = 640
	recordBytes = 240
	// removalBytes and clearBytes are for a key that a commit removes.
	removalBytes = 88
	clearBytes   = 40
	// renameBytes is for following an entity from one name to another.
	renameBytes = 400
	// passedBytes is for each step of a rename in a file.
	passedBytes = 160
	// entryBytes is for any other small entry in a map.
	entryBytes = 64
	// A loop finder keeps each link, and each distinct source.
	finderLinkBytes   = 30
	finderSourceBytes = 52
	// closingLinkBytes is what a search for the links that close loops keeps besides.
	closingLinkBytes = 20
)

// Memory counts the heap that a transaction's planning holds. The zero value has only the limit of [MaxMemory].
type Memory struct {
	// Used is in bytes. Whoever lets go of a draft takes its share off again.
	Used int
	// Reserve, if set, is asked for room as Used grows. It must not block. Its error stops the
	// write in hand, and leaves a draft as the earlier writes left it.
	Reserve func(total int) error
}

// Add counts more bytes, and fails if there is no room for them.
func (m *Memory) Add(bytes int) error {
	m.Used += bytes
	return m.check()
}

func (m *Memory) check() error {
	if m.Reserve != nil {
		if err := m.Reserve(m.Used); err != nil {
			return err
		}
	}
	if m.Used > MaxMemory {
		return errTooMuchMemory
	}
	return nil
}

// DeclarationBytes is what a declaration counts for in a [Memory].
func DeclarationBytes(d relations.Declaration) int {
	return entryBytes + model.DeclarationSize(&d)
}
