package upstream

import (
	"bufio"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"syscall"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/fishnet-rpc/fishnet/rpcproxy/internal/frame"
)

// dialer connects to one node, through a proxy if the environment names one.
type dialer struct {
	*address
	proxy   *url.URL
	config  *tls.Config
	timeout time.Duration
}

func newDialer(a *address, o Options) (*dialer, error) {
	target := &url.URL{Scheme: "http", Host: a.hostPort}
	if a.tls {
		target.Scheme = "https"
	}
	proxy, err := o.proxy(&http.Request{URL: target})
	if err != nil || proxy != nil && proxy.Scheme != "http" && proxy.Scheme != "https" {
		return nil, errors.New("cannot use the proxy in HTTPS_PROXY or HTTP_PROXY: give an http:// or https:// URL there")
	}
	config := &tls.Config{
		ServerName: a.url.Hostname(), RootCAs: o.roots, MinVersion: tls.VersionTLS12,
		ClientSessionCache: tls.NewLRUClientSessionCache(4),
	}
	return &dialer{address: a, proxy: proxy, config: config, timeout: o.Timeout}, nil
}

// forwarded reports whether requests go to the proxy itself, as plain HTTP does, and not through a tunnel.
func (d *dialer) forwarded() bool { return d.proxy != nil && !d.tls && !d.socket }

// dial returns a connection that is ready for an HTTP request.
func (d *dialer) dial(ctx context.Context) (net.Conn, error) {
	ctx, cancel := context.WithTimeout(ctx, d.timeout)
	defer cancel()
	first := d.hostPort
	if d.proxy != nil {
		first = hostPort(d.proxy, d.proxy.Scheme == "https")
	}
	tcp, err := new(net.Dialer).DialContext(ctx, "tcp", first)
	if err != nil {
		return nil, err
	}
	stop := context.AfterFunc(ctx, func() { _ = tcp.Close() })
	conn, err := d.shakeHands(ctx, tcp)
	if !stop() {
		err = ctx.Err()
	}
	if err != nil {
		_ = tcp.Close()
		return nil, err
	}
	return conn, nil
}

func (d *dialer) shakeHands(ctx context.Context, conn net.Conn) (net.Conn, error) {
	if d.proxy != nil && d.proxy.Scheme == "https" {
		conn = tls.Client(conn, &tls.Config{ServerName: d.proxy.Hostname(), RootCAs: d.config.RootCAs, MinVersion: tls.VersionTLS12})
	}
	if d.proxy != nil && !d.forwarded() {
		if _, err := fmt.Fprintf(conn, "CONNECT %s HTTP/1.1\r\nHost: %[1]s\r\n%s\r\n", d.hostPort, d.proxyHeader()); err != nil {
			return nil, err
		}
		var header fasthttp.ResponseHeader
		if err := header.Read(bufio.NewReader(conn)); err != nil {
			return nil, err
		}
		if header.StatusCode() != http.StatusOK {
			return nil, faultf("the proxy answered HTTP %d", header.StatusCode())
		}
	}
	if !d.tls {
		return conn, nil
	}
	secure := tls.Client(conn, d.config)
	return secure, secure.HandshakeContext(ctx)
}

func (d *dialer) proxyHeader() string {
	if d.proxy.User == nil {
		return ""
	}
	return "Proxy-Authorization: " + basicAuthorization(d.proxy.User) + "\r\n"
}

// fault is a failure in words that are safe to show.
type fault string

func (f fault) Error() string { return string(f) }

func faultf(format string, args ...any) fault { return fault(fmt.Sprintf(format, args...)) }

// describe says what went wrong without quoting err, which may hold the URL.
func describe(err error) fault {
	if f, ok := errors.AsType[fault](err); ok {
		return f
	}
	if _, ok := errors.AsType[*net.DNSError](err); ok {
		return "host name not found"
	}
	if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return "TLS certificate not trusted"
	}
	if _, ok := errors.AsType[tls.RecordHeaderError](err); ok {
		return "does not speak TLS"
	}
	switch {
	case timedOut(err):
		return "timed out"
	case errors.Is(err, syscall.ECONNREFUSED):
		return "connection refused"
	case errors.Is(err, frame.ErrBadReply):
		return "the reply is not JSON-RPC"
	}
	return "connection failed"
}

func timedOut(err error) bool {
	var timeout interface{ Timeout() bool }
	return errors.As(err, &timeout) && timeout.Timeout()
}
