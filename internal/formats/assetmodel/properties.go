package assetmodel

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/armp/armp/internal/base/object"
	"github.com/armp/armp/internal/formats"
)

// PropertiesTooLarge is the summary of a warning.
const PropertiesTooLarge = "properties that are too large or too deep to keep are left out"

const overTheLimit = "line %d: %.80q of %s would take its properties over the limit of %d bytes"

// Properties gathers those of one entity or relation. The zero value is ready.
type Properties struct {
	// text has the members one after another, each as "name":value.
	text    []byte
	members []member
}

type member struct {
	name       string
	start, end int
}

// Reset empties the properties, for use with the next entity.
func (p *Properties) Reset() { p.text, p.members = p.text[:0], p.members[:0] }

// Add copies a property whose value is JSON. A null says nothing, as an empty cell does. Of two with one name, the last stands.
func (p *Properties) Add(name string, value []byte) {
	if string(value) == "null" {
		return
	}
	start := len(p.text)
	p.text = append(append(AppendString(p.text, name), ':'), value...)
	p.members = append(p.members, member{name, start, len(p.text)})
}

// AddString adds a property whose value is text.
func (p *Properties) AddString(name, value string) {
	start := len(p.text)
	p.text = AppendString(append(AppendString(p.text, name), ':'), value)
	p.members = append(p.members, member{name, start, len(p.text)})
}

// AppendString appends text as a JSON string. A byte that is not UTF-8 becomes U+FFFD.
func AppendString(json []byte, text string) []byte {
	json, _ = jsontext.AppendQuote(json, text)
	return json
}

// object returns some of the members as a JSON object.
func (p *Properties) object(members ...member) []byte {
	text := []byte{'{'}
	for i, m := range members {
		if i > 0 {
			text = append(text, ',')
		}
		text = append(text, p.text[m.start:m.end]...)
	}
	return append(text, '}')
}

// normalized returns the properties as they are stored, without those that cannot be. Where they are too large
// together, the largest are left out.
func (p *Properties) normalized(warnings *formats.Warnings, line int, owner any) []byte {
	if whole, err := object.Normalize(p.object(p.members...)); err == nil {
		return whole
	}
	bySize := slices.SortedStableFunc(slices.Values(p.members), func(a, b member) int { return cmp.Compare(a.end-a.start, b.end-b.start) })
	var kept [][]byte
	size := len("{")
	for _, m := range bySize {
		alone, err := object.Normalize(p.object(m))
		// In the whole, the member has a comma in place of its two braces.
		switch grown := size + len(alone) - 1; {
		case err != nil:
			warnings.Countf(PropertiesTooLarge, "line %d: %.80q of %s %v", line, m.name, owner, err)
		case grown > object.MaxBytes:
			warnings.Countf(PropertiesTooLarge, overTheLimit, line, m.name, owner, object.MaxBytes)
		default:
			kept, size = append(kept, alone[1:len(alone)-1]), grown
		}
	}
	// Each member has been checked, and so has their size.
	whole, _ := object.Normalize(slices.Concat([]byte("{"), bytes.Join(kept, []byte(",")), []byte("}")))
	return whole
}

// withoutNulls drops the nulls from an object and from those inside it, since a merge would take each for a removal.
func withoutNulls(normalized []byte) []byte {
	if !bytes.Contains(normalized, []byte(":null")) {
		return normalized
	}
	merged, _ := object.Merge([]byte(object.Empty), normalized) // It can only get smaller.
	return merged
}
