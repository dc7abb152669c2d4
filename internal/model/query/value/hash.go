package value

import (
	"hash/maphash"
	"math"
	"math/bits"
)

// The seeds differ from one process to the next, so that no query can be written to make its values collide.
var (
	textSeed   = maphash.MakeSeed()
	numberSeed = maphash.String(textSeed, "numbers")
)

// mix folds a word into a hash. The halves of a wide product depend between them on every bit of its factors.
func mix(hash, word uint64) uint64 {
	const goldenRatio = 0x9e3779b97f4a7c15
	high, low := bits.Mul64(hash^word^numberSeed, goldenRatio)
	return (high ^ low) * goldenRatio
}

// hashInto folds a value into a hash. Values that are [Equivalent] give the same.
func hashInto(hash uint64, v Value) uint64 {
	if v.kind == KindFloat {
		v = canonicalNumber(v.Float())
	}
	hash = bits.RotateLeft64(hash, 29) + uint64(v.kind)<<56
	switch v.kind {
	case KindString, KindRelationship:
		return mix(hash, v.bits^maphash.String(textSeed, v.Text()))
	case KindList, KindPath:
		hash = mix(hash, uint64(v.length))
		for _, item := range v.List() {
			hash = hashInto(hash, item)
		}
		return hash
	case KindMap:
		hash = mix(hash, uint64(v.length))
		for _, entry := range v.Map() {
			hash = hashInto(hashInto(hash, String(entry.Key)), entry.Value)
		}
		return hash
	case KindDateTime:
		return mix(mix(hash, uint64(v.unixSeconds())), uint64(v.length))
	case KindDuration:
		d := v.Duration()
		return mix(mix(mix(hash, uint64(d.months)), uint64(d.length())), uint64(d.nanos))
	case KindPoint:
		return hashInto(hashInto(hash, Float(v.Point().Latitude)), Float(v.Point().Longitude))
	default:
		return mix(hash, v.bits)
	}
}

// canonicalNumber returns the one value that stands for all numbers that are equivalent to a float.
func canonicalNumber(f float64) Value {
	if n, fits := Truncate(f); fits && float64(n) == f {
		return Int(n)
	}
	if math.IsNaN(f) {
		return Float(math.NaN())
	}
	return Float(f)
}
