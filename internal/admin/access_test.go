package admin

import (
	"fmt"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/ledger/kv/kvtest"
)

func TestNeitherAStrangerNorAnAgentOpensAnyRoute(t *testing.T) {
	s := newSite(t)
	routes := &server{Options: s.Options}
	patterns := slices.AppendSeq(slices.Collect(maps.Keys(routes.actions())), maps.Keys(routes.pages()))
	for _, pattern := range append(patterns, "GET /api/audit/export") {
		pattern = regexp.MustCompile(`{\w+}`).ReplaceAllString(strings.TrimSuffix(pattern, "{$}"), "1")
		method, path, _ := strings.Cut(pattern, " ")
		require.Equal(t, http.StatusUnauthorized, s.do(method, path, nil, "Authorization", "Bearer "+agentToken).Code, pattern)
		if stranger := s.do(method, path, nil); strings.HasPrefix(path, "/api/") {
			require.Equal(t, http.StatusUnauthorized, stranger.Code, pattern)
		} else {
			require.Regexp(t, "^/login", stranger.Header().Get("Location"), pattern)
		}
	}
	s.refused(s.do("POST", "/api/login", object{"token": agentToken}), "unauthorized")
	require.False(t, s.stopped())
	s.signIn() // all that did not lock the operator out
}

func TestNobodySignsInWithoutAnOperatorToken(t *testing.T) {
	s := newSite(t)
	s.config.Admin.TokenSHA256 = common.Hash{}
	for _, token := range []string{"", operatorToken} {
		require.Contains(t, s.do("POST", "/api/login", object{"token": token}).text(), "admin.token_sha256")
	}
}

func TestACookieAloneChangesNothing(t *testing.T) {
	s := newSite(t)
	cookie, csrf := s.signIn()
	_, otherCSRF := s.signIn()
	require.NotContains(t, s.ok(s.do("GET", "/", nil, "Cookie", cookie)).text(), csrf)

	s.refused(s.do("POST", "/api/stop", nil, "Cookie", cookie), "csrf")
	s.refused(s.do("POST", "/api/stop", nil, "Cookie", cookie, csrfHeader, otherCSRF), "csrf")
	s.refused(s.do("POST", "/api/stop", nil, csrfHeader, csrf), "unauthorized")
	s.refused(s.do("POST", "/api/stop", nil, "Cookie", cookie, csrfHeader, csrf, "Origin", "http://localhost:3000"), "cross_origin")
	s.refused(s.do("POST", "/api/stop", nil, "Cookie", cookie, csrfHeader, csrf, "Sec-Fetch-Site", "same-site"), "cross_origin")
	require.Equal(t, http.StatusMethodNotAllowed, s.do("GET", "/api/stop", nil, "Cookie", cookie).Code)
	require.False(t, s.stopped())

	s.ok(s.do("POST", "/api/stop", nil, "Cookie", cookie, csrfHeader, csrf, "Origin", origin))
	require.True(t, s.stopped())
}

func TestASessionEnds(t *testing.T) {
	for name, end := range map[string]func(s *site, cookie, csrf string){
		"at logout": func(s *site, cookie, csrf string) {
			s.ok(s.do("POST", "/api/logout", nil, "Cookie", cookie, csrfHeader, csrf))
		},
		"when the token changes": func(s *site, _, _ string) { s.config.Admin.TokenSHA256 = digest("fno_new") },
		"after a day":            func(s *site, _, _ string) { s.ahead.Store(int64(24 * time.Hour)) },
	} {
		t.Run(name, func(t *testing.T) {
			s := newSite(t)
			cookie, csrf := s.signIn()
			s.ok(s.do("GET", "/api/status", nil, "Cookie", cookie))
			end(s, cookie, csrf)
			s.refused(s.do("GET", "/api/status", nil, "Cookie", cookie), "unauthorized")
		})
	}
}

func TestWrongTokensAreLimitedEvenInParallel(t *testing.T) {
	s := newSite(t)
	cookie, csrf := s.signIn()
	var judged atomic.Int32
	var guesses sync.WaitGroup
	for i := range 40 {
		guesses.Go(func() {
			if s.do("POST", "/api/login", object{"token": "fno_guess"}, "Peer", fmt.Sprintf("127.0.0.%d:1", i+1)).Code == http.StatusUnauthorized {
				judged.Add(1)
			}
		})
	}
	guesses.Wait()
	require.EqualValues(t, 10, judged.Load())

	right := []string{"Authorization", "Bearer " + operatorToken}
	locked := s.do("GET", "/api/status", nil, append(right, "Peer", "127.0.0.1:1")...)
	s.refused(locked, "too_many_attempts")
	require.NotEmpty(t, locked.Header().Get("Retry-After"))
	s.ok(s.do("GET", "/api/status", nil, right...)) // from another address
	s.ok(s.do("POST", "/api/stop", nil, "Cookie", cookie, csrfHeader, csrf, "Peer", "127.0.0.1:1"))

	s.ahead.Store(int64(time.Minute))
	s.ok(s.do("GET", "/api/status", nil, append(right, "Peer", "127.0.0.1:1")...))
}

func TestInstancesOnPostgreSQLShareSessionsAttemptsAndPasskeys(t *testing.T) {
	url := kvtest.Database(t)
	one, two := siteOn(t, url), siteOn(t, url)
	cookie, _ := one.signIn()
	two.ok(two.do("GET", "/", nil, "Cookie", cookie))

	key := newAuthenticator(t)
	two.ok(two.operate("POST", "/api/passkeys", object{"name": "Laptop", "credential": key.create(one)}))
	hold := one.hold(payment(40))
	one.ok(one.approve(hold, key.sign(hold.Challenge())))

	for range 10 {
		one.do("POST", "/api/login", object{"token": "fno_guess"})
	}
	two.refused(two.operate("GET", "/api/status", nil), "too_many_attempts")
}

func TestOnlyKnownHostNamesAreServed(t *testing.T) {
	s := newSite(t)
	s.config.Server.AllowedHosts, s.config.Admin.PublicURL = []string{"fishnet.internal"}, "https://ops.example"
	for _, host := range []string{"localhost:1", "127.0.0.1:1", "[::1]:1", "Fishnet.Internal:1", "ops.example"} {
		require.Equal(t, "up 1", s.ok(s.do("GET", "/metrics", nil, "Host", host)).text())
	}
	for _, host := range []string{"rebound.example:8646", "localhost.rebound.example", "127.0.0.1.rebound.example", ""} {
		for _, path := range []string{"/metrics", "/login", "/api/status"} {
			s.refused(s.do("GET", path, nil, "Host", host, "Authorization", "Bearer "+operatorToken), "host")
		}
	}
}
