package kv

import (
	"context"
	"errors"
	"strings"
	"sync"
)

// backend is what Badger and PostgreSQL each supply.
type backend interface {
	view(ctx context.Context, read func(Reader) error) error
	// begin waits until no other instance is writing. Only the writer calls it.
	begin() (session, error)
	// scrub looks for damage that a scan would pass over in silence.
	scrub() error
	close() error
}

// session is one write transaction. It ends with exactly one call of commit or abort.
type session interface {
	Reader
	// broken returns the first failed read, even if an update swallowed it.
	broken() error
	commit(changes) error
	abort()
}

// Open opens the store in a directory (Badger, created if missing) or at a postgres:// URL. It
// refuses a store that is of a newer format, half restored, or migrated elsewhere.
func Open(ctx context.Context, url string) (Store, error) {
	s, err := open(ctx, url, header.serves)
	if err != nil {
		return nil, err
	}
	return s, nil
}

// OpenExisting is Open for a caller that only inspects: it creates no directory.
func OpenExisting(ctx context.Context, url string) (Store, error) {
	if err := checkExists(url); err != nil {
		return nil, err
	}
	return Open(ctx, url)
}

// open returns a store that takes updates only while admit accepts its header.
func open(ctx context.Context, url string, admit func(header) error) (*store, error) {
	b, err := openBackend(ctx, url)
	if err != nil {
		return nil, err
	}
	s := newStore(b, admit)
	if err := s.ensureHeader(ctx); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// IsPostgres reports whether url names a database, and not a Badger directory.
func IsPostgres(url string) bool {
	return strings.HasPrefix(url, "postgres://") || strings.HasPrefix(url, "postgresql://")
}

// checkURL keeps a mistyped URL, which may hold a password, from being echoed or made a directory.
func checkURL(url string) error {
	if !IsPostgres(url) && (url == "" || strings.Contains(url, ":/") || strings.Contains(url, "password=")) {
		return errors.New("the storage URL must be a directory or start with postgres://")
	}
	return nil
}

func openBackend(ctx context.Context, url string) (backend, error) {
	if err := checkURL(url); err != nil {
		return nil, err
	}
	if IsPostgres(url) {
		return openPostgres(ctx, url)
	}
	return openBadger(url)
}

type store struct {
	backend backend
	admit   func(header) error

	mu     sync.Mutex
	queue  []*update
	closed bool
	wake   chan struct{}
	active sync.WaitGroup // the writer and every View

	closeOnce sync.Once
	closeErr  error
}

func newStore(b backend, admit func(header) error) *store {
	s := &store{backend: b, admit: admit, wake: make(chan struct{}, 1)}
	s.active.Go(s.write)
	return s
}

func (s *store) View(ctx context.Context, read func(Reader) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	s.mu.Lock()
	if s.closed {
		s.mu.Unlock()
		return ErrClosed
	}
	s.active.Add(1)
	s.mu.Unlock()
	defer s.active.Done()
	return s.backend.view(ctx, read)
}

func (s *store) Update(ctx context.Context, write func(Tx) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	u := &update{write: write, done: make(chan error, 1)}
	s.mu.Lock()
	if s.closed {
		s.mu.Unlock()
		return ErrClosed
	}
	s.queue = append(s.queue, u)
	s.mu.Unlock()
	s.wakeWriter()

	select {
	case err := <-u.done:
		return err
	case <-ctx.Done():
		if u.withdraw() {
			return ctx.Err()
		}
		return <-u.done // It has run, so only its commit can tell what became of it.
	}
}

func (s *store) wakeWriter() {
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

// Close finishes the queued updates and waits for running Views.
func (s *store) Close() error {
	s.closeOnce.Do(func() {
		s.mu.Lock()
		s.closed = true
		s.mu.Unlock()
		s.wakeWriter()
		s.active.Wait()
		s.closeErr = s.backend.close()
	})
	return s.closeErr
}
