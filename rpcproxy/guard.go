package rpcproxy

import (
	"bytes"
	"net"
	"net/http"
	"net/netip"
	"strings"

	"github.com/valyala/fasthttp"
)

var (
	badHost = refuse("host", http.StatusForbidden, codeUnauthorized,
		"this Host name is not allowed; use an IP address or localhost, or add the name to allowed_hosts")
	badOrigin = refuse("origin", http.StatusForbidden, codeUnauthorized,
		"requests from this web origin are not allowed; add it to cors_origins if they should be")
)

// guard keeps web pages out. A page that rebinds its own DNS name to this address gives itself away
// in Host, and one that calls across sites does so in Origin.
type guard struct {
	hosts, origins map[string]bool
}

func newGuard(hosts, origins []string) guard {
	g := guard{hosts: map[string]bool{"localhost": true}, origins: map[string]bool{}}
	for _, host := range hosts {
		g.hosts[hostName(host)] = true
	}
	for _, origin := range origins {
		g.origins[strings.ToLower(strings.TrimSuffix(origin, "/"))] = true
	}
	return g
}

func hostName(host string) string {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	return strings.ToLower(strings.TrimSuffix(strings.Trim(host, "[]"), "."))
}

func (g guard) allowsHost(host []byte) bool {
	if bytes.HasPrefix(host, []byte("127.0.0.1:")) || g.hosts["*"] {
		return true
	}
	name := hostName(string(host))
	if g.hosts[name] {
		return true
	}
	_, err := netip.ParseAddr(name)
	return err == nil
}

// check refuses a request, or adds the CORS headers that it is due.
func (g guard) check(ctx *fasthttp.RequestCtx) *refusal {
	host := ctx.Request.Header.Host()
	if !g.allowsHost(host) {
		return badHost
	}
	origin := ctx.Request.Header.Peek("Origin")
	if len(origin) == 0 {
		return nil
	}
	if g.origins["*"] || g.origins[strings.ToLower(string(origin))] {
		header := &ctx.Response.Header
		header.SetBytesV("Access-Control-Allow-Origin", origin)
		header.Set("Access-Control-Expose-Headers", "Retry-After")
		header.Set("Vary", "Origin")
		if ctx.IsOptions() {
			header.Set("Access-Control-Allow-Methods", "GET, POST")
			header.Set("Access-Control-Allow-Headers", "Authorization, Content-Type, Content-Encoding, Idempotency-Key")
			header.Set("Access-Control-Max-Age", "600")
		}
		return nil
	}
	// Some WebSocket libraries name the server itself as their origin.
	if _, own, _ := bytes.Cut(origin, []byte("://")); bytes.EqualFold(own, host) && !g.hosts["*"] {
		return nil
	}
	return badOrigin
}
