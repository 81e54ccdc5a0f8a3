package admin

import (
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/ethereum/go-ethereum/common"

	"github.com/fishnet-rpc/fishnet/internal/ledger/audit"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

const (
	sessionsKey = "admin/sessions"
	sessionTTL  = 24 * time.Hour
	maxSessions = 32
	csrfHeader  = "X-CSRF-Token"
)

var (
	errSignedOut = refuse(http.StatusUnauthorized, "unauthorized", "Sign in, or send the operator token as a Bearer token.")
	errCSRF      = refuse(http.StatusForbidden, "csrf", "This request lacks the session's CSRF token. Sign in again.")
)

// session is one signed-in browser. Only hashes are stored, so a backup signs nobody in.
//
// Browsers send a cookie to every port of a host, also to a server that an agent runs. So the
// cookie alone can only read. The CSRF token is sent once, at login, is in no page, and is kept in
// the browser's localStorage, which belongs to one port.
type session struct {
	Cookie   common.Hash `json:"cookie"`
	CSRF     common.Hash `json:"csrf"`
	Operator common.Hash `json:"operator"` // the token that opened it
	Until    time.Time   `json:"until"`
}

func digest(secret string) common.Hash { return sha256.Sum256([]byte(secret)) }

// cookieName differs by host and port, so that two servers on one machine keep their own sessions.
func cookieName(r *http.Request) string {
	return fmt.Sprintf("fishnet_%x", digest(r.Host).Bytes()[:4])
}

func (s *server) setCookie(w http.ResponseWriter, r *http.Request, value string, seconds int) {
	secure := r.TLS != nil || strings.HasPrefix(r.Header.Get("Origin"), "https://")
	http.SetCookie(w, &http.Cookie{
		Name: cookieName(r), Value: value, Path: "/", MaxAge: seconds,
		HttpOnly: true, Secure: secure, SameSite: http.SameSiteStrictMode,
	})
}

// liveSessions leaves out those that have expired or that another operator token opened.
func liveSessions(r kv.Reader, operator common.Hash) ([]session, error) {
	var all []session
	_, err := kv.GetJSON(r, sessionsKey, &all)
	return slices.DeleteFunc(all, func(s session) bool { return s.Operator != operator || !r.Now().Before(s.Until) }), err
}

func (s *server) session(r *http.Request) (found session, err error) {
	cookie, err := r.Cookie(cookieName(r))
	if err != nil {
		return found, errSignedOut
	}
	operator := s.State().Config.Admin.TokenSHA256
	err = s.Store.View(r.Context(), func(store kv.Reader) error {
		live, err := liveSessions(store, operator)
		if err != nil {
			return err
		}
		for _, found = range live {
			if same(found.Cookie, digest(cookie.Value)) {
				return nil
			}
		}
		return errSignedOut
	})
	return found, err
}

// authorize admits the operator token, or a session. To change anything, a session needs its CSRF token.
func (s *server) authorize(w http.ResponseWriter, r *http.Request) error {
	if scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		_, err := s.checkToken(w, r, strings.TrimSpace(token))
		return err
	}
	current, err := s.session(r)
	if err != nil || r.Method == http.MethodGet || r.Method == http.MethodHead {
		return err
	}
	if !same(current.CSRF, digest(r.Header.Get(csrfHeader))) {
		return errCSRF
	}
	return nil
}

func (s *server) login(w http.ResponseWriter, r *http.Request) (any, error) {
	var body struct {
		Token string `json:"token"`
	}
	if err := readJSON(r, &body); err != nil {
		return nil, err
	}
	operator, err := s.checkToken(w, r, strings.TrimSpace(body.Token))
	if err != nil {
		return nil, err
	}
	cookie, csrf := rand.Text(), rand.Text()
	err = s.Store.Update(r.Context(), func(tx kv.Tx) error {
		live, err := liveSessions(tx, operator)
		if err != nil {
			return err
		}
		live = append(live, session{digest(cookie), digest(csrf), operator, tx.Now().Add(sessionTTL)})
		if err := kv.SetJSON(tx, sessionsKey, live[max(0, len(live)-maxSessions):]); err != nil {
			return err
		}
		return audit.Append(tx, tx.Now(), audit.KindOperator, object{"action": "login", "client": clientOf(r)})
	})
	if err != nil {
		return nil, err
	}
	s.setCookie(w, r, cookie, int(sessionTTL/time.Second))
	return object{"csrf_token": csrf}, nil
}

func (s *server) logout(w http.ResponseWriter, r *http.Request) (any, error) {
	current, err := s.session(r)
	if err != nil {
		return nil, err
	}
	err = s.Store.Update(r.Context(), func(tx kv.Tx) error {
		live, err := liveSessions(tx, current.Operator)
		if err != nil {
			return err
		}
		return kv.SetJSON(tx, sessionsKey, slices.DeleteFunc(live, func(s session) bool { return s.Cookie == current.Cookie }))
	})
	if err == nil {
		s.setCookie(w, r, "", -1)
	}
	return object{}, err
}
