package app

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net"

	"github.com/nats-io/nats.go"
)

// BusSettingsError is a failure to connect to NATS that points at a setting.
type BusSettingsError struct {
	where, problem, check string
	cause                 error
	// retryable is set if an outage can look the same, so that start-up should keep trying.
	retryable bool
}

func (e BusSettingsError) Error() string {
	return fmt.Sprintf("NATS at %s %s (%v); check %s", e.where, e.problem, e.cause, e.check)
}

func (e BusSettingsError) Unwrap() error { return e.cause }

// explain says why a connection failed, as a [BusSettingsError] unless NATS is merely away.
func (b Bus) explain(err error) error {
	const clientCertificate = "NATS_TLS_CERT_FILE and NATS_TLS_KEY_FILE"
	e := BusSettingsError{where: b.Where(), cause: err}
	network, _ := errors.AsType[*net.OpError](err)
	switch {
	case errors.Is(err, nats.ErrAuthorization), errors.Is(err, nats.ErrAuthExpired),
		errors.Is(err, nats.ErrAuthRevoked), errors.Is(err, nats.ErrAccountAuthExpired):
		e.problem, e.check = "refused the credentials", "NATS_USERNAME and NATS_PASSWORD, NATS_TOKEN, NATS_CREDS_FILE or NATS_NKEY_FILE"
	case errors.Is(err, nats.ErrNkeysNotSupported):
		e.problem, e.check = "takes no NKeys", "NATS_NKEY_FILE"
	case errors.As(err, new(tls.RecordHeaderError)):
		e.problem, e.check = "answered the TLS handshake in plain text", "NATS_URLS and NATS_TLS_HANDSHAKE_FIRST"
	case errors.As(err, new(*tls.CertificateVerificationError)):
		e.problem, e.check = "has a certificate that cannot be trusted", "NATS_TLS_CA_FILE and the host in NATS_URLS"
	case errors.Is(err, nats.ErrSecureConnWanted):
		e.problem, e.check = "offers no TLS", "NATS_URLS and the NATS_TLS_ variables"
	case errors.Is(err, nats.ErrMixingWebsocketSchemes):
		e.problem, e.check = "has URLs of two kinds", "NATS_URLS"
	case network != nil && network.Op == "remote error": // crypto/tls exports no type for the peer's alerts.
		e.problem, e.check = "refused the TLS handshake", clientCertificate
	case errors.Is(err, nats.ErrTLS):
		// A refusal's alert can be lost when the connection is reset.
		e.problem, e.check, e.retryable = "broke off the TLS handshake", clientCertificate+", if it wants a client certificate", true
	case network != nil && network.Op == "read" && network.Timeout():
		e.problem, e.check, e.retryable = "took the connection and then said nothing", "NATS_TLS_HANDSHAKE_FIRST, if it wants the handshake first", true
	default:
		return fmt.Errorf("cannot reach NATS at %s: %w", e.where, err)
	}
	return e
}
