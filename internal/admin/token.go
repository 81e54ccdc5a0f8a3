package admin

import (
	"crypto/sha256"
	"crypto/subtle"
	"maps"
	"net/http"
	"net/netip"
	"strconv"
	"time"

	"github.com/ethereum/go-ethereum/common"

	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

const (
	attemptsKey   = "admin/attempts"
	maxAttempts   = 10 // wrong tokens from one client in one window
	attemptWindow = time.Minute
	maxClients    = 256 // further clients share one count
)

var (
	errWrongToken = refuse(http.StatusUnauthorized, "unauthorized",
		"That is not the operator token. It starts with fno_ and was printed by fishnet-rpc init.")
	errAgentToken = refuse(http.StatusUnauthorized, "unauthorized", "That is an agent's token, which opens nothing here. Use the operator token.")
	errNoOperator = refuse(http.StatusUnauthorized, "unauthorized", "Nobody can sign in until admin.token_sha256 is set in the configuration.")
)

// attempts counts wrong tokens by client.
type attempts map[string]tally

type tally struct {
	Wrong int       `json:"wrong"`
	Until time.Time `json:"until"`
}

// checkToken returns the token's hash if it is the operator's. A client that is over the limit is
// refused even with the right token, or the limit would not slow a search down.
func (s *server) checkToken(w http.ResponseWriter, r *http.Request, token string) (common.Hash, error) {
	c, hash := s.State().Config, common.Hash(sha256.Sum256([]byte(token)))
	if c.Admin.TokenSHA256 == (common.Hash{}) {
		return hash, errNoOperator
	}
	for _, agent := range c.Agents {
		if same(hash, agent.TokenSHA256) { // no guess, so a misdirected agent does not lock the operator out
			return hash, errAgentToken
		}
	}

	right := same(hash, c.Admin.TokenSHA256)
	var wait time.Duration
	// Checking and counting are one step, so that parallel guesses cannot pass the limit.
	err := s.Store.Update(r.Context(), func(tx kv.Tx) error {
		all, now, client := attempts{}, tx.Now(), clientOf(r)
		if _, err := kv.GetJSON(tx, attemptsKey, &all); err != nil {
			return err
		}
		maps.DeleteFunc(all, func(_ string, t tally) bool { return !now.Before(t.Until) })
		if _, known := all[client]; !known && len(all) >= maxClients {
			client = "others"
		}
		own := all[client]
		if wait = 0; own.Wrong >= maxAttempts {
			wait = own.Until.Sub(now)
		}
		if wait > 0 || right {
			return nil
		}
		all[client] = tally{own.Wrong + 1, now.Add(attemptWindow)}
		return kv.SetJSON(tx, attemptsKey, all)
	})
	switch {
	case err != nil:
		return hash, err
	case wait > 0:
		seconds := int((wait + time.Second - 1) / time.Second)
		w.Header().Set("Retry-After", strconv.Itoa(seconds))
		return hash, refuse(http.StatusTooManyRequests, "too_many_attempts", "Too many wrong tokens came from this address. Try again in %d seconds.", seconds)
	case !right:
		s.Log.Warn("wrong operator token", "client", clientOf(r))
		return hash, errWrongToken
	}
	return hash, nil
}

// clientOf names the peer. Forwarding headers are ignored, since a client can write them.
func clientOf(r *http.Request) string {
	peer, err := netip.ParseAddrPort(r.RemoteAddr)
	if err != nil {
		return "unknown"
	}
	address := peer.Addr().Unmap()
	switch {
	case address.IsLoopback(): // a local process can pick any of 127.0.0.0/8
		return "loopback"
	case address.Is6():
		return netip.PrefixFrom(address, 64).Masked().String()
	}
	return address.String()
}

func same(a, b common.Hash) bool { return subtle.ConstantTimeCompare(a[:], b[:]) == 1 }
