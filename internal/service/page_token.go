package service

import (
	"encoding/base64"
	"encoding/json"
	"hash/crc32"

	"github.com/armp/armp/internal/storage"
	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
)

var errForeignToken = relations.Errorf(relations.ErrInvalid, "pageToken is not from an earlier page of this same request")

// pageToken is all that the next page needs, so that any replica can serve it. It
// grants nothing: the tenant and the entity come from the request.
type pageToken struct {
	// Query catches a token that is sent with another request, whose list it would cut short in silence.
	Query   uint32             `json:"q"`
	Version storage.Version    `json:"v"`
	After   relations.Relation `json:"a,omitzero"`
	// Position stands in for After in a list that follows the log.
	Position storage.Position `json:"p,omitzero"`
}

// openPage returns the place, the state and the size of the page that a request asks for. query is all of the request that its pages share.
func openPage(call Call, paging wire.Paging, when relations.At, query ...any) (token pageToken, at storage.Moment, limit int, err error) {
	shared, _ := wire.Marshal(append(query, call.Tenant, when)) // It was decoded from JSON.
	token.Query, at = crc32.ChecksumIEEE(shared), momentOf(call, when)
	if limit, err = paging.Size(); err == nil && paging.PageToken != "" {
		err = token.resume(paging.PageToken)
		at.Revision, at.Since = new(token.Version.Revision), token.Version
	}
	return token, at, limit, err
}

func momentOf(call Call, at relations.At) storage.Moment {
	return storage.Moment{Tenant: call.Tenant, Revision: at.Revision, Time: at.Time}
}

// after returns the token of the page that follows an entity.
func (t pageToken) after(entity relations.Entity) string {
	t.After = relations.Relation{EntityType: entity.Type, EntityID: entity.ID}
	return t.String()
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
	if err == nil && (sent.Position == storage.Position{} || sent.After != relations.Relation{}) {
		_, err = sent.After.Entity().Normalize()
	}
	if err != nil || sent.Query != t.Query {
		return errForeignToken
	}
	*t = sent
	return nil
}
