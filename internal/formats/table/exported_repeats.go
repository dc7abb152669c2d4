package table

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
)

// rowChecksum sums up the cells that make a row's record. Their order and empty ones do not count, so columns may be moved and added.
type rowChecksum uint32

func (s *rowChecksum) add(heading, text string) {
	if text != "" {
		hash := sha256.Sum256([]byte(heading + "\x00" + text))
		*s += rowChecksum(binary.BigEndian.Uint32(hash[:]))
	}
}

func (s rowChecksum) String() string { return fmt.Sprintf("%08x", uint32(s)) }
