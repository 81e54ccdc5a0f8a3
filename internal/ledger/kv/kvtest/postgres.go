package kvtest

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	mathrand "math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

// nobody runs the server when the tests run as root, which PostgreSQL refuses to be.
const nobody = 65534

// keeper runs the server until a line arrives on its input. If the input ends without one, because
// the test process has gone, it also removes the directory.
const keeper = `trap : INT TERM; dir=$1; shift
"$@" >>"$dir/log" 2>&1 &
read -r line; kill -QUIT $!; wait
[ -n "$line" ] || rm -rf "$dir"`

// Server is a PostgreSQL server on loopback.
type Server struct {
	t        testing.TB
	dir      string
	port     int
	password string
	keeper   *exec.Cmd // nil while stopped
	leash    io.WriteCloser
}

// Postgres starts a server for this test alone, which the test may stop and start again.
func Postgres(t testing.TB) *Server {
	t.Helper()
	needPostgres(t)
	s, err := newServer()
	require.NoError(t, err)
	s.t = t
	t.Cleanup(func() {
		s.Stop()
		require.NoError(t, os.RemoveAll(s.dir))
	})
	return s
}

// Standalone starts a server for a program that is no test. Stop also removes its directory.
func Standalone() (url string, stop func() error, err error) {
	if !Installed() {
		return "", nil, errors.New("PostgreSQL is not installed: apt-get install postgresql")
	}
	s, err := newServer()
	if err != nil {
		return "", nil, err
	}
	return s.URL(), func() error { return errors.Join(s.leash.Close(), s.keeper.Wait()) }, nil
}

// Installed reports whether this machine has PostgreSQL's server.
func Installed() bool { return binDir() != "" }

// URL is that of a database that starts out empty. It stays the same across restarts.
func (s *Server) URL() string { return s.url("postgres") }

func (s *Server) url(database string) string {
	return fmt.Sprintf("postgres://fishnet:%s@127.0.0.1:%d/%s?sslmode=disable", s.password, s.port, database)
}

// Stop ends the server as a crash would, with no checkpoint. It does nothing to a stopped one.
func (s *Server) Stop() {
	s.t.Helper()
	if s.keeper != nil {
		_, err := io.WriteString(s.leash, "stop\n")
		require.NoError(s.t, errors.Join(err, s.keeper.Wait()))
		s.keeper = nil
	}
}

// Start starts a stopped server, and returns once it takes connections.
func (s *Server) Start() {
	s.t.Helper()
	if s.keeper == nil {
		require.NoError(s.t, s.start())
	}
}

func needPostgres(t testing.TB) {
	t.Helper()
	testchain.Need(t, Installed(), "PostgreSQL", "apt-get install postgresql")
}

func binDir() string {
	if path, err := exec.LookPath("initdb"); err == nil {
		if path, err = filepath.EvalSymlinks(path); err == nil {
			return filepath.Dir(path)
		}
	}
	// Debian keeps the server's programs off the PATH.
	if found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb"); len(found) > 0 {
		return filepath.Dir(found[len(found)-1])
	}
	return ""
}

func newServer() (*Server, error) {
	dir, err := os.MkdirTemp("", "fishnet-postgres-")
	if err != nil {
		return nil, err
	}
	s := &Server{dir: dir, password: rand.Text(), port: freePort()}
	if err = s.initialize(); err == nil {
		err = s.start()
	}
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(dir))
	}
	return s, nil
}

// freePort picks below the ephemeral range, so that no client takes the port during a restart.
func freePort() (port int) {
	for range 100 {
		port = 15000 + mathrand.IntN(15000)
		if listener, err := net.Listen("tcp", "127.0.0.1:"+strconv.Itoa(port)); err == nil && listener.Close() == nil {
			break
		}
	}
	return port
}

func (s *Server) command(name string, args ...string) *exec.Cmd {
	cmd := exec.Command(name, args...)
	cmd.Dir, cmd.Env = s.dir, []string{"LC_ALL=C", "PATH=" + os.Getenv("PATH")}
	if os.Geteuid() == 0 {
		cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
	}
	return cmd
}

func (s *Server) initialize() error {
	passwordFile := filepath.Join(s.dir, "password")
	err := os.WriteFile(passwordFile, []byte(s.password), 0o600)
	if err == nil && os.Geteuid() == 0 {
		err = errors.Join(os.Chown(s.dir, nobody, nobody), os.Chown(passwordFile, nobody, nobody))
	}
	if err != nil {
		return err
	}
	output, err := s.command(filepath.Join(binDir(), "initdb"), "--pgdata=data", "--username=fishnet",
		"--pwfile=password", "--auth=scram-sha-256", "--no-sync", "--no-locale", "--encoding=UTF8").CombinedOutput()
	if err != nil {
		return fmt.Errorf("initdb: %w\n%s", err, output)
	}
	return nil
}

func (s *Server) start() (err error) {
	cmd := s.command("sh", "-c", keeper, "sh", s.dir, filepath.Join(binDir(), "postgres"), "-D", "data",
		"-h", "127.0.0.1", "-p", strconv.Itoa(s.port), "-k", "", "-c", "shared_buffers=32MB",
		"-c", "dynamic_shared_memory_type=mmap")
	if s.leash, err = cmd.StdinPipe(); err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		// The last line of this file is the status that pg_ctl waits for.
		status, _ := os.ReadFile(filepath.Join(s.dir, "data", "postmaster.pid"))
		if strings.HasSuffix(strings.TrimSpace(string(status)), "\nready") {
			s.keeper = cmd
			return nil
		}
	}
	log, _ := os.ReadFile(filepath.Join(s.dir, "log"))
	return errors.Join(fmt.Errorf("PostgreSQL did not start:\n%s", log), s.leash.Close(), cmd.Wait())
}
