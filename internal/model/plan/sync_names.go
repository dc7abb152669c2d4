package plan

import (
	"cmp"
	"iter"
	"maps"
	"slices"

	"github.com/armp/armp/relations"
)

// NameClues is what suggests that a name in a sync's file stands for an entity which the tenant has under another.
// Each map leads from the file's name to the tenant's.
type NameClues struct {
	// Remembered is from the dataset's claims, which outlast history.
	Remembered map[relations.Entity]relations.Entity
	// RememberedID is for a name whose ID stands once in the file, and once in Remembered under another type.
	RememberedID map[relations.Entity]relations.Entity
	// SameID pairs an ID that stands once in the file with the one entity of that ID which the dataset has and the file lacks.
	SameID map[relations.Entity]relations.Entity
	// Renamed is from history, which also knows of entities that the dataset has never had.
	Renamed map[relations.Entity]relations.Entity
}

// NameFacts is what is known of one name.
type NameFacts struct {
	// InFile is set if the file has it, first at Line, and HasRow if it has more of it than the end of a link.
	InFile, HasRow bool
	Line           int
	// Held is set if the dataset has a claim on its record or on one of its links, and RecordHeld for the first.
	Held, RecordHeld bool
	Exists, Leased   bool
}

// Names yields each name whose facts [NameClues.Resolve] needs, perhaps more than once.
func (c NameClues) Names() iter.Seq[relations.Entity] {
	return func(yield func(relations.Entity) bool) {
		for _, clues := range [...]map[relations.Entity]relations.Entity{c.Remembered, c.RememberedID, c.SameID, c.Renamed} {
			for inFile, inTenant := range clues {
				if !yield(inFile) || !yield(inTenant) {
					return
				}
			}
		}
	}
}

// NameMatch is a name in a file, first at a line, that stands for an entity which the tenant has under another.
type NameMatch struct {
	InFile, InTenant relations.Entity
	Line             int
	// Retyped is set if the file has changed the entity's type, which renames it. Otherwise the file's name is an old one.
	Retyped bool
}

// Resolve returns the matches, by line. What the dataset remembers comes first, so that a file which is as it was undoes
// no one's rename. A changed type comes before history, so that a file can take back its own correction.
func (c NameClues) Resolve(facts map[relations.Entity]NameFacts) []NameMatch {
	matches, taken := map[relations.Entity]NameMatch{}, map[relations.Entity]bool{}
	isOldName := func(inFile, inTenant NameFacts) bool { return inFile.InFile && !inFile.Exists && inTenant.Exists }
	for inFile, inTenant := range c.Remembered {
		// An old name may be in use again, as when a device still reports under it. If the row meant
		// that, the renamed entity would count as dropped, unless the file has its new name too.
		if facts[inFile].Exists && facts[inTenant].InFile {
			continue
		}
		// After a renumbering, one entity's new name is the next one's old name.
		for facts[inFile].InFile && facts[inTenant].Exists && !hasKey(matches, inFile) {
			matches[inFile], taken[inTenant] = NameMatch{inFile, inTenant, facts[inFile].Line, false}, true
			inFile, inTenant = inTenant, c.Remembered[inTenant]
		}
	}
	for inFile, inTenant := range c.RememberedID {
		if isOldName(facts[inFile], facts[inTenant]) && !facts[inTenant].InFile && !hasKey(matches, inFile) && !taken[inTenant] {
			matches[inFile] = NameMatch{inFile, inTenant, facts[inFile].Line, false}
		}
	}

	retyped := map[relations.Entity]bool{}
	for inFile, inTenant := range c.SameID {
		to, from := facts[inFile], facts[inTenant]
		// A file that points at another existing entity than before has not said that the two are one.
		same := !to.Held && (!to.Exists || to.HasRow && from.RecordHeld)
		if same && !to.Leased && !from.Leased && !hasKey(matches, inFile) && !taken[inTenant] {
			matches[inFile], retyped[inTenant] = NameMatch{inFile, inTenant, to.Line, true}, true
		}
	}

	for inFile, inTenant := range c.Renamed {
		// A file that has taken up the new name, and then has the old one beside it, is using that again.
		reused := facts[inTenant].InFile && facts[inTenant].Held
		if isOldName(facts[inFile], facts[inTenant]) && !reused && !hasKey(matches, inFile) && !retyped[inTenant] {
			matches[inFile] = NameMatch{inFile, inTenant, facts[inFile].Line, false}
		}
	}
	return slices.SortedFunc(maps.Values(matches), func(a, b NameMatch) int {
		return cmp.Or(cmp.Compare(a.Line, b.Line), a.InFile.Compare(b.InFile))
	})
}

// Rename returns the change that a retyped match comes to.
func (m NameMatch) Rename() relations.Change {
	rename := relations.NewRename(m.InTenant, m.InFile)
	rename.Merge = true
	return rename
}
