package service

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"encoding/json"
	"hash/crc32"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// pageFrameBytes is more than any page needs beside its list and its token.
const pageFrameBytes = len(`{"priorRevision":9223372036854775807,"revision":9223372036854775807,"stamp":"7fffffffffffffff","relations":,"nextPageToken":""}`)

// maxPageBytes cuts a page whatever room its transport has, so that one slow reader holds little memory.
const maxPageBytes = 2 << 20

var errForeignToken = relations.Errorf(relations.ErrInvalid, "pageToken is not from an earlier page of this same request")

// pager is a request for one page of a list that is in the order of Key.
type pager[Key any] struct {
	pageToken[Key]
	// at is the state to read, for a list that has revisions.
	at              model.Moment
	limit, maxBytes int
}

// pageToken is all that the next page needs, so that any replica can serve it. It
// grants nothing: the tenant and the entity come from the request.
type pageToken[Key any] struct {
	// Query catches a token that is sent with another request, whose list it would cut short in silence.
	Query uint32 `json:"q"`
	// Version is what the first page showed, and so all the others. The list sets it once it has read.
	Version model.Version `json:"v,omitzero"`
	// After is the last key of the page before. The zero Key sorts before all.
	After Key `json:"a"`
}

// openPage reads a request's limit and token. query is all of the request that its pages share.
func openPage[Key any](call Call, paging wire.Paging, when relations.At, query ...any) (p pager[Key], err error) {
	shared, _ := wire.Marshal(append(query, call.Tenant, when)) // It was decoded from JSON.
	p.Query, p.at, p.maxBytes = crc32.ChecksumIEEE(shared), model.MomentOf(call.Tenant, when), min(call.MaxBytes, maxPageBytes)
	if p.limit, err = paging.Size(); err == nil && paging.PageToken != "" {
		err = p.resume(paging.PageToken)
		p.at.Revision, p.at.Since = new(p.Version.Revision), p.Version
	}
	return p, err
}

// resume takes over the place in a caller's token, which must be for the same query.
func (t *pageToken[Key]) resume(text string) error {
	var sent pageToken[Key]
	data, err := base64.RawURLEncoding.DecodeString(text)
	if cmp.Or(err, json.Unmarshal(data, &sent)) != nil || sent.Query != t.Query || holdsNUL(data) {
		return errForeignToken
	}
	*t = sent
	return nil
}

// holdsNUL finds the one thing that decoded JSON can hold and Postgres's text cannot. No key has it.
func holdsNUL(json []byte) bool {
	return bytes.Contains(bytes.ReplaceAll(json, []byte(`\\`), nil), []byte(`\u0000`))
}

// tokenAfter returns the token of the page that follows a key.
func (t pageToken[Key]) tokenAfter(key Key) string {
	t.After = key
	data, _ := wire.Marshal(t) // Strings, numbers and Postgres's times cannot fail.
	return base64.RawURLEncoding.EncodeToString(data)
}

// cutPage keeps as much of list as the limit and the room allow, with a token if any is left.
// So a list should be read to one past the limit. keyAt gives the key of its item i.
func cutPage[Key, Item any](p pager[Key], list []Item, keyAt func(i int) Key) (page []Item, token string, err error) {
	room := p.maxBytes - pageFrameBytes
	sizes, err := prefixSizes(list[:min(len(list), p.limit)], room)
	if err != nil || len(sizes) == len(list) {
		return list, "", err
	}
	// A token's length depends on the last item, and it needs room too.
	for kept := len(sizes); kept > 0; {
		token = p.tokenAfter(keyAt(kept - 1))
		fit, _ := slices.BinarySearch(sizes[:kept], room-len(token)+1)
		if fit == kept {
			return list[:kept], token, nil
		}
		kept = fit
	}
	return nil, "", relations.Errorf(relations.ErrTooLarge, "the NATS server's max_payload leaves no room for even one item of the list")
}

// cutStopped is cutPage for a list whose reading may have stopped at some key, short of both its end and its limit.
func cutStopped[Key, Item any](p pager[Key], list []Item, stoppedAt *Key, keyAt func(i int) Key) ([]Item, string, error) {
	var resume string
	if stoppedAt != nil {
		resume = p.tokenAfter(*stoppedAt)
	}
	p.maxBytes -= len(resume)
	page, token, err := cutPage(p, list, keyAt)
	return page, cmp.Or(token, resume), err
}
