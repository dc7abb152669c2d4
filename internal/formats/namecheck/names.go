// Package namecheck finds the IDs in a file that look mistyped. IDs are exact, so each would make an entity of its own.
package namecheck

import (
	"hash/maphash"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"github.com/armp/armp/relations"
)

const (
	// maxNames are remembered, at about 25 bytes each.
	maxNames = 2_000_000
	// maxTypes is far more than a tenant has, unless a column of IDs was taken for the types.
	maxTypes = 10_000
	// maxClashes are remembered with their IDs.
	maxClashes = 10_000
)

// Names is the entities that a file names. It holds hashes in place of their IDs.
type Names struct {
	seed maphash.Seed
	// names has the first entity with each loose hash.
	names map[uint64]name
	types map[string]*typeUse
	// clashes are the entities that have the loose hash of another.
	clashes map[relations.Entity]clash

	hasRecords, containedTwice, overflowed bool
	// loose is reused for each name.
	loose []byte
}

type name struct {
	line  uint32
	exact exactHash
	role  role
}

// exactHash only has to tell apart the few names that have one loose hash.
type exactHash [3]byte

// role is a set of the ways in which a file has named an entity.
type role uint8

const (
	hasRecord role = 1 << iota
	contained
	container
	// inTenant is set once the tenant is known to have it.
	inTenant
)

// typeUse is how a file and the tenant use an entity type.
type typeUse struct {
	names int
	// roles are those of all of its entities.
	roles role
	// nests is set if one of its entities contains another, so that some must be in none.
	nests bool
}

type clash struct {
	loose uint64
	// line is 0 for an entity that only the tenant has.
	line     int
	inTenant bool
	// unpadded is set if the file's ID is this one without its leading zeros.
	unpadded bool
}

// New returns an empty set.
func New() *Names {
	return &Names{seed: maphash.MakeSeed(), names: map[uint64]name{}, types: map[string]*typeUse{}, clashes: map[relations.Entity]clash{}}
}

// Add takes a change whose relation type is in the active form. Only links and records count.
func (n *Names) Add(line int, change relations.Change) {
	switch link := change.Link(); {
	case change.Op == relations.OpMerge || change.Op == relations.OpPut:
		n.hasRecords = true
		n.add(line, change.Entity(), hasRecord)
	case change.Op == relations.OpLink && link.Type == relations.Contains:
		n.add(line, link.Source, container)
		n.add(line, link.Target, contained)
		if use := n.types[link.Source.Type]; use != nil && link.Source.Type == link.Target.Type {
			use.nests = true
		}
	case change.Op == relations.OpLink:
		n.add(line, link.Source, 0)
		n.add(line, link.Target, 0)
	}
}

// MayContainTwice is false if the file is sure to give no entity two containers.
func (n *Names) MayContainTwice() bool { return n.containedTwice || n.overflowed || len(n.clashes) > 0 }

func (n *Names) add(line int, entity relations.Entity, as role) {
	use := n.types[entity.Type]
	if use == nil && len(n.types) < maxTypes {
		use = new(typeUse)
		n.types[strings.Clone(entity.Type)] = use
	}
	loose, exact := n.hash(entity)
	known, isKnown := n.names[loose]
	switch {
	case use == nil, !isKnown && len(n.names) == maxNames:
		n.overflowed = true
		return
	case !isKnown:
		use.names++
		known = name{line: uint32(line), exact: exact} //nolint:gosec // No file has that many lines.
	case known.exact != exact:
		n.addClash(entity, clash{loose: loose, line: line})
		return
	}
	n.containedTwice = n.containedTwice || known.role&as&contained != 0
	use.roles |= as
	known.role |= as
	n.names[loose] = known
}

func (n *Names) addClash(entity relations.Entity, c clash) {
	if _, known := n.clashes[entity]; !known && len(n.clashes) < maxClashes {
		n.clashes[relations.Entity{Type: strings.Clone(entity.Type), ID: strings.Clone(entity.ID)}] = c
	}
}

// hash returns a loose hash, which ignores the ID's case, spacing and Unicode form, and an exact one.
func (n *Names) hash(entity relations.Entity) (loose uint64, exact exactHash) {
	n.loose = appendLoose(append(append(n.loose[:0], entity.Type...), '/'), entity.ID)
	sum := maphash.String(n.seed, entity.ID)
	return maphash.Bytes(n.seed, n.loose), exactHash{byte(sum), byte(sum >> 8), byte(sum >> 16)} //nolint:gosec // It keeps the low bytes.
}

func appendLoose(to []byte, id string) []byte {
	start := len(to)
	for i := range len(id) {
		switch c := id[i]; {
		case c >= utf8.RuneSelf:
			return append(to[:start], strings.Map(dropInvisible, norm.NFKC.String(cases.Fold().String(norm.NFKD.String(id))))...)
		case 'A' <= c && c <= 'Z':
			to = append(to, c-'A'+'a')
		case c > ' ':
			to = append(to, c)
		}
	}
	return to
}

func dropInvisible(r rune) rune {
	if unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) {
		return -1
	}
	return r
}
