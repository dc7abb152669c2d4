// Package ladybug runs Ladybug, an embedded graph database, behind a small HTTP server, and asks it the benchmark's queries.
package ladybug

import (
	"context"
	_ "embed"
	"encoding/json"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/armp/armp/test/bench/internal/child"
	"github.com/armp/armp/test/bench/internal/estate"
	"github.com/armp/armp/test/bench/internal/question"
)

//go:embed server.js
var script []byte

type config struct {
	Port    uint16   `json:"port"`
	Setup   []string `json:"setup"`
	Queries []query  `json:"queries"`
}

type query struct {
	Text    string `json:"text"`
	Threads int    `json:"threads"`
}

// Setup is what a server is started with.
type Setup struct {
	// Installation is the folder that has node_modules.
	Installation    string
	WorkDir, LogDir string
	Estate          *estate.Estate
	// Threads has each number of threads with which a query may be asked.
	Threads []int
}

// Server is a running database that holds one estate.
type Server struct {
	*child.Process
	url     string
	queries []query
}

// Start loads the estate, and returns when the server answers.
func Start(ctx context.Context, setup Setup) (*Server, error) {
	dir, err := os.MkdirTemp(setup.WorkDir, "ladybug-")
	if err != nil {
		return nil, err
	}
	address, err := child.FreeAddress()
	if err != nil {
		return nil, err
	}
	c := config{Port: netip.MustParseAddrPort(address).Port()}
	if c.Setup, err = writeTables(dir, setup.Estate); err != nil {
		return nil, err
	}
	for _, q := range question.All {
		for _, threads := range setup.Threads {
			c.Queries = append(c.Queries, query{q.Ladybug, threads})
		}
	}
	argument, err := json.Marshal(c)
	if err != nil {
		return nil, err
	}
	program := filepath.Join(dir, "server.js")
	if err := os.WriteFile(program, script, 0o600); err != nil {
		return nil, err
	}
	process, err := child.Command{
		Name: "ladybug", LogDir: setup.LogDir, Program: "node", Args: []string{program, string(argument)},
		Env: []string{"NODE_PATH=" + filepath.Join(setup.Installation, "node_modules")},
	}.Start()
	if err != nil {
		return nil, err
	}
	if err := process.AwaitReady(ctx); err != nil {
		process.Stop()
		return nil, err
	}
	return &Server{Process: process, url: "http://" + address + "/", queries: c.Queries}, nil
}

// Asker returns one whose queries run on a number of threads, which must be among those of the setup.
func (s *Server) Asker(threads int) question.Asker {
	return func(ctx context.Context, asked question.Case) (question.Rows, error) {
		return question.Post(ctx, s.url+strconv.Itoa(slices.Index(s.queries, query{asked.Ladybug, threads})), asked.Parameters)
	}
}
