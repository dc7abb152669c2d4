package testkit

import (
	"errors"
	"fmt"
	"sync"

	"go.uber.org/goleak"
)

// sharedPostgres is a test binary's server and its two templates, each made on first use.
type sharedPostgres struct {
	emptyTemplate    func() (testDatabase, error)
	migratedTemplate func() (testDatabase, error)

	// Written by the two functions above, and read only once the tests have ended.
	server    *postgresServer
	templates []testDatabase
}

func newSharedPostgres() *sharedPostgres {
	s := &sharedPostgres{}
	s.emptyTemplate = sync.OnceValues(s.makeEmptyTemplate)
	s.migratedTemplate = sync.OnceValues(s.makeMigratedTemplate)
	return s
}

func (s *sharedPostgres) makeEmptyTemplate() (db testDatabase, err error) {
	if s.server, err = startFirstServer(serverSources); err != nil {
		return testDatabase{}, err
	}
	if db, err = createLinguistic(s.server.url); err != nil {
		return testDatabase{}, err
	}
	s.templates = append(s.templates, db)
	return db, nil
}

func (s *sharedPostgres) makeMigratedTemplate() (testDatabase, error) {
	empty, err := s.emptyTemplate()
	if err != nil {
		return testDatabase{}, err
	}
	db, err := empty.copy()
	if err != nil {
		return testDatabase{}, err
	}
	s.templates = append(s.templates, db)
	if err := db.migrate(); err != nil {
		return testDatabase{}, fmt.Errorf("migrate the template database: %w", err)
	}
	return db, nil
}

func (s *sharedPostgres) close() error {
	if s.server == nil {
		return nil
	}
	if s.server.discard != nil {
		return s.server.discard()
	}
	var err error
	for _, db := range s.templates {
		err = errors.Join(err, db.drop())
	}
	return err
}

// lastingGoroutines excuses those that the server's library keeps until the process exits.
func (s *sharedPostgres) lastingGoroutines() []goleak.Option {
	if s.server == nil {
		return nil
	}
	return s.server.lastingGoroutines
}
