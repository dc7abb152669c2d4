package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"time"
)

// work is a part of the benchmark that can run alone.
type work struct {
	name    string
	measure func(*bench, context.Context) error
}

var works = []work{
	{"list", (*bench).measureLists},
	{"tree", (*bench).measureTrees},
	{"lone", (*bench).measureLoneLists},
	{"write", (*bench).measureWrites},
	{"tenfold", (*bench).measureTenfold},
	{"memory", (*bench).measureMemory},
	{"tenants", (*bench).measureSmallTenants},
	{"churn", (*bench).measureChurn},
	{"wide", (*bench).measureWideTree},
	{"find", (*bench).measureFind},
	{"filter", (*bench).measureFilter},
	{"scan", (*bench).measureUncachedFilter},
	{"query", (*bench).measureQueries},
	{"get", (*bench).measureGets},
	{"load", (*bench).measureLoading},
	{"records", (*bench).measureRecordMemory},
	{"watch", (*bench).measureWatch},
	{"idle", (*bench).measureIdleWatchers},
	{"import", (*bench).measureImport},
	{"busy", (*bench).measureBusyImport},
	{"mapped", (*bench).measureMappedImport},
	{"formats", (*bench).measureFormats},
	{"leases", (*bench).measureLeases},
}

type options struct {
	works     []work
	rounds    int
	round     time.Duration
	timeout   time.Duration
	brief     bool
	programs  perBuild[string]
	cacheSize string
	openFGA   string
	spiceDB   string
	ladybug   string
	logDir    string
}

func parseOptions() (options, error) {
	var names []string
	for _, w := range works {
		names = append(names, w.name)
	}
	var o options
	only := flag.String("only", strings.Join(names, ","), "the `works` to measure")
	flag.IntVar(&o.rounds, "rounds", 3, "how many rounds each figure is the median of; import takes a third as many")
	flag.DurationVar(&o.round, "round", 1500*time.Millisecond, "the length of a round; one of writes is twice as long, and one of queries a third")
	flag.DurationVar(&o.timeout, "timeout", time.Hour, "when to give the whole run up")
	flag.BoolVar(&o.brief, "brief", false, "check the answers with tiny data and one short round, and judge no timing")
	flag.StringVar(&o.programs[current], "armp", "", "armp's `program` (default: build this checkout's)")
	flag.StringVar(&o.programs[baseline], "baseline", "", "the `program` of an earlier armp to compare with; not run if empty")
	flag.StringVar(&o.cacheSize, "cache", "1GiB", "armp's cache `size`; 0 is off")
	flag.StringVar(&o.openFGA, "openfga", "openfga", "OpenFGA's `program`; not run if empty or absent")
	flag.StringVar(&o.spiceDB, "spicedb", "spicedb", "SpiceDB's `program`; not run if empty or absent")
	flag.StringVar(&o.ladybug, "ladybug", "", "the `folder` in which .ci/install has put Ladybug; not run if empty")
	flag.StringVar(&o.logDir, "logs", "", "a `folder` in which to keep the servers' logs")
	flag.Parse()

	if flag.NArg() > 0 {
		return o, fmt.Errorf("%q is not a flag; see -help", flag.Arg(0))
	}
	if o.rounds < 1 || o.round <= 0 {
		return o, errors.New("-rounds and -round must be above 0")
	}
	for _, program := range o.programs {
		if program == "" {
			continue
		}
		if _, err := exec.LookPath(program); err != nil {
			return o, err
		}
	}
	if o.brief {
		o.rounds, o.round = 1, 200*time.Millisecond
	}
	for name := range strings.SplitSeq(*only, ",") {
		i := slices.Index(names, name)
		if i < 0 {
			return o, fmt.Errorf("-only names %q, but the works are %s", name, strings.Join(names, ", "))
		}
		o.works = append(o.works, works[i])
	}
	return o, nil
}
