package main

import (
	"context"
	"os/exec"
	"strings"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/armp/armp/test/bench/internal/child"
	"github.com/armp/armp/test/bench/internal/peer"
)

// peerStore is a store that runs its own server.
type peerStore interface {
	store
	Start(context.Context, peer.Setup) error
	Version() string
	Process() *child.Process
	Stop()
}

func (b *bench) startPeers(ctx context.Context) ([]contender, error) {
	openFGA, err := b.startPeer(ctx, "OpenFGA", b.openFGA, &peer.OpenFGA{})
	if err != nil {
		return nil, err
	}
	spiceDB, err := b.startPeer(ctx, "SpiceDB", b.spiceDB, &peer.SpiceDB{})
	return []contender{openFGA, spiceDB}, err
}

func (b *bench) startPeer(ctx context.Context, name, program string, p peerStore) (contender, error) {
	if _, err := exec.LookPath(program); err != nil {
		b.report.Notef("%s was not run, for want of its program.", name)
		return contender{name: name}, nil
	}
	err := b.newDatabase(ctx, strings.ToLower(name), func(pool *pgxpool.Pool) error {
		b.onClose(p.Stop)
		return p.Start(ctx, peer.Setup{Program: program, LogDir: b.logDir, Database: pool, Estate: b.estate})
	})
	if err != nil {
		return contender{}, err
	}
	b.report.Notef("%s %s.", name, p.Version())
	return contender{name: name, store: p, process: p.Process()}, nil
}
