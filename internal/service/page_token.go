package service

import (
	"encoding/base64"
	"encoding/json"
	"hash/crc32"
	"strings"

	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
	"github.com/armp/armp/repository"
)

var errForeignToken = relations.Errorf(relations.ErrInvalid, "pageToken is not from an earlier page of this same request")

// pageToken is all that the next page needs, so that any replica can serve it. It
// grants nothing: the tenant and the entity come from the request.
type pageToken struct {
	// Query catches a token that is sent with another request, whose list it would cut short in silence.
	Query   uint32             `json:"q"`
	Version repository.Version `json:"v"`
	After   relations.Relation `json:"a"`
}

func queryDigest(parts ...string) uint32 {
	return crc32.ChecksumIEEE([]byte(strings.Join(parts, "\x00")))
}

func (t pageToken) String() string {
	data, _ := wire.Marshal(t) // Strings and numbers cannot fail.
	return base64.RawURLEncoding.EncodeToString(data)
}

// resume takes over the place in a caller's token, which must be for the same query.
func (t *pageToken) resume(text string) error {
	var sent pageToken
	data, err := base64.RawURLEncoding.DecodeString(text)
	if err == nil {
		err = json.Unmarshal(data, &sent)
	}
	if err == nil {
		_, err = sent.After.Entity().Normalize()
	}
	if err != nil || sent.Query != t.Query {
		return errForeignToken
	}
	*t = sent
	return nil
}
