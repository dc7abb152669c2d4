package main

import (
	"context"
	"maps"
	"time"

	"github.com/armp/armp/client"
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

// swing is an edit of what a place's watcher sees, and the edit that undoes it.
type swing struct {
	name    string
	watched estate.Place
	edits   [2]edit
}

// recharging fills the flat battery of the estate's first endpoint, under the first place of a type.
func recharging(e *estate.Estate, watchedType string) swing {
	watched := e.Places(watchedType)[0]
	endpoint, usual := watched.Endpoints()[0], batteriesBelow(lowBattery, watched)
	without := maps.Clone(usual)
	delete(without, endpoint.Entity())
	return swing{"a record", watched, [2]edit{
		{relations.NewPut(endpoint.Entity(), endpoint.PropertiesWith(fullBattery)), without},
		{relations.NewPut(endpoint.Entity(), endpoint.Properties()), usual},
	}}
}

// moving takes that endpoint's room into the next building.
func moving(e *estate.Estate) swing {
	room, home, watched := e.Places(estate.Room)[0], e.Places(estate.Floor)[0], e.Places(estate.Building)[1]
	return swing{"a moved room", watched, [2]edit{
		{relations.NewMove(room.Entity(), watched.Children()[0].Entity()), batteriesBelow(lowBattery, watched, room)},
		{relations.NewMove(room.Entity(), home.Entity()), batteriesBelow(lowBattery, watched)},
	}}
}

// delivery is the times from sending a write until its answer, and until a watcher has the change.
type delivery struct{ written, heard time.Duration }

func (s swing) play(ctx context.Context, writer *replica.Replica, w *watcher) (deliveries []delivery, _ error) {
	for _, e := range s.edits {
		time.Sleep(writePause)
		sent := time.Now()
		if err := writer.Write(ctx, 0, s.watched.Estate.Tenant, e.change); err != nil {
			return nil, err
		}
		written := time.Since(sent)
		arrived, err := w.await(ctx, e.want)
		if err != nil {
			return nil, err
		}
		deliveries = append(deliveries, delivery{written: written, heard: arrived.Sub(sent)})
	}
	return deliveries, nil
}

func (b *bench) measureWatch(ctx context.Context) error {
	tenant, err := b.recordedEstate(ctx, 10)
	if err != nil {
		return err
	}
	writer, err := b.startNamed(ctx, tenant, replica.First)
	if err != nil {
		return err
	}
	defer writer.Stop()
	if err := b.timeDeliveries(ctx, tenant, writer); err != nil {
		return err
	}
	return b.weighIdleWatchers(ctx, tenant.estate, writer)
}

func (b *bench) startNamed(ctx context.Context, tenant recorded, id string) (*replica.Replica, error) {
	named := *tenant.Instance
	named.ReplicaID = id
	return startWarm(ctx, &named, b.cacheSize, tenant.estate)
}

func (b *bench) timeDeliveries(ctx context.Context, tenant recorded, writer *replica.Replica) error {
	other, err := b.startNamed(ctx, tenant, replica.Second)
	if err != nil {
		return err
	}
	defer other.Stop()
	for _, s := range []swing{recharging(tenant.estate, estate.Building), moving(tenant.estate)} {
		for _, at := range []struct {
			name string
			*replica.Replica
		}{{"on the writer's replica", writer}, {"on another replica", other}} {
			c, err := at.Client(tenant.estate.Tenant)
			if err != nil {
				return err
			}
			deliveries, err := b.repeatSwing(ctx, s, writer, c)
			if err != nil {
				return err
			}
			written := medianOf(deliveries, func(d delivery) time.Duration { return d.written })
			heard := medianOf(deliveries, func(d delivery) time.Duration { return d.heard })
			name := "Watch, " + s.name + ", " + at.name
			b.report.Measure(name+": p50 of the write", written.Seconds()*1000, "ms")
			b.report.Measure(name+": p50 until the watcher has it", heard.Seconds()*1000, "ms")
			b.report.Judge(name+": p50 over the write's", ratio(heard, written), report.AtMost(3))
		}
	}
	return nil
}

// repeatSwing needs no rounds, since both of a delivery's times come from one write.
func (b *bench) repeatSwing(ctx context.Context, s swing, writer *replica.Replica, c *client.Client) (all []delivery, _ error) {
	err := withWatchers(ctx, c, []estate.Place{s.watched}, func(watchers []*watcher) error {
		for end := time.Now().Add(time.Duration(b.rounds) * b.round); all == nil || time.Now().Before(end); {
			deliveries, err := s.play(ctx, writer, watchers[0])
			if err != nil {
				return err
			}
			all = append(all, deliveries...)
		}
		return writer.AwaitPublished(ctx)
	})
	return all, err
}
