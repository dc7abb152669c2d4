package app

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/url"

	"github.com/kelseyhightower/envconfig"

	"github.com/armp/armp/internal/store/postgres"
)

type databaseVariables struct {
	URL      string `envconfig:"DATABASE_URL"`
	Host     string `envconfig:"KAA_POSTGRESQL_HOST"`
	Port     string `envconfig:"KAA_POSTGRESQL_PORT"`
	Username string `envconfig:"KAA_POSTGRESQL_USERNAME"`
	Password string `envconfig:"KAA_POSTGRESQL_PASSWORD"`
	Database string `envconfig:"KAA_POSTGRESQL_DATABASE"`
}

// LoadDatabaseURL is [Config.DatabaseURL] alone, for a job that has none of the service's other settings or files.
func LoadDatabaseURL() (string, error) {
	var env databaseVariables
	if err := envconfig.Process("", &env); err != nil {
		return "", err
	}
	return env.url()
}

func (env databaseVariables) url() (string, error) {
	if env.URL != "" {
		if _, err := postgres.ParseURL(env.URL); err != nil {
			return "", fmt.Errorf("DATABASE_URL %w", err)
		}
		return env.URL, nil
	}
	if env.Host == "" {
		if cmp.Or(env.Port, env.Username, env.Password, env.Database) != "" {
			return "", errors.New("KAA_POSTGRESQL_HOST is missing, though another KAA_POSTGRESQL_ variable is set")
		}
		return "", nil
	}

	port := cmp.Or(env.Port, "5432")
	if !isPort(port) {
		return "", errors.New("KAA_POSTGRESQL_PORT must be a port number")
	}
	address := url.URL{Scheme: "postgres", Host: net.JoinHostPort(env.Host, port), Path: "/" + env.Database}
	if env.Username != "" || env.Password != "" {
		address.User = url.UserPassword(env.Username, env.Password)
	}
	if _, err := postgres.ParseURL(address.String()); err != nil {
		return "", errors.New("KAA_POSTGRESQL_HOST must be a host name or an address, without a port")
	}
	return address.String(), nil
}
