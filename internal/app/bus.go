package app

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"strings"

	"github.com/kelseyhightower/envconfig"
	"github.com/nats-io/nats.go"

	"github.com/armp/armp/internal/model/wire"
)

// Bus says how to reach an instance over NATS. The service and the commands share it.
type Bus struct {
	Instance string
	// URLs may hold credentials. Show Where instead.
	URLs []string
	// MaxMessage caps every message that is sent, in bytes. At 0, only the server does.
	MaxMessage int
	options    []nats.Option
}

type busVariables struct {
	Instance  string `envconfig:"INSTANCE_NAME"`
	URLs      string `envconfig:"NATS_URLS"`
	Username  string `envconfig:"NATS_USERNAME"`
	Password  string `envconfig:"NATS_PASSWORD"`
	Token     string `envconfig:"NATS_TOKEN"`
	CredsFile string `envconfig:"NATS_CREDS_FILE"`
	NKeyFile  string `envconfig:"NATS_NKEY_FILE"`
	CAFile    string `envconfig:"NATS_TLS_CA_FILE"`
	CertFile  string `envconfig:"NATS_TLS_CERT_FILE"`
	KeyFile   string `envconfig:"NATS_TLS_KEY_FILE"`

	HandshakeFirst string `envconfig:"NATS_TLS_HANDSHAKE_FIRST"`
	MaxMessage     string `envconfig:"ARMP_MAX_MESSAGE"`
}

// LoadBus reads the environment. Its error names every bad variable, and no secret.
func LoadBus() (Bus, error) {
	var env busVariables
	if err := envconfig.Process("", &env); err != nil {
		return Bus{}, err
	}
	urls, urlsErr := parseNATSURLs(cmp.Or(env.URLs, nats.DefaultURL))
	options, optionsErr := env.securityOptions()
	bus := Bus{Instance: cmp.Or(env.Instance, "am"), URLs: urls, options: options}

	var instanceErr error
	if err := wire.CheckToken(bus.Instance); err != nil {
		instanceErr = fmt.Errorf("INSTANCE_NAME %w", err)
	}
	sizeErr := parseMaxMessage(env.MaxMessage, &bus.MaxMessage)
	return bus, errors.Join(instanceErr, urlsErr, optionsErr, sizeErr)
}

// Connect opens a connection with the bus's credentials and the given options. Each
// attempt, a reconnect too, reads the certificates and the creds file anew.
func (b Bus) Connect(options ...nats.Option) (*nats.Conn, error) {
	conn, err := nats.Connect(strings.Join(b.URLs, ","), append(options, b.options...)...)
	if err != nil {
		return nil, b.explain(err)
	}
	return conn, nil
}

// Where returns the URLs without their credentials.
func (b Bus) Where() string {
	places := make([]string, len(b.URLs))
	for i, address := range b.URLs {
		if parsed, err := url.Parse(address); err == nil {
			places[i] = parsed.Scheme + "://" + parsed.Host
		}
	}
	return strings.Join(places, ",")
}

func parseNATSURLs(list string) ([]string, error) {
	var urls []string
	for address := range strings.SplitSeq(list, ",") {
		address = strings.TrimSpace(address)
		if address == "" {
			continue
		}
		if !strings.Contains(address, "://") {
			address = "nats://" + address
		}
		// An @ after the host is a password whose / or ? was not escaped, and would be shown as a host.
		parsed, err := url.Parse(address)
		if err != nil || parsed.Hostname() == "" || !isNATSScheme(parsed.Scheme) ||
			!isPort(cmp.Or(parsed.Port(), "0")) || strings.Contains(parsed.Path+parsed.RawQuery+parsed.Fragment, "@") {
			return nil, fmt.Errorf("NATS_URLS: entry %d must be a URL such as nats://host:4222, with any password percent-encoded", len(urls)+1)
		}
		urls = append(urls, address)
	}
	if len(urls) == 0 {
		return nil, errors.New("NATS_URLS holds no URL")
	}
	return urls, nil
}

func isNATSScheme(scheme string) bool {
	return scheme == "nats" || scheme == "tls" || scheme == "ws" || scheme == "wss"
}

func (env busVariables) securityOptions() ([]nats.Option, error) {
	switch {
	case env.Password != "" && env.Username == "":
		return nil, errors.New("NATS_PASSWORD is set without NATS_USERNAME")
	case env.Token != "" && env.Username != "":
		return nil, errors.New("NATS_TOKEN and NATS_USERNAME are both set; choose one")
	case env.NKeyFile != "" && env.CredsFile != "":
		return nil, errors.New("NATS_NKEY_FILE and NATS_CREDS_FILE are both set; choose one")
	case (env.CertFile == "") != (env.KeyFile == ""):
		return nil, errors.New("NATS_TLS_CERT_FILE and NATS_TLS_KEY_FILE must be set together")
	}

	var options []nats.Option
	var problems []error
	for _, setting := range []struct {
		name, value string
		option      nats.Option
	}{
		{"NATS_USERNAME", env.Username, nats.UserInfo(env.Username, env.Password)},
		{"NATS_TOKEN", env.Token, nats.Token(env.Token)},
		{"NATS_CREDS_FILE", env.CredsFile, checkedCredentials(env.CredsFile)},
		{"NATS_NKEY_FILE", env.NKeyFile, nkeyFrom(env.NKeyFile)},
		{"NATS_TLS_CA_FILE", env.CAFile, nats.RootCAs(env.CAFile)},
		{"NATS_TLS_CERT_FILE or NATS_TLS_KEY_FILE", env.CertFile, nats.ClientCert(env.CertFile, env.KeyFile)},
	} {
		if setting.value == "" {
			continue
		}
		// An option reads its files when applied. Its error is withheld, since it repeats
		// the path, and people do put the secret itself where its path belongs.
		if setting.option(new(nats.Options)) != nil {
			problems = append(problems, fmt.Errorf("%s does not name a readable file of the right kind", setting.name))
		}
		options = append(options, setting.option)
	}
	var handshakeFirst bool
	problems = append(problems, parseSwitch("NATS_TLS_HANDSHAKE_FIRST", cmp.Or(env.HandshakeFirst, "false"), &handshakeFirst))
	if handshakeFirst {
		options = append(options, nats.TLSHandshakeFirst())
	}
	return options, errors.Join(problems...)
}

// nkeyFrom reads a user's seed when it is applied, as the other options read their files.
func nkeyFrom(path string) nats.Option {
	return func(options *nats.Options) error {
		option, err := nats.NkeyOptionFromSeed(path)
		if err != nil {
			return err
		}
		return option(options)
	}
}

// checkedCredentials requires both a JWT and a seed. nats.go takes any readable file,
// and would send one that holds only a seed to the server as the JWT.
func checkedCredentials(path string) nats.Option {
	return func(options *nats.Options) error {
		if err := nats.UserCredentials(path)(options); err != nil {
			return err
		}
		if token, err := options.UserJWT(); err != nil || !strings.HasPrefix(token, "eyJ") { // `{"` in base64.
			return errors.New("NATS_CREDS_FILE holds no JWT")
		}
		_, err := options.SignatureCB(nil)
		return err
	}
}
