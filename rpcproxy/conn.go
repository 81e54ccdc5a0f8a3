package rpcproxy

import (
	"context"
	"io"
	"net"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// maxTurnedAway connections over the limit are told why; any more are just closed.
	maxTurnedAway = 64
	// lastWords is how long a connection that is being closed may still send.
	lastWords = 2 * time.Second
	// writeStep is how much a client must take within each ClientTimeout.
	writeStep = 128 << 10
)

// clients is the connections of one Serve.
type clients struct {
	server    *Server
	accepting context.Context // ends when the server begins to stop
	work      context.Context // ends when it has waited long enough

	open               sync.WaitGroup
	served, turnedAway atomic.Int64
}

// conn is a client's connection. It counts as open until Close.
type conn struct {
	net.Conn
	*clients
	excess bool // over MaxConnections
	remote bool // not on loopback
	linger atomic.Bool
	done   func()

	mu       sync.Mutex
	lastCall bool // the read deadline may no longer be moved
	upgraded bool
}

func (cs *clients) admit(accepted net.Conn) *conn {
	c, count := &conn{Conn: accepted, clients: cs}, &cs.served
	if c.excess = cs.served.Load() >= int64(cs.server.options.MaxConnections); c.excess {
		if count = &cs.turnedAway; count.Load() >= maxTurnedAway {
			_ = accepted.Close()
			return nil
		}
		c.endReads(time.Now().Add(lastWords))
	}
	if address, ok := accepted.RemoteAddr().(*net.TCPAddr); ok {
		c.remote = !address.IP.IsLoopback()
	}
	count.Add(1)
	cs.open.Add(1)
	cs.server.metrics.connections.Inc()

	// Ending reads closes an idle connection, and lets a request that has been read finish.
	stopDrain := context.AfterFunc(cs.accepting, func() { c.endReads(time.Now()) })
	stopAbort := context.AfterFunc(cs.work, c.abort)
	c.done = sync.OnceFunc(func() {
		stopDrain()
		stopAbort()
		count.Add(-1)
		cs.server.metrics.connections.Dec()
		cs.open.Done()
	})
	return c
}

func (c *conn) endReads(at time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.upgraded {
		c.lastCall = true
		_ = c.Conn.SetReadDeadline(at)
	}
}

// upgrade hands the ending of the connection to a WebSocket session.
func (c *conn) upgrade() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.upgraded, c.lastCall = true, false
}

func (c *conn) SetReadDeadline(at time.Time) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.lastCall {
		return nil
	}
	return c.Conn.SetReadDeadline(at)
}

// Write limits how long a client may stall, not how long a large reply may take.
func (c *conn) Write(p []byte) (n int, err error) {
	for n < len(p) && err == nil {
		_ = c.SetWriteDeadline(time.Now().Add(c.server.options.ClientTimeout))
		var more int
		more, err = c.Conn.Write(p[n:min(n+writeStep, len(p))])
		n += more
	}
	return n, err
}

// abort makes every read and write fail.
func (c *conn) abort() { _ = c.Conn.Close() }

func (c *conn) Close() error {
	defer c.done()
	// Closing with input unread resets the connection, and the client may then never see why.
	if half, ok := c.Conn.(interface{ CloseWrite() error }); ok && c.linger.Load() && half.CloseWrite() == nil {
		_ = c.Conn.SetReadDeadline(time.Now().Add(lastWords))
		_, _ = io.Copy(io.Discard, c.Conn)
	}
	return c.Conn.Close()
}
