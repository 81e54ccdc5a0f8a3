package upstream

import (
	"context"
	"net"
	"net/http"
	"time"

	"github.com/gorilla/websocket"
)

// maxSockets bounds the calls that await an answer from one WebSocket node: providers allow far
// fewer sockets than HTTP connections.
const maxSockets = 64

// socketWire makes one call at a time on a WebSocket. Sharing a socket between calls would let one
// large reply to a slow client hold up all the others.
type socketWire struct {
	ws      *websocket.Conn
	timeout time.Duration
}

func socketLinks(d *dialer) *links {
	open := func(ctx context.Context) (net.Conn, wire, error) {
		ws, refusal, err := d.socketDialer().DialContext(ctx, d.url.String(), d.socketHeader()) //nolint:bodyclose // gorilla has read it
		if err == nil {
			return ws.NetConn(), socketWire{ws, d.timeout}, nil
		}
		if refusal != nil {
			err = &refusedUpgrade{refusal.StatusCode, parseRetryAfter(refusal.Header.Get("Retry-After"))}
		}
		return nil, nil, err
	}
	return &links{open: open, timeout: d.timeout, slots: make(chan struct{}, maxSockets)}
}

// refusedUpgrade is an HTTP answer to a WebSocket handshake.
type refusedUpgrade struct {
	status     int
	retryAfter time.Duration
}

func (r *refusedUpgrade) Error() string { return string(statusFault(r.status)) }

func (d *dialer) socketDialer() *websocket.Dialer {
	dial := func(ctx context.Context, _, _ string) (net.Conn, error) { return d.dial(ctx) }
	return &websocket.Dialer{NetDialContext: dial, NetDialTLSContext: dial, HandshakeTimeout: d.timeout}
}

func (d *dialer) socketHeader() http.Header {
	header := http.Header{"User-Agent": {userAgent}}
	if d.authorization != "" {
		header.Set("Authorization", d.authorization)
	}
	return header
}

func (s socketWire) roundTrip(request []byte, _ bool) (response, error) {
	_ = s.ws.SetWriteDeadline(time.Now().Add(s.timeout))
	if err := s.ws.WriteMessage(websocket.TextMessage, request); err != nil {
		return response{}, err
	}
	_, body, err := s.ws.NextReader()
	return response{status: http.StatusOK, length: -1, body: body}, err
}

func (socketWire) finish() bool { return true }
