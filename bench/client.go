package main

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"sync/atomic"
	"time"

	"github.com/valyala/fasthttp"
	"golang.org/x/sync/errgroup"
)

// exchange is one request, and the least size of a good reply to it.
type exchange struct {
	url     string
	body    []byte
	atLeast int
}

// caller repeats an exchange on one connection, at as little cost as it can.
type caller struct {
	exchange
	conn    net.Conn
	in      *bufio.Reader
	request []byte
	reply   fasthttp.Response
	buffer  []byte
}

func (e exchange) dial() (*caller, error) {
	u, err := url.Parse(e.url)
	if err != nil || u.Scheme != "http" || u.Port() == "" {
		return nil, fmt.Errorf("%q is not a URL such as http://127.0.0.1:8080/path", e.url)
	}
	conn, err := net.DialTimeout("tcp", u.Host, patience)
	if err != nil {
		return nil, err
	}
	request := fmt.Appendf(nil, "POST %s HTTP/1.1\r\nHost: %s\r\nContent-Type: application/json\r\nContent-Length: %d\r\n\r\n%s",
		u.RequestURI(), u.Host, len(e.body), e.body)
	return &caller{exchange: e, conn: conn, in: bufio.NewReader(conn), request: request, buffer: make([]byte, 64<<10)}, nil
}

// call fails unless the reply is a whole result: an error is cheaper to pass on, and must not count.
func (c *caller) call() error {
	_ = c.conn.SetDeadline(time.Now().Add(patience))
	if _, err := c.conn.Write(c.request); err != nil {
		return err
	}
	defer c.reply.Reset()
	c.reply.StreamBody = true
	if err := c.reply.Read(c.in); err != nil {
		return err
	}
	var body io.Reader = http.NoBody
	if c.reply.IsBodyStream() {
		body = c.reply.BodyStream()
	}
	size, err := io.ReadFull(body, c.buffer[:512])
	if head := c.buffer[:size]; c.reply.StatusCode() != http.StatusOK || !bytes.Contains(head, []byte(`"result":"0x`)) {
		return fmt.Errorf("HTTP %d: %s", c.reply.StatusCode(), head)
	}
	for n := 0; err == nil; size += n {
		n, err = body.Read(c.buffer)
	}
	if size < c.atLeast {
		return fmt.Errorf("the reply broke off after %d bytes: %w", size, err)
	}
	return nil
}

// load is what a spell of requests took.
type load struct {
	calls      int
	start, end time.Time
}

func (l load) took() time.Duration { return l.end.Sub(l.start) }
func (l load) perSecond() float64  { return float64(l.calls) / l.took().Seconds() }

// hammer keeps connections busy for a time. Each makes at least one call.
func (e exchange) hammer(ctx context.Context, connections int, d time.Duration) (load, error) {
	callers := make([]*caller, connections)
	for i := range callers {
		c, err := e.dial()
		if err != nil {
			return load{}, err
		}
		defer c.conn.Close()
		callers[i] = c
	}
	var calls atomic.Int64
	group, ctx := errgroup.WithContext(ctx)
	start := time.Now()
	for _, c := range callers {
		group.Go(func() error {
			for ctx.Err() == nil {
				if err := c.call(); err != nil {
					return err
				}
				if calls.Add(1); time.Since(start) >= d {
					return nil
				}
			}
			return ctx.Err()
		})
	}
	err := group.Wait()
	return load{int(calls.Load()), start, time.Now()}, err
}

func (e exchange) once(ctx context.Context) (load, error) { return e.hammer(ctx, 1, 0) }

// get returns the body of a page, or nil unless the status is 200.
func get(url string) []byte {
	status, body, err := fasthttp.GetTimeout(nil, url, patience)
	if err != nil || status != http.StatusOK {
		return nil
	}
	return body
}
