package graph

import (
	"slices"

	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/relations"
)

// maxLeaders is how many ties a scan holds back. Past that it passes them on and starts afresh, since it may always give more than was asked.
const maxLeaders = 2 * pageLen

// leader is an entity that is among the first so far. It has no node yet, so that one that is overtaken costs no memory.
type leader struct {
	record relations.Record
	key    value.Value
}

// rank keeps the first of the leaders and some later entities.
func (s *generalScan) rank(records []relations.Record) error {
	leaders := s.leaders
	s.dropLeaders()
	for i := range records {
		key, err := s.property(&records[i], s.first.Key)
		if err != nil {
			return err
		}
		if err := s.spendOnLeader(&records[i], key); err != nil {
			return err
		}
		leaders = append(leaders, leader{records[i], key})
	}
	slices.SortStableFunc(leaders, func(a, b leader) int {
		if s.first.Descending {
			return Order(b.key, a.key)
		}
		return Order(a.key, b.key)
	})
	end := min(s.first.Count, len(leaders))
	for s.first.Ties && end < len(leaders) && Order(leaders[end-1].key, leaders[end].key) == 0 {
		end++
	}

	s.dropLeaders()
	s.leaders = slices.Delete(leaders, end, len(leaders))
	for i := range s.leaders {
		if err := s.spendOnLeader(&s.leaders[i].record, s.leaders[i].key); err != nil {
			return err
		}
	}
	if end > maxLeaders {
		return s.emitLeaders()
	}
	return nil
}

func (s *generalScan) spendOnLeader(record *relations.Record, key value.Value) error {
	bytes := recordSize(record) + value.Size(key)
	if err := s.meter.Spend(bytes); err != nil {
		return err
	}
	s.leaderBytes += bytes
	return nil
}

func (s *generalScan) dropLeaders() {
	s.meter.Release(s.leaderBytes)
	s.leaders, s.leaderBytes = nil, 0
}

func (s *generalScan) emitLeaders() error {
	records := make([]relations.Record, len(s.leaders))
	for i := range s.leaders {
		records[i] = s.leaders[i].record
	}
	s.dropLeaders()
	slices.SortFunc(records, func(a, b relations.Record) int { return a.Compare(b.Entity) })
	return s.emit(records)
}
