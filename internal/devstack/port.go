package devstack

import (
	"context"
	"fmt"
	"net"
	"strconv"
	"time"
)

const connectTimeout = 2 * time.Second

func address(port int) string {
	return net.JoinHostPort(loopback, strconv.Itoa(port))
}

// freePort returns a loopback port that was free a moment ago.
func freePort() (int, error) {
	listener, err := net.Listen("tcp", address(0))
	if err != nil {
		return 0, fmt.Errorf("find a free port: %w", err)
	}
	return listener.Addr().(*net.TCPAddr).Port, listener.Close()
}

// probePort returns nil if something listens on a loopback port.
func probePort(ctx context.Context, port int) error {
	dialer := net.Dialer{Timeout: connectTimeout}
	conn, err := dialer.DialContext(ctx, "tcp", address(port))
	if err != nil {
		return err
	}
	return conn.Close()
}
