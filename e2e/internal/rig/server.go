package rig

import (
	"bytes"
	"context"
	"fmt"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
)

// Server is one `fishnet-rpc serve`. It keeps its ports across restarts, and several may share a World.
type Server struct {
	Agent        // the default one
	Admin string // the operator port's URL

	world *World
	env   []string
	log   buffer
	cmd   *exec.Cmd
	ended chan struct{}
}

// Serve starts a server with further variables, and waits until it is ready.
func (w *World) Serve(env ...string) *Server {
	w.t.Helper()
	s := w.NewServer(env...)
	s.Start()
	return s
}

// NewServer returns a server that has not been started.
func (w *World) NewServer(env ...string) *Server {
	w.t.Helper()
	agents, operator := ReservePort(w.t), ReservePort(w.t)
	s := &Server{
		Agent: Agent{t: w.t, Base: "http://" + agents, ChainID: w.Chain.ID, Token: w.Token},
		Admin: "http://" + operator, world: w,
		env: append([]string{"FISHNET_SERVER_LISTEN=" + agents, "FISHNET_SERVER_ADMIN_LISTEN=" + operator}, env...),
	}
	w.t.Cleanup(func() {
		s.Kill()
		log := s.Log()
		if strings.Contains(log, "WARNING: DATA RACE") || strings.Contains(log, "\npanic: ") {
			w.t.Errorf("the server raced or panicked:\n%s", log)
		} else if w.t.Failed() {
			w.t.Logf("the end of the server's log:\n%s", log[max(0, len(log)-6000):])
		}
	})
	return s
}

// ReservePort returns a loopback address that stays the test's while nothing listens on it. It lies
// below the ephemeral ports, and a UDP socket of the same number tells other tests that it is taken.
func ReservePort(t testing.TB) string {
	t.Helper()
	for range 1000 {
		address := fmt.Sprint("127.0.0.1:", 10100+rand.IntN(4900))
		mark, err := net.ListenPacket("udp", address)
		if err != nil {
			continue
		}
		t.Cleanup(func() { _ = mark.Close() })
		if trial, err := net.Listen("tcp", address); err == nil && trial.Close() == nil {
			return address
		}
	}
	require.FailNow(t, "no port is free")
	return ""
}

// Launch saves the config and starts the process, without waiting for it.
func (s *Server) Launch() {
	s.t.Helper()
	w := s.world
	w.Save()
	cmd := Command(context.Background(), w.Dir, append(w.Env[:len(w.Env):len(w.Env)], s.env...), Binary(s.t), "serve", "--verbose")
	cmd.Stdout, cmd.Stderr = &s.log, &s.log
	require.NoError(s.t, cmd.Start())
	ended := make(chan struct{})
	s.cmd, s.ended = cmd, ended
	go func() {
		_ = cmd.Wait()
		close(ended)
	}()
}

// Start launches the server and waits until it is ready.
func (s *Server) Start() {
	s.t.Helper()
	s.Launch()
	s.AwaitReady()
}

// AwaitReady waits until /readyz answers 200.
func (s *Server) AwaitReady() {
	s.t.Helper()
	Until(s.t, "the server is ready", func() bool {
		require.True(s.t, s.Running(), "the server ended:\n%s", s.Log())
		return s.Ready()
	})
}

// Ready reports whether /readyz answers 200.
func (s *Server) Ready() bool {
	status, _, _ := Fetch(http.MethodGet, s.Base+"/readyz", "", nil)
	return status == http.StatusOK
}

// Running reports whether the process lives.
func (s *Server) Running() bool {
	select {
	case <-s.ended:
		return false
	default:
		return s.cmd != nil
	}
}

// PID returns the process's id.
func (s *Server) PID() int { return s.cmd.Process.Pid }

// Signal sends a signal, such as SIGSTOP or SIGHUP.
func (s *Server) Signal(signal os.Signal) {
	s.t.Helper()
	require.NoError(s.t, s.cmd.Process.Signal(signal))
}

// Kill is kill -9. It does nothing to a server that has ended.
func (s *Server) Kill() {
	if s.cmd != nil {
		_ = s.cmd.Process.Kill()
		<-s.ended
		client.CloseIdleConnections()
	}
}

// Stop sends SIGTERM, and requires a clean exit.
func (s *Server) Stop() {
	s.t.Helper()
	s.Signal(syscall.SIGTERM)
	require.Zero(s.t, s.AwaitExit(), s.Log())
}

// AwaitExit waits for the process to end, and returns its exit code.
func (s *Server) AwaitExit() int {
	s.t.Helper()
	Until(s.t, "the server has ended", func() bool { return !s.Running() })
	client.CloseIdleConnections()
	return s.cmd.ProcessState.ExitCode()
}

// Reload saves a changed config, and waits until the server has put it in force.
func (s *Server) Reload() {
	s.t.Helper()
	const done = `msg="config reloaded"`
	before := strings.Count(s.Log(), done)
	s.world.Save()
	Until(s.t, "the config is reloaded", func() bool { return strings.Count(s.Log(), done) > before })
}

// Log returns all that the server has printed, over all its restarts.
func (s *Server) Log() string { return s.log.String() }

type buffer struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (b *buffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *buffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}
