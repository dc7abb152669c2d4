package main

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/armp/armp/relations"
	"github.com/armp/armp/test/bench/internal/estate"
	"github.com/armp/armp/test/bench/internal/replica"
	"github.com/armp/armp/test/bench/internal/report"
)

// writePause is the time between writes, in which a watcher's next poll reaches its replica.
const writePause = 20 * time.Millisecond

// edit is a change, and the watched set after it.
type edit struct {
	change relations.Change
	want   members
}

// editPair is an edit of what a place's watcher sees, and the edit that undoes it.
type editPair struct {
	name    string
	watched estate.Place
	edits   [2]edit
}

// rechargeBattery fills the flat battery of the estate's first endpoint, under the first place of a type.
func rechargeBattery(e *estate.Estate, watchedType string) editPair {
	watched := e.Places(watchedType)[0]
	endpoint, usual := watched.Endpoints()[0], batteriesBelow(lowBattery, watched)
	without := maps.Clone(usual)
	delete(without, endpoint.Entity())
	return editPair{"a record", watched, [2]edit{
		{relations.NewPut(endpoint.Entity(), endpoint.PropertiesWith(fullBattery)), without},
		{relations.NewPut(endpoint.Entity(), endpoint.Properties()), usual},
	}}
}

// moveRoom takes that endpoint's room into the next building.
func moveRoom(e *estate.Estate) editPair {
	room, home, watched := e.Places(estate.Room)[0], e.Places(estate.Floor)[0], e.Places(estate.Building)[1]
	return editPair{"a moved room", watched, [2]edit{
		{relations.NewMove(room.Entity(), watched.Children()[0].Entity()), batteriesBelow(lowBattery, watched, room)},
		{relations.NewMove(room.Entity(), home.Entity()), batteriesBelow(lowBattery, watched)},
	}}
}

// delivery is the times from sending a write until its answer, and until a watcher has the change.
type delivery struct{ written, received time.Duration }

func (p editPair) apply(ctx context.Context, writer *replica.Replica, w *watcher) (deliveries []delivery, _ error) {
	for _, e := range p.edits {
		time.Sleep(writePause)
		sent := time.Now()
		if err := writer.Write(ctx, 0, p.watched.Estate.Tenant, e.change); err != nil {
			return nil, err
		}
		written := time.Since(sent)
		arrived, err := w.await(ctx, e.want)
		if err != nil {
			return nil, err
		}
		deliveries = append(deliveries, delivery{written: written, received: arrived.Sub(sent)})
	}
	return deliveries, nil
}

func (b *bench) measureWatch(ctx context.Context) error {
	writers, err := b.startAddressable(ctx, 0)
	if err != nil {
		return err
	}
	defer writers.stop()
	others, err := b.startAddressable(ctx, 1)
	if err != nil {
		return err
	}
	defer others.stop()
	e := b.sizes.estateOf(10)
	for _, edits := range []editPair{rechargeBattery(e, estate.Building), moveRoom(e)} {
		if err := b.timeDeliveries(ctx, "on the writer's replica", edits, writers, writers); err != nil {
			return err
		}
		if err := b.timeDeliveries(ctx, "on another replica", edits, writers, others); err != nil {
			return err
		}
	}
	return nil
}

// startAddressable starts each build's replica 0 or 1, which is called apart from the other.
func (b *bench) startAddressable(ctx context.Context, number int) (replicas, error) {
	return b.startBuilds(func(build build) (*replica.Replica, error) {
		tenant, err := b.recordedEstate(ctx, build, 10)
		if err != nil {
			return nil, err
		}
		tenant.Instance = new(*tenant.Instance)
		tenant.ReplicaID = replica.ID(number*len(allBuilds) + int(build))
		return b.startWithRecords(ctx, tenant)
	})
}

func (b *bench) timeDeliveries(ctx context.Context, where string, edits editPair, writers, watched replicas) error {
	rounds, err := inTurns(b, b.rounds, func(build build) ([]delivery, error) {
		return b.repeatEdits(ctx, edits, writers[build], watched[build])
	})
	if err != nil {
		return err
	}
	name := "Watch, " + edits.name + ", " + where
	var written, received perBuild[time.Duration]
	for _, build := range b.builds() {
		deliveries := slices.Concat(rounds[build]...)
		written[build] = medianOf(deliveries, func(d delivery) time.Duration { return d.written })
		received[build] = medianOf(deliveries, func(d delivery) time.Duration { return d.received })
		b.report.Measure(build.label(name+": p50 of the write"), written[build].Seconds()*1000, "ms")
		b.report.Measure(build.label(name+": p50 until the watcher has it"), received[build].Seconds()*1000, "ms")
	}
	b.report.Judge(name+": p50 over the write's", ratio(received[current], written[current]), report.AtMost(3))
	b.judgeTime(name+": p50 of the write", written[current], written[baseline])
	b.judgeTime(name+": p50 until the watcher has it", received[current], received[baseline])
	return nil
}

// repeatEdits is one round, with a watcher of its own.
func (b *bench) repeatEdits(ctx context.Context, p editPair, writer, watched *replica.Replica) (all []delivery, _ error) {
	c, err := watched.Client(p.watched.Estate.Tenant)
	if err != nil {
		return nil, err
	}
	err = withWatchers(ctx, c, []estate.Place{p.watched}, func(watchers []*watcher) error {
		for end := time.Now().Add(b.round); all == nil || time.Now().Before(end); {
			deliveries, err := p.apply(ctx, writer, watchers[0])
			if err != nil {
				return err
			}
			all = append(all, deliveries...)
		}
		return writer.AwaitPublished(ctx)
	})
	return all, err
}
