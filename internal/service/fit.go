package service

import (
	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
)

// pageFrameBytes is more than any page needs beside its list and its token.
const pageFrameBytes = len(`{"priorRevision":9223372036854775807,"revision":9223372036854775807,"stamp":"7fffffffffffffff","relations":,"nextPageToken":""}`)

// cutPage keeps as much of list as the limit and the room allow, with a token if any is left.
func cutPage[T any](list []T, limit, maxBytes int, tokenAfter func(last T) string) (page []T, token string, err error) {
	kept, err := fitting(list[:min(len(list), limit)], maxBytes-pageFrameBytes)
	if err != nil || kept == len(list) {
		return list, "", err
	}
	// A token's length depends on the last item, and it needs room too.
	for kept > 0 {
		token = tokenAfter(list[kept-1])
		fit, err := fitting(list[:kept], maxBytes-pageFrameBytes-len(token))
		if err != nil || fit == kept {
			return list[:kept], token, err
		}
		kept = fit
	}
	return nil, "", relations.Errorf(relations.ErrTooLarge, "the NATS server's max_payload leaves no room for even one item of the list")
}

// fitting returns how many of items, from the first, fit in a JSON array of maxBytes.
func fitting[T any](items []T, maxBytes int) (int, error) {
	size := len("[]")
	for i, item := range items {
		json, err := wire.Marshal(item)
		if size += len(json) + len(","); err != nil || size > maxBytes {
			return i, err
		}
	}
	return len(items), nil
}
