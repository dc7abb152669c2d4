package peer

import (
	"cmp"
	"context"
	"regexp"
	"slices"

	"google.golang.org/grpc"
	"google.golang.org/grpc/connectivity"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/armp/armp/test/bench/internal/child"
)

// poolSize is plain's: one connection for each write in flight.
const poolSize = "32"

var versionPattern = regexp.MustCompile(`v\d+\.\d+\.\d+[\w.+-]*`)

// server is a peer's process, and a connection to it.
type server struct {
	version string
	process *child.Process
	conn    *grpc.ClientConn
}

// start migrates the database, serves gRPC on loopback and connects. Every command ends with base's arguments.
func (s *server) start(ctx context.Context, base child.Command, migrate, serve []string, options ...grpc.DialOption) error {
	command := func(args ...string) child.Command {
		c := base
		c.Args = slices.Concat(args, base.Args)
		return c
	}
	about, err := command("version").Run(ctx)
	if err != nil {
		return err
	}
	s.version = string(versionPattern.Find(about.Output))
	if _, err := command(migrate...).Run(ctx); err != nil {
		return err
	}
	address, err := child.FreeAddress()
	if err != nil {
		return err
	}
	if s.process, err = command(append(serve, "--grpc-addr="+address)...).Start(); err != nil {
		return err
	}
	options = append(options, grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithNoProxy())
	if s.conn, err = grpc.NewClient("passthrough:///"+address, options...); err != nil {
		return err
	}
	s.conn.Connect()
	return s.process.Await(ctx, "listen", func() (bool, error) { return s.conn.GetState() == connectivity.Ready, nil })
}

// Version is what the program says of itself.
func (s *server) Version() string { return cmp.Or(s.version, "of an unknown version") }

// Process is the server's process.
func (s *server) Process() *child.Process { return s.process }

// Stop stops whatever was started.
func (s *server) Stop() {
	if s.conn != nil {
		_ = s.conn.Close() // No call is in flight.
	}
	if s.process != nil {
		s.process.Stop()
	}
}
