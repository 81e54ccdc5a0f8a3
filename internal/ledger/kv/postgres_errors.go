package kv

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"strings"
	"syscall"

	"github.com/jackc/pgx/v5/pgconn"
)

// SQLSTATE codes.
const (
	stateLockTimeout    = "55P03"
	stateIdleTimeout    = "25P03"
	stateNoSuchDatabase = "3D000"
	classAuthorization  = "28"
)

// errConnectionLost marks a transaction that certainly did not commit and is worth running again.
var errConnectionLost = errors.New("the transaction was cut off")

func sqlState(err error) string {
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		return refusal.Code
	}
	return ""
}

// unavailable does not wrap err: the driver's messages name the host, the user and the database.
func unavailable(err error) error {
	return fmt.Errorf("%w: %s", ErrUnavailable, describe(err))
}

func connectionLost(err error) error {
	return fmt.Errorf("%w: %w: %s", ErrUnavailable, errConnectionLost, describe(err))
}

// commitFailure is definite only where the server said that it rolled back.
func commitFailure(err error) error {
	refusal, refused := errors.AsType[*pgconn.PgError](err)
	switch {
	case refused && refusal.SeverityUnlocalized == "ERROR":
		return unavailable(err)
	case refused && refusal.Code == stateIdleTimeout:
		return connectionLost(err)
	default:
		return fmt.Errorf("%w: %s", ErrUncertain, describe(err))
	}
}

// describe says what went wrong without any part of the URL.
func describe(err error) string {
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		switch {
		case strings.HasPrefix(refusal.Code, classAuthorization):
			return "PostgreSQL refused the login: check the user, the password and pg_hba.conf"
		case refusal.Code == stateNoSuchDatabase:
			return "PostgreSQL has no database of that name: create it first"
		}
		return fmt.Sprintf("PostgreSQL said: %s (SQLSTATE %s)", refusal.Message, refusal.Code)
	}
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		return "cannot reach PostgreSQL: " + errno.Error()
	}
	if _, ok := errors.AsType[*net.DNSError](err); ok {
		return "cannot resolve PostgreSQL's host name"
	}
	if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return "PostgreSQL's certificate is not trusted: check sslmode and sslrootcert"
	}
	if pgconn.Timeout(err) || errors.Is(err, context.DeadlineExceeded) {
		return "PostgreSQL did not answer in time"
	}
	if _, ok := errors.AsType[*pgconn.ConnectError](err); ok {
		return "cannot connect to PostgreSQL: check the address and sslmode"
	}
	return "the connection to PostgreSQL broke"
}
