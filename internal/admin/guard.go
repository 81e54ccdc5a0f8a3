package admin

import (
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"github.com/fishnet-rpc/fishnet/internal/config"
)

const maxBodyBytes = 64 << 10

var securityHeaders = map[string]string{
	"Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; " +
		"connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
	"Cache-Control":                "no-store",
	"Cross-Origin-Opener-Policy":   "same-origin",
	"Cross-Origin-Resource-Policy": "same-origin",
	"Referrer-Policy":              "same-origin",
	"X-Content-Type-Options":       "nosniff",
	"X-Frame-Options":              "DENY",
}

var (
	errHost = refuse(http.StatusForbidden, "host",
		"This Host name is not allowed. Use localhost or an IP address, or add the name to server.allowed_hosts.")
	errCrossOrigin = refuse(http.StatusForbidden, "cross_origin", "Requests from other web pages are not allowed.")
)

// guard keeps other web pages out. One that rebinds its DNS name to this address gives itself away
// in Host, and one that calls across origins does so in Sec-Fetch-Site or Origin.
func (s *server) guard(next http.Handler) http.Handler {
	origins := http.NewCrossOriginProtection()
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		for name, value := range securityHeaders {
			w.Header().Set(name, value)
		}
		switch {
		case !allowsHost(s.State().Config, hostName(r.Host)):
			errHost.write(w)
		case origins.Check(r) != nil:
			errCrossOrigin.write(w)
		default:
			r.Body = http.MaxBytesReader(w, r.Body, maxBodyBytes)
			next.ServeHTTP(w, r)
		}
	})
}

func allowsHost(c *config.Config, name string) bool {
	if name == "localhost" || isAddress(name) {
		return true
	}
	if public, err := url.Parse(c.Admin.PublicURL); err == nil && public.Host != "" && hostName(public.Host) == name {
		return true
	}
	return slices.ContainsFunc(c.Server.AllowedHosts, func(host string) bool { return host == "*" || hostName(host) == name })
}

func isAddress(name string) bool {
	_, err := netip.ParseAddr(name)
	return err == nil
}

func hostName(host string) string {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	return strings.ToLower(strings.TrimSuffix(strings.Trim(host, "[]"), "."))
}
