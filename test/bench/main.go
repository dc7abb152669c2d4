// Bench measures armp against the limit of NATS, a plain service on Postgres, OpenFGA, SpiceDB,
// Ladybug and an earlier build of itself. It starts every server itself, on loopback, and prints Markdown:
//
//	go -C test/bench run .
//
// A wrong answer or a failed call fails the run. A missed target does not.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
)

func main() {
	log.SetFlags(log.Ltime)
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	if len(os.Args) > 1 && os.Args[1] == roleCommand {
		return runRole(ctx, os.Args[2:])
	}
	opts, err := parseOptions()
	if err != nil {
		return err
	}
	// The load generator takes its time from the contenders, so it collects seldom, whatever GOGC says.
	debug.SetGCPercent(800)

	ctx, cancel := context.WithTimeout(ctx, opts.timeout)
	defer cancel()
	b := &bench{options: opts}
	defer b.close()
	if err := b.open(ctx); err != nil {
		return err
	}
	defer fmt.Print(&b.report) // What was measured before a failure is still worth having.
	for _, w := range opts.works {
		log.Print("measuring: ", w.name)
		if err := w.measure(b, ctx); err != nil {
			return fmt.Errorf("%s: %w", w.name, err)
		}
	}
	return nil
}
