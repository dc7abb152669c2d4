package graph

import "github.com/armp/armp/internal/storage"

// record is told of each group of writes that has committed, before their callers are answered.
func (g *Graph) record(_ string, _ []storage.Write, _ []storage.Outcome) {}
