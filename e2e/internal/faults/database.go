package faults

import (
	"bytes"
	"net"
	"net/url"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
)

// Database is a TCP proxy in front of a test's own PostgreSQL, which fails at a chosen commit.
type Database struct {
	URL string

	mu     sync.Mutex
	conns  []net.Conn
	marker []byte
	lands  bool
	down   bool
}

// StartDatabase returns a proxy that passes everything on to the server in a postgres:// URL.
func StartDatabase(t testing.TB, database string) *Database {
	t.Helper()
	address, err := url.Parse(database)
	require.NoError(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	server := address.Host
	address.Host = listener.Addr().String()
	d := &Database{URL: address.String()}

	var running sync.WaitGroup
	running.Go(func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			running.Go(func() { d.serve(client, server) })
		}
	})
	t.Cleanup(func() {
		_ = listener.Close()
		d.mu.Lock()
		d.fail()
		d.mu.Unlock()
		running.Wait()
	})
	return d
}

// FailAt takes the database away at the commit that writes marker, before the client has its answer.
// Lands says whether the server gets that commit.
func (d *Database) FailAt(marker string, lands bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.marker, d.lands = []byte(marker), lands
}

// Mend brings the database back.
func (d *Database) Mend() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.marker, d.down = nil, false
}

func (d *Database) fail() {
	for _, conn := range d.conns {
		_ = conn.Close()
	}
	d.conns, d.down = nil, true
}

func (d *Database) serve(client net.Conn, address string) {
	defer client.Close()
	server, err := net.Dial("tcp", address)
	if err != nil {
		return
	}
	defer server.Close()
	d.mu.Lock()
	down := d.down
	d.conns = append(d.conns, client, server)
	d.mu.Unlock()
	if down {
		return
	}

	var marked bool
	var replies sync.WaitGroup
	replies.Go(func() {
		d.pipe(client, server, func(data []byte) bool { return marked && bytes.Contains(data, []byte("COMMIT")) })
	})
	d.pipe(server, client, func(data []byte) bool {
		marked = marked || d.marker != nil && bytes.Contains(data, d.marker)
		return marked && !d.lands
	})
	replies.Wait()
}

// pipe copies until either side ends, or until fatal, which runs under d.mu, picks a piece.
func (d *Database) pipe(to, from net.Conn, fatal func([]byte) bool) {
	defer to.Close()
	for piece := make([]byte, 1<<20); ; {
		n, err := from.Read(piece)
		d.mu.Lock()
		if fatal(piece[:n]) && n > 0 {
			d.fail()
		}
		d.mu.Unlock()
		if _, failed := to.Write(piece[:n]); err != nil || failed != nil {
			return
		}
	}
}
