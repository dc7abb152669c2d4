package diff

import (
	"bytes"
	"encoding/json"

	"github.com/armp/armp/relations"
)

var null = json.RawMessage("null")

// changedProperties returns the members that differ between two stored objects, or nil.
// Stored JSON has one spelling, so values are equal if their bytes are. An absent object or member counts as null.
func changedProperties(old, current []byte) map[string]relations.ValueChange {
	if bytes.Equal(old, current) {
		return nil
	}
	was, is := membersOf(old), membersOf(current)
	changes := map[string]relations.ValueChange{}
	for _, members := range [...]map[string]json.RawMessage{was, is} {
		for name := range members {
			if change := (relations.ValueChange{Old: orNull(was[name]), New: orNull(is[name])}); !bytes.Equal(change.Old, change.New) {
				changes[name] = change
			}
		}
	}
	if len(changes) == 0 {
		return nil
	}
	return changes
}

func membersOf(object []byte) (members map[string]json.RawMessage) {
	_ = json.Unmarshal(object, &members) // It is a stored object, or else empty and has no members.
	return members
}

func orNull(value json.RawMessage) json.RawMessage {
	if value == nil {
		return null
	}
	return value
}

// changedText returns nil if two texts are equal. An empty one counts as null.
func changedText(old, current string) *relations.ValueChange {
	if old == current {
		return nil
	}
	return &relations.ValueChange{Old: textOrNull(old), New: textOrNull(current)}
}

func textOrNull(text string) json.RawMessage {
	if text == "" {
		return null
	}
	quoted, _ := json.Marshal(text) // A string cannot fail.
	return quoted
}
