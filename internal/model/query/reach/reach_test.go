package reach_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/query/reach"
	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/relations"
)

// forPuzzles holds two walkers to some random puzzles. What solve returns must be the same for both, in the same order.
func forPuzzles(t *testing.T, solve func(p puzzle, s solver, rng *rand.Rand) []string) {
	t.Parallel()
	for seed := range uint64(testkit.Size(400, 3000)) {
		p, meter := randomPuzzle(rand.New(rand.NewPCG(seed, 0))), budget.New(nil, nil)
		var answers [][]string
		for _, s := range p.solvers(t, meter) {
			answers = append(answers, solve(p, s, rand.New(rand.NewPCG(seed, 1))))
			s.Release()
		}
		require.Equal(t, answers[0], answers[1], "%+v", p)
		require.Zero(t, meter.Used(), "a walker gives back all that it charged")
	}
}

func sorted[T any](items []T) []string {
	all := texts(items)
	slices.Sort(all)
	return all
}

func texts[T any](items []T) (all []string) {
	for _, item := range items {
		all = append(all, fmt.Sprint(item))
	}
	return all
}

func endsOf(trails []trail) (ends []int) {
	for _, t := range trails {
		ends = append(ends, t.end)
	}
	slices.Sort(ends)
	return slices.Compact(ends)
}

func endingAt(end int, trails []trail) []trail {
	return slices.DeleteFunc(slices.Clone(trails), func(t trail) bool { return t.end != end })
}

func pick(rng *rand.Rand, nodes []int) int { return nodes[rng.IntN(len(nodes))] }

func TestEndsAreThoseOfTheTrails(t *testing.T) {
	forPuzzles(t, func(p puzzle, s solver, _ *rand.Rand) (answer []string) {
		for _, start := range p.nodes() {
			s.Forget()
			got, want := s.ends(t, start), endsOf(p.trails(start))
			require.Equal(t, sorted(want), sorted(got), "from %d in %+v", start, p)
			for _, end := range p.nodes() {
				connects, err := s.Connects(s.nodeOf[start], s.nodeOf[end])
				require.NoError(t, err)
				require.Equal(t, slices.Contains(want, end), connects, "from %d to %d in %+v", start, end, p)
			}
			answer = append(answer, texts(got)...)
		}
		return answer
	})
}

func TestWalksThatBuildOnEachOtherLoseNoEndAndKeepTheOrder(t *testing.T) {
	forPuzzles(t, func(p puzzle, s solver, rng *rand.Rand) []string {
		starts := []int{pick(rng, p.nodes()), pick(rng, p.nodes()), pick(rng, p.nodes())}
		firstSeen := func(before func()) (ends []int) {
			for _, start := range starts {
				before()
				for _, end := range s.ends(t, start) {
					if !slices.Contains(ends, end) {
						ends = append(ends, end)
					}
				}
			}
			return ends
		}
		together := firstSeen(func() {})
		require.Equal(t, firstSeen(s.Forget), together, "from %v in %+v", starts, p)
		return texts(together)
	})
}

func TestTrailsAreAllVisitedOnce(t *testing.T) {
	forPuzzles(t, func(p puzzle, s solver, rng *rand.Rand) (answer []string) {
		start, end := pick(rng, p.nodes()), pick(rng, p.nodes())
		all := p.trails(start)
		for i, target := range []value.Node{value.NoNode, s.nodeOf[end]} {
			var got []trail
			require.NoError(t, s.Trails(s.nodeOf[start], target, func(at value.Node, relationships []value.Relationship) error {
				got = append(got, s.trail(at, relationships))
				return nil
			}))
			require.Equal(t, sorted([][]trail{all, endingAt(end, all)}[i]), sorted(got), "from %d to %d in %+v", start, end, p)
			answer = append(answer, texts(got)...)
		}
		return answer
	})
}

func TestTrailEndsAreThoseOfTheTrailsInTheirOrder(t *testing.T) {
	forPuzzles(t, func(p puzzle, s solver, rng *rand.Rand) []string {
		start := pick(rng, p.nodes())
		var want, got []value.Node
		require.NoError(t, s.TrailEnds(s.nodeOf[start], func(ends []value.Node) error {
			got = append(got, ends...)
			return nil
		}))
		require.NoError(t, s.Trails(s.nodeOf[start], value.NoNode, func(end value.Node, _ []value.Relationship) error {
			want = append(want, end)
			return nil
		}))
		require.Equal(t, want, got, "from %d in %+v", start, p)
		return nil
	})
}

func TestShortestVisitsTheShortestTrailsThatAreGoodEnough(t *testing.T) {
	forPuzzles(t, func(p puzzle, s solver, rng *rand.Rand) (answer []string) {
		start, fromStart, least := pick(rng, p.nodes()), rng.IntN(2) == 0, []int{0, 0, 3, 5}[rng.IntN(4)]
		good := slices.DeleteFunc(p.trails(start), func(t trail) bool { return len(t.links) < least })
		slices.SortStableFunc(good, func(a, b trail) int { return len(a.links) - len(b.links) })
		for _, end := range p.nodes() {
			want := endingAt(end, good)
			want = slices.DeleteFunc(want, func(t trail) bool { return len(t.links) > len(want[0].links) })
			var got []trail
			require.NoError(t, s.Shortest(reach.Search{
				Start: s.nodeOf[start], End: s.nodeOf[end], FromStart: fromStart,
				Visit: func(relationships []value.Relationship) error {
					if len(relationships) >= least {
						got = append(got, s.trail(s.nodeOf[end], relationships))
					}
					return nil
				},
				Done: func() (bool, error) { return len(got) > 0, nil },
			}))
			require.Equal(t, sorted(want), sorted(got), "from %d to %d, at least %d, in %+v", start, end, least, p)
			answer = append(answer, texts(got)...)
		}
		return answer
	})
}

// distances works out where a route arrives, by lowering the distance of each node in each state until none changes.
func (p puzzle) distances(route reach.Route, starts []int) map[int]int {
	type place struct {
		node, state int
		hasLeft     bool
	}
	best := map[place]int{}
	var lower func(at place, distance int)
	lower = func(at place, distance int) {
		if known, ok := best[at]; ok && known <= distance || distance > route.Depth {
			return
		}
		if best[at] = distance; at.state == len(route.Segments) {
			return
		}
		segment, next := route.Segments[at.state], at.state+1
		if segment.Repeats {
			lower(place{at.node, next, at.hasLeft}, distance)
			next = at.state
		}
		for _, step := range p.onward(at.node, segment.Forms) {
			lower(place{step.end, next, true}, distance+1)
		}
	}
	for _, start := range starts {
		lower(place{node: start}, 0)
	}
	arrived := map[int]int{}
	for at, distance := range best {
		if known, ok := arrived[at.node]; at.state == len(route.Segments) && (at.hasLeft || !route.MustLeave) && (!ok || distance < known) {
			arrived[at.node] = distance
		}
	}
	return arrived
}

func TestFollowArrivesOnceAndNearestFirst(t *testing.T) {
	forPuzzles(t, func(p puzzle, s solver, rng *rand.Rand) (answer []string) {
		route := reach.Route{Depth: p.chain.Max, MustLeave: rng.IntN(2) == 0}
		for range 1 + rng.IntN(3) {
			route.Segments = append(route.Segments, reach.Segment{Forms: formSets[rng.IntN(len(formSets))], Repeats: rng.IntN(2) == 0})
		}
		var starts []int
		var nodes []value.Node
		for i := range 1 + rng.IntN(3) {
			starts = append(starts, pick(rng, p.nodes()))
			nodes = append(nodes, s.nodeOf[starts[i]])
		}
		got, last := map[int]int{}, 0
		require.NoError(t, s.Follow(route, nodes, func(arrived []value.Node, distance int) error {
			require.GreaterOrEqual(t, distance, last)
			for _, node := range arrived {
				require.NotContains(t, got, s.numberOf[node])
				got[s.numberOf[node]], last = distance, distance
				answer = append(answer, fmt.Sprint(s.numberOf[node]))
			}
			return nil
		}))
		require.Equal(t, p.distances(route, starts), got, "%+v from %v in %+v", route, starts, p)
		return answer
	})
}

func TestAWalkStopsWhereItsMeterRunsOut(t *testing.T) {
	errSpent := errors.New("the budget is spent")
	ring := puzzle{closed: noNode, chain: reach.Chain{Forms: []relations.Form{downA, upA}, Min: 1, Max: reach.Unbounded}}
	for n := range 5000 {
		ring.links = append(ring.links, link{n, (n + 1) % 5000, "A"})
	}
	walks := map[string]func(s solver) error{
		"ends": func(s solver) error { return s.Ends(s.nodeOf[0], func([]value.Node) error { return nil }) },
		"trails": func(s solver) error {
			return s.Trails(s.nodeOf[0], value.NoNode, func(value.Node, []value.Relationship) error { return nil })
		},
		"connects": func(s solver) error { _, err := s.Connects(s.nodeOf[0], s.nodeOf[2500]); return err },
		"loop":     func(s solver) error { _, err := s.Connects(s.nodeOf[0], s.nodeOf[0]); return err },
	}
	for name, walk := range walks {
		noMemory, noTime := budget.New(func(int) error { return errSpent }, nil), budget.New(nil, func() error { return errSpent })
		for _, meter := range []*budget.Meter{noMemory, noTime} {
			assert.ErrorIs(t, walk(ring.solvers(t, meter)[0]), errSpent, name)
		}
	}
}

// A walk to a given end starts to prune only after some hundreds of steps, which the small puzzles seldom take.
func TestPruningLosesNoTrailToTheEnd(t *testing.T) {
	t.Parallel()
	for seed := range uint64(testkit.Size(12, 100)) {
		rng := rand.New(rand.NewPCG(seed, 2))
		p := puzzle{closed: noNode, chain: reach.Chain{Forms: formSets[seed%uint64(len(formSets))], Min: rng.IntN(4), Max: 5 + rng.IntN(2)}}
		for len(p.links) < 30 {
			if l := (link{rng.IntN(14), rng.IntN(14), "A"}); l.source != l.target && !slices.Contains(p.links, l) {
				p.links = append(p.links, l)
			}
		}
		s, start := p.solvers(t, nil)[0], pick(rng, p.nodes())
		all := p.trails(start)
		for _, end := range p.nodes() {
			var got []trail
			require.NoError(t, s.Trails(s.nodeOf[start], s.nodeOf[end], func(at value.Node, relationships []value.Relationship) error {
				got = append(got, s.trail(at, relationships))
				return nil
			}))
			require.Equal(t, sorted(endingAt(end, all)), sorted(got), "from %d to %d in %+v", start, end, p)
		}
	}
}
