package upstream

import (
	"bytes"
	"encoding/base64"
	"errors"
	"net"
	"net/url"
	"slices"
	"strings"
)

// minSecret is the shortest part of a URL that is masked. Shorter ones, like "v2", are not keys
// and turn up in innocent text.
const minSecret = 6

// address is a node's URL, taken apart.
type address struct {
	url           *url.URL // without credentials
	hostPort      string
	authorization string // the header's value, or empty
	tls, socket   bool
	secrets       [][]byte // longest first
}

func parseAddress(raw string) (*address, error) {
	u, err := url.Parse(strings.TrimSpace(raw))
	if err != nil || u.Hostname() == "" || !slices.Contains([]string{"http", "https", "ws", "wss"}, u.Scheme) {
		return nil, errors.New("is not a URL that starts with http://, https://, ws:// or wss://")
	}
	u.RawQuery = strings.ReplaceAll(u.RawQuery, " ", "%20")
	a := &address{url: u, tls: u.Scheme == "https" || u.Scheme == "wss", socket: u.Scheme[0] == 'w'}
	a.hostPort = hostPort(u, a.tls)
	a.authorization = basicAuthorization(u.User)

	password, _ := u.User.Password()
	parts := []string{raw, a.hostPort, u.Hostname(), u.User.String(), u.User.Username(), password,
		strings.TrimPrefix(a.authorization, "Basic ")}
	parts = append(parts, strings.Split(u.Path, "/")...)
	parts = append(parts, strings.Split(u.EscapedPath(), "/")...)
	for pair := range strings.SplitSeq(u.RawQuery, "&") {
		value := pair[strings.IndexByte(pair, '=')+1:]
		unescaped, _ := url.QueryUnescape(value)
		parts = append(parts, value, unescaped)
	}
	slices.SortFunc(parts, func(x, y string) int { return len(y) - len(x) })
	for _, part := range parts {
		// Masking a path such as /jsonrpc or /11155111 would break the JSON around it.
		if len(part) >= minSecret && !strings.Contains("jsonrpc result message", part) && !isChainNumber(part) {
			a.secrets = append(a.secrets, []byte(part))
		}
	}
	u.User, u.Fragment = nil, ""
	return a, nil
}

func isChainNumber(part string) bool {
	return len(part) <= 10 && strings.Trim(part, "0123456789") == ""
}

func hostPort(u *url.URL, tls bool) string {
	switch {
	case u.Port() != "":
		return u.Host
	case tls:
		return net.JoinHostPort(u.Hostname(), "443")
	}
	return net.JoinHostPort(u.Hostname(), "80")
}

func basicAuthorization(user *url.Userinfo) string {
	if user == nil {
		return ""
	}
	password, _ := user.Password()
	return "Basic " + base64.StdEncoding.EncodeToString([]byte(user.Username()+":"+password))
}

// mask overwrites every part of the URL found in text with stars.
func (a *address) mask(text []byte) {
	for _, secret := range a.secrets {
		for rest := text; ; {
			i := bytes.Index(rest, secret)
			if i < 0 {
				break
			}
			copy(rest[i:], bytes.Repeat([]byte{'*'}, len(secret)))
			rest = rest[i+len(secret):]
		}
	}
}
