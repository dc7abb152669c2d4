package main

import (
	"time"

	"github.com/armp/armp/test/bench/internal/estate"
)

// sizes says how much data each work has.
type sizes struct {
	sites, children int
	smallTenants    int
	churnCycles     int // Of the churned relation.
	wideChildren    int
	idleWatchers    int
	// idleTime is as long as the client's long poll, so that every watcher asks again within it.
	idleTime time.Duration
	owners   int
	// floors are in the smaller file of each format.
	floors int
	// clientTimeout is armp's default at full size.
	clientTimeout, leaseTTL time.Duration
}

var (
	fullSizes = sizes{
		sites: 9, children: 10, smallTenants: 1_000, churnCycles: 100_000, wideChildren: 6_500, idleWatchers: 1_000, idleTime: 5 * time.Second,
		owners: 10_000, floors: 180, clientTimeout: 15 * time.Second, leaseTTL: 5 * time.Second,
	}
	briefSizes = sizes{
		sites: 2, children: 3, smallTenants: 20, churnCycles: 100, wideChildren: 65, idleWatchers: 20, idleTime: 200 * time.Millisecond,
		owners: 60, floors: 1, clientTimeout: 2 * time.Second, leaseTTL: time.Second,
	}
)

// pingInterval is how often armp tells a client to ping.
func (s sizes) pingInterval() time.Duration { return s.clientTimeout / 3 }

// estateOf returns the estate that most works use, or a multiple of it.
func (s sizes) estateOf(multiple int) *estate.Estate {
	return &estate.Estate{Tenant: "estate", RootType: estate.Site, Roots: s.sites * multiple, Children: s.children}
}

// wideEstate is a tenant with one parent of many children.
func (s sizes) wideEstate() *estate.Estate {
	return &estate.Estate{Tenant: "wide", RootType: estate.Room, Roots: 1, Children: s.wideChildren}
}

// floorsOf returns a multiple of the estate that every format can hold, whose roots are floors.
func (s sizes) floorsOf(multiple int) *estate.Estate {
	return &estate.Estate{Tenant: "estate", RootType: estate.Floor, Roots: s.floors * multiple, Children: s.children}
}
