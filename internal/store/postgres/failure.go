package postgres

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/armp/armp/relations"
)

// ErrUnreachable marks an outage of the whole database, rather than of one tenant or statement.
var ErrUnreachable = errors.New("no connection")

// outageError has a message for the caller and, for the log, a cause that may hold SQL or host names.
type outageError struct {
	public *relations.Error
	cause  error
}

func (e outageError) Error() string { return e.public.Message + ": " + e.cause.Error() }

func (e outageError) Unwrap() []error { return []error{e.public, e.cause} }

func unavailable(cause error, message string) error {
	return outageError{public: relations.Errorf(relations.ErrUnavailable, "%s", message), cause: cause}
}

// failure tells an outage, which the caller may retry, from a bug.
func (tx *Tx) failure(ctx context.Context, err error) error {
	var state string
	if pgErr, ok := errors.AsType[*pgconn.PgError](err); ok {
		state = pgErr.Code
	}
	switch {
	case ctx.Err() != nil:
		return unavailable(err, "the database did not answer within the request's timeout")
	case state == "55P03": // lock_not_available
		return unavailable(err, "the tenant is busy with another write")
	case state == "25P03": // idle_in_transaction_session_timeout
		return unavailable(err, "this replica stalled, and the database ended its transaction")
	case state == "25006" && tx.conn != nil: // read_only_sql_transaction
		tx.seekWritablePrimary()
		return unavailable(err, "the database is read-only, as a managed one becomes when its disk is nearly full; only reads are served")
	case errors.Is(err, errStandby):
		tx.pool.Reset()
		return unavailable(fmt.Errorf("%w: %w", ErrUnreachable, err), "the database is out of reach: only a standby answers, and it may lag")
	case state == "53100": // disk_full
		return unavailable(err, "the database's disk is full")
	case state == "57014", strings.HasPrefix(state, "53"), strings.HasPrefix(state, "40"): // Cancelled, out of resources, rolled back.
		return unavailable(err, "the database is overloaded")
	case state == "42P01": // undefined_table
		return unavailable(err, "the database has no schema; it may be in the middle of a restore")
	case tx.conn == nil, tx.conn.Conn().IsClosed(), strings.HasPrefix(state, "08"):
		// The idle connections are as dead as this one.
		tx.pool.Reset()
		return unavailable(fmt.Errorf("%w: %w", ErrUnreachable, err), "the database is out of reach")
	}
	return fmt.Errorf("postgres: %w", err)
}

// IsDenial reports whether the role lacks a privilege.
func IsDenial(err error) bool {
	pgErr, ok := errors.AsType[*pgconn.PgError](err)
	return ok && pgErr.Code == "42501"
}

// IsRejection reports whether Postgres or a pooler answered and turned the login down, which no retry will fix.
func IsRejection(err error) bool {
	pgErr, ok := errors.AsType[*pgconn.PgError](err)
	return ok && errors.As(err, new(*pgconn.ConnectError)) &&
		(strings.HasPrefix(pgErr.Code, "28") || pgErr.Code == "3D000" || pgErr.Code == "42501" || isPoolerRejection(pgErr))
}

// poolerRejections are parts of PgBouncer's messages. It sends the same code for them as for an outage of its server.
var poolerRejections = []string{
	"authentication failed", "no such database", "no such user", "login rejected", "does not exist",
	"permission denied for database", "unsupported startup parameter", "SSL required",
}

func isPoolerRejection(err *pgconn.PgError) bool {
	return err.Code == "08P01" && // protocol_violation
		slices.ContainsFunc(poolerRejections, func(part string) bool { return strings.Contains(err.Message, part) })
}

// IsTLSFailure reports whether a connection that must have TLS failed because one side
// offers none or refused the other's certificate, which no retry will fix.
func IsTLSFailure(err error) bool {
	failed, ok := errors.AsType[*pgconn.ConnectError](err)
	if !ok || allowsPlainText(failed.Config) {
		return false
	}
	// sslmode=verify-ca gives x509's errors bare. The last two have no type: an alert from the server, and its "no".
	return errors.As(err, new(*tls.CertificateVerificationError)) ||
		errors.As(err, new(x509.UnknownAuthorityError)) || errors.As(err, new(x509.CertificateInvalidError)) ||
		strings.Contains(err.Error(), "remote error: tls:") || strings.Contains(err.Error(), "server refused TLS connection")
}

func allowsPlainText(config *pgconn.Config) bool {
	return config.TLSConfig == nil ||
		slices.ContainsFunc(config.Fallbacks, func(fallback *pgconn.FallbackConfig) bool { return fallback.TLSConfig == nil })
}

// IsOutage reports whether an error from outside a [Tx] means that Postgres is away, not yet up, read-only, or locked by another.
func IsOutage(err error) bool {
	if pgErr, ok := errors.AsType[*pgconn.PgError](err); ok {
		return strings.HasPrefix(pgErr.Code, "08") || strings.HasPrefix(pgErr.Code, "53") || strings.HasPrefix(pgErr.Code, "57") ||
			pgErr.Code == "55P03" || pgErr.Code == "25006"
	}
	return errors.As(err, new(*pgconn.ConnectError)) || errors.As(err, new(net.Error)) ||
		errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, driver.ErrBadConn)
}
