package main

import (
	"fmt"
	"time"

	"github.com/armp/armp/test/bench/internal/replica"
	"github.com/armp/armp/test/bench/internal/report"
)

// build is one of the two programs of armp that a run compares.
type build int

const (
	current  build = iota // The one under test.
	baseline              // An earlier one, which is absent unless -baseline names it.
)

var allBuilds = [...]build{current, baseline}

// perBuild has a value for each build. That of an absent build stays zero, so a ratio to it is reported as not run.
type perBuild[T any] [len(allBuilds)]T

// A figure within a tenth of the baseline's is no worse, since runs of one build differ by as much.
var noLower, noHigher = report.AtLeast(0.9), report.AtMost(1.1)

func (b build) String() string {
	if b == baseline {
		return "baseline"
	}
	return "armp"
}

// label marks a figure's name if the figure is the baseline's.
func (b build) label(name string) string {
	if b == baseline {
		return "Baseline: " + name
	}
	return name
}

// builds returns those that are present.
func (b *bench) builds() []build {
	if b.programs[baseline] == "" {
		return []build{current}
	}
	return allBuilds[:]
}

// replicas has a running replica of each build that is present.
type replicas perBuild[*replica.Replica]

func (b *bench) startBuilds(start func(build) (*replica.Replica, error)) (replicas, error) {
	var rs replicas
	for _, build := range b.builds() {
		r, err := start(build)
		if err != nil {
			rs.stop()
			return replicas{}, fmt.Errorf("%s: %w", build, err)
		}
		rs[build] = r
	}
	return rs, nil
}

func (rs replicas) stop() {
	for _, r := range rs {
		if r != nil {
			r.Stop()
		}
	}
}

// inTurns measures each build once a round, in rotating order.
func inTurns[T any](b *bench, rounds int, measure func(build) (T, error)) (results perBuild[[]T], _ error) {
	for round := range rounds {
		for _, build := range rotated(b.builds(), round) {
			result, err := measure(build)
			if err != nil {
				return results, fmt.Errorf("%s: %w", build, err)
			}
			results[build] = append(results[build], result)
		}
	}
	return results, nil
}

// judgeRate asks that a work's rate be no worse than the baseline's.
func (b *bench) judgeRate(work string, rate, baselineRate float64) {
	b.report.Judge(work+": rate over the baseline's", ratio(rate, baselineRate), noLower)
}

// judgeTime asks that a time be no worse than the baseline's.
func (b *bench) judgeTime(name string, took, baselineTook time.Duration) {
	b.report.Judge(name+", over the baseline's", ratio(took, baselineTook), noHigher)
}
