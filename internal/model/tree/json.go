package tree

import (
	"strings"

	"github.com/armp/armp/relations"
)

const (
	partialMark   = `,"partial":true`
	truncatedMark = `,"truncated":true`
	repeatedMark  = `,"repeated":true`

	// Each node is counted with a comma, so a list takes one byte less than its brackets.
	listBytes    = len(`,"relations":[]`) - len(`,`)
	nodeBytes    = len(`{"relationType":"","entityType":"","entityId":""},`)
	minNodeBytes = nodeBytes + 3
)

func rootBytes(tenant string, root relations.Entity) int {
	return len(`{"tenantId":"","entityType":"","entityId":""}`) + escapedLen(tenant) + len(root.Type) + escapedLen(root.ID)
}

// measure returns the length of a node without its relations, and notes whether it is plain.
func (n *node) measure() int {
	idBytes := escapedLen(n.entity.ID)
	n.plain = idBytes == len(n.entity.ID)
	size := nodeBytes + len(n.form) + len(n.entity.Type) + idBytes
	if n.repeated {
		size += len(repeatedMark)
	}
	return size
}

func (b *builder) appendRoot(buf []byte, tenant string, partial bool) []byte {
	root := &b.nodes[0]
	buf = append(buf, `{"tenantId":"`...)
	buf = appendEscaped(buf, tenant)
	buf = root.appendEntity(buf)
	if partial {
		buf = append(buf, partialMark...)
	}
	return b.appendRest(buf, root)
}

// appendRest writes what follows a node's entity, through its closing brace.
func (b *builder) appendRest(buf []byte, n *node) []byte {
	switch {
	case n.repeated:
		buf = append(buf, repeatedMark...)
	case n.first < n.end:
		buf = append(buf, `,"relations":[`...)
		for i := n.first; i < n.end; i++ {
			child := &b.nodes[i]
			buf = append(buf, `{"relationType":"`...)
			buf = append(buf, child.form...)
			buf = child.appendEntity(buf)
			buf = append(b.appendRest(buf, child), ',')
		}
		buf[len(buf)-1] = ']'
	case n.open:
		buf = append(buf, truncatedMark...)
	}
	return append(buf, '}')
}

func (n *node) appendEntity(buf []byte) []byte {
	buf = append(buf, `","entityType":"`...)
	buf = append(buf, n.entity.Type...)
	buf = append(buf, `","entityId":"`...)
	if n.plain {
		return append(append(buf, n.entity.ID...), '"')
	}
	return append(appendEscaped(buf, n.entity.ID), '"')
}

// IDs are valid UTF-8 without control characters, so JSON needs only two escapes.
func escapedLen(id string) int {
	return len(id) + strings.Count(id, `"`) + strings.Count(id, `\`)
}

func appendEscaped(buf []byte, id string) []byte {
	for i := range len(id) {
		if id[i] == '"' || id[i] == '\\' {
			buf = append(buf, '\\')
		}
		buf = append(buf, id[i])
	}
	return buf
}
