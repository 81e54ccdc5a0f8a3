package rpcproxy

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/gorilla/websocket"
	"github.com/valyala/fasthttp"

	"github.com/fishnet-rpc/fishnet/rpcproxy/internal/frame"
)

// upgrade has gorilla/websocket take over a connection once fasthttp has let go of it.
func (s *Server) upgrade(ctx *fasthttp.RequestCtx, session *session) *refusal {
	if no := s.rates.admit(session.agent, 1, time.Now()); no != nil {
		return no
	}
	request := standardRequest(ctx)
	session.conn.upgrade()
	ctx.HijackSetNoResponse(true)
	ctx.Hijack(func(hijacked net.Conn) {
		session.cork = &cork{Conn: hijacked}
		var err error
		if session.ws, err = upgrader.Upgrade(&hijacker{conn: session.cork}, request, nil); err != nil {
			body := errorf(codeInvalidRequest, "this is not a WebSocket handshake of version 13").reply(frame.Null)
			_, _ = fmt.Fprintf(hijacked, "HTTP/1.1 400 Bad Request\r\nConnection: close\r\nContent-Type: application/json\r\nContent-Length: %d\r\n\r\n%s", len(body), body)
			return
		}
		session.run()
	})
	return nil
}

var upgrader = websocket.Upgrader{
	ReadBufferSize: 4 << 10, WriteBufferSize: 32 << 10, WriteBufferPool: new(sync.Pool),
	CheckOrigin: func(*http.Request) bool { return true }, // the guard has done it
	Error:       func(http.ResponseWriter, *http.Request, int, error) {},
}

// hijacker is the little of an http.ResponseWriter that the upgrader uses.
type hijacker struct {
	http.ResponseWriter
	conn net.Conn
}

func (h *hijacker) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	return h.conn, bufio.NewReadWriter(bufio.NewReader(h.conn), bufio.NewWriter(io.Discard)), nil
}

// cork can join several writes into one, so that they arrive together or not at all.
type cork struct {
	net.Conn
	mu   sync.Mutex
	held []byte // not nil while corked
}

func (c *cork) Write(p []byte) (int, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.held != nil {
		c.held = append(c.held, p...)
		return len(p), nil
	}
	return c.Conn.Write(p)
}

func (c *cork) together(write func() error) error {
	c.mu.Lock()
	c.held = []byte{}
	c.mu.Unlock()
	err := write()
	c.mu.Lock()
	defer c.mu.Unlock()
	if err == nil {
		_, err = c.Conn.Write(c.held)
	}
	c.held = nil
	return err
}
