package plan

import (
	"encoding/base64"
	"encoding/binary"
	"hash/fnv"
	"iter"
	"slices"
	"strings"

	"github.com/armp/armp/internal/base/object"
	"github.com/armp/armp/relations"
)

// assertion is what a dataset's claim says beyond that its key is there. It is stored, so its spelling is for good:
// a tab after the claimant, the values in base64, and each former name after another tab. No name has a tab in it.
//
// v1.0.0 makes claims with no assertion, and drops it from those that it rewrites. A sync then removes fewer values, and never more.
type assertion struct {
	values valueSet
	// former has, for the key's source and for its target, the names by which the dataset's file may still know it.
	former [2][]relations.Entity
}

const (
	sourceEnd = iota
	targetEnd
	// endMarks has the letter that starts a former name of each end.
	endMarks = "st"
)

// These keep a claim within some 25 KiB. A table has no more columns than maxAssertedValues.
const (
	maxAssertedValues = 1000
	maxFormerNames    = 16
)

func assertionOf(claim string) (a assertion) {
	_, text, found := strings.Cut(claim, "\t")
	if !found {
		return a
	}
	fields := strings.Split(text, "\t")
	hashes, _ := base64.RawStdEncoding.DecodeString(fields[0]) // claimOf wrote it.
	for hash := range slices.Chunk(hashes, hashBytes) {
		var full [8]byte
		copy(full[8-hashBytes:], hash)
		a.values = append(a.values, binary.BigEndian.Uint64(full[:]))
	}
	for _, field := range fields[1:] {
		end := strings.IndexByte(endMarks, field[0])
		entityType, id, _ := strings.Cut(field[1:], "/")
		a.former[end] = append(a.former[end], relations.Entity{Type: entityType, ID: id})
	}
	return a
}

// claimOf returns a claimant's claim with the assertion.
func (a assertion) claimOf(claimant string) string {
	if len(a.values)+len(a.former[sourceEnd])+len(a.former[targetEnd]) == 0 {
		return claimant
	}
	values := a.values[:min(len(a.values), maxAssertedValues)]
	hashes := make([]byte, 0, len(values)*hashBytes)
	for _, hash := range values {
		var full [8]byte
		binary.BigEndian.PutUint64(full[:], hash)
		hashes = append(hashes, full[8-hashBytes:]...)
	}
	claim := make([]byte, 0, len(claimant)+1+base64.RawStdEncoding.EncodedLen(len(hashes)))
	claim = base64.RawStdEncoding.AppendEncode(append(append(claim, claimant...), '\t'), hashes)
	for end, names := range a.former {
		for _, name := range names[:min(len(names), maxFormerNames)] {
			claim = append(append(claim, '\t', endMarks[end]), name.String()...)
		}
	}
	return string(claim)
}

// join returns what a dataset has asserted of two keys that have been merged.
func (a assertion) join(other assertion) assertion {
	a.values = slices.Concat(a.values, other.values).sorted()
	for end, names := range other.former {
		for _, name := range names {
			a.addFormer(end, name)
		}
	}
	return a
}

func (a *assertion) addFormer(end int, name relations.Entity) {
	if !slices.Contains(a.former[end], name) {
		a.former[end] = append(a.former[end], name)
	}
}

// FormerNames yields the names that a dataset's claim remembers for the ends of its key, each with the present one.
func FormerNames(key relations.Link, claim string) iter.Seq2[relations.Entity, relations.Entity] {
	return func(yield func(former, present relations.Entity) bool) {
		present := [...]relations.Entity{key.Source, key.Target}
		for end, names := range assertionOf(claim).former {
			if !all(names, func(name relations.Entity) bool { return yield(name, present[end]) }) {
				return
			}
		}
	}
}

// valueSet has a hash for each value that a dataset has written: an asset type, or a leaf of the properties with its path.
// A value whose hash is not in it is someone else's, whether they have added it or overwritten the dataset's.
type valueSet []uint64

// hashBytes makes it as good as impossible that two values of one record are taken for each other.
const hashBytes = 6

func hashValue(path, value []byte) uint64 {
	hash := fnv.New64a()
	for _, part := range [...][]byte{path, {':'}, value} {
		_, _ = hash.Write(part) // A hash cannot fail.
	}
	sum := hash.Sum64()
	return (sum ^ sum>>(8*hashBytes)) & (1<<(8*hashBytes) - 1)
}

func hashLeaf(leaf object.Leaf) uint64 { return hashValue(leaf.Path, leaf.Value) }

func hashAssetType(assetType string) uint64 { return hashValue(nil, []byte(assetType)) }

// content is the values of a record, or of a link, which has no asset type.
type content struct {
	assetType  string
	properties []byte
}

// add leaves the set unsorted.
func (s valueSet) add(c content) valueSet {
	if c.assetType != "" {
		s = append(s, hashAssetType(c.assetType))
	}
	object.EachLeaf(c.properties, func(leaf object.Leaf) { s = append(s, hashLeaf(leaf)) })
	return s
}

func (s valueSet) sorted() valueSet {
	slices.Sort(s)
	return slices.Compact(s)
}

// has needs a sorted set.
func (s valueSet) has(hash uint64) bool {
	_, found := slices.BinarySearch(s, hash)
	return found
}
