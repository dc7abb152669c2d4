package service

import (
	"context"

	"github.com/armp/armp/internal/model/wire"
)

// itemsPerRead bounds what a page reads past its room. No job, client or tenant in a list takes more than a few kilobytes.
const itemsPerRead = 250

// storedList is a list that is read from Postgres other than through the graph, in the order of Key.
type storedList[Key, Item any] struct {
	// read returns up to limit of the items after a key. It returns none only at the end of the list.
	read  func(after Key, limit int) ([]Item, error)
	keyOf func(Item) Key
}

// page returns the items of a page and the token of the next, and accounts for their memory.
// It has a connection only while it reads, so that a wait for memory keeps no one else from one.
func (l storedList[Key, Item]) page(ctx context.Context, s *Service, call Call, p pager[Key]) (page []Item, token string, err error) {
	list, err := withRoom(ctx, s, call, func() (list []Item, _ int, err error) {
		var jsonBytes int
		err = s.withConnection(ctx, call, func() (err error) {
			list, jsonBytes, err = l.readPast(p)
			return err
		})
		return list, wire.AnswerMemory(jsonBytes), err
	})
	if err != nil {
		return nil, "", err
	}
	return cutPage(p, list, func(i int) Key { return l.keyOf(list[i]) })
}

// readPast reads until the list ends, or has gone past the page's limit or its room.
func (l storedList[Key, Item]) readPast(p pager[Key]) (list []Item, jsonBytes int, _ error) {
	list = []Item{}
	for after := p.After; len(list) <= p.limit && jsonBytes <= p.maxBytes; {
		items, err := l.read(after, min(itemsPerRead, p.limit+1-len(list)))
		if err != nil || len(items) == 0 {
			return list, jsonBytes, err
		}
		encoded, err := wire.Marshal(items)
		if err != nil {
			return nil, 0, err
		}
		list = append(list, items...)
		jsonBytes += len(encoded) - len("[")
		after = l.keyOf(items[len(items)-1])
	}
	return list, jsonBytes, nil
}
