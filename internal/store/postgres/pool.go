// Package postgres is how every part of armp talks to the database: bounded waits,
// transactions that keep no session state, and outages told apart from bugs.
package postgres

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
)

const (
	defaultConnections = 24
	// MinConnections is the smallest pool that has a connection for each kind of work.
	MinConnections = 8
)

// ParseURL returns the pool settings for a URL or a keyword string. Its error reads
// on from the name of the setting, and repeats no part of the value.
func ParseURL(url string) (*pgxpool.Config, error) {
	config, err := pgxpool.ParseConfig(url)
	if err != nil {
		return nil, errors.New("must be a URL such as postgres://user:password@host:5432/armp, " +
			"with the password percent-encoded, valid parameters, and any files that it names readable")
	}
	conn := config.ConnConfig
	// An unescaped / or @ in a password moves the rest of it to where errors would show it.
	if strings.Contains(conn.Database, "@") || strings.Contains(conn.Host, "@") {
		return nil, errors.New("has an @ after its host: percent-encode the password")
	}
	if !strings.Contains(url, "pool_max_conns") {
		config.MaxConns = defaultConnections
	}
	if config.MaxConns < MinConnections {
		return nil, fmt.Errorf("sets pool_max_conns below the minimum of %d", MinConnections)
	}
	if conn.DefaultQueryExecMode == pgx.QueryExecModeDescribeExec || conn.DefaultQueryExecMode == pgx.QueryExecModeSimpleProtocol ||
		conn.DefaultQueryExecMode == pgx.QueryExecModeExec {
		return nil, errors.New("may set default_query_exec_mode only to cache_statement or cache_describe")
	}
	conn.ConnectTimeout = cmp.Or(conn.ConnectTimeout, connectTimeout)
	conn.RuntimeParams["application_name"] = cmp.Or(conn.RuntimeParams["application_name"], "armp")
	conn.RuntimeParams["client_encoding"] = "UTF8"
	conn.ValidateConnect = preferWritablePrimary
	return config, nil
}
