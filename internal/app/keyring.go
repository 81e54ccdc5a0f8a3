package app

import (
	"context"
	"io"
	"time"

	"github.com/fishnet-rpc/fishnet/internal/config"
	"github.com/fishnet-rpc/fishnet/internal/keys"
	"github.com/fishnet-rpc/fishnet/permits"
)

// keyring is the open keys. Its fields are pointers, so that two keyrings can be compared.
type keyring struct {
	signer, relayer *openKey
	approver        *permits.Approver // nil when approval is off
	approverKey     io.Closer
}

type openKey struct{ keys.Key }

// openKeys opens the keys that cfg names, and keeps those whose setting has not changed.
func (s *server) openKeys(ctx context.Context, cfg *config.Config) (next keyring, err error) {
	held, was := keyring{}, new(config.Config)
	if old := s.state.Load(); old != nil {
		held, was = old.keys, old.config
	}
	next = held
	defer func() {
		if err != nil {
			next.closeExcept(held)
		}
	}()
	if cfg.Keys.Signer != was.Keys.Signer {
		if next.signer, err = s.openKey(ctx, "keys.signer", cfg.Keys.Signer); err != nil {
			return next, err
		}
	}
	if cfg.Keys.Relayer != was.Keys.Relayer {
		if next.relayer, err = s.openKey(ctx, "keys.relayer", cfg.Keys.Relayer); err != nil {
			return next, err
		}
	}
	switch now := cfg.Approval; {
	case !now.Enabled:
		next.approver, next.approverKey = nil, nil
	case !was.Approval.Enabled || now.Key != was.Approval.Key || now.TTL != was.Approval.TTL:
		if next.approver, next.approverKey, err = s.site.OpenApprover(ctx, now); err == nil {
			s.log.Info("every signature needs a P-256 approval", "mode", next.approver.Mode())
		}
	}
	return next, err
}

func (s *server) openKey(ctx context.Context, setting string, uri config.Secret) (*openKey, error) {
	key, err := s.site.OpenKey(ctx, setting, uri)
	if err != nil {
		return nil, err
	}
	return &openKey{key}, nil
}

func (k keyring) closeExcept(kept keyring) {
	if k.signer != nil && k.signer != kept.signer {
		_ = k.signer.Close()
	}
	if k.relayer != nil && k.relayer != kept.relayer {
		_ = k.relayer.Close()
	}
	if k.approver != nil && k.approver != kept.approver {
		_ = k.approverKey.Close()
	}
}

// retireAfter is longer than any request that still holds an old key can take.
const retireAfter = 30 * time.Second

func (s *server) retire(old, kept keyring) {
	s.work(func(ctx context.Context) {
		pause(ctx, retireAfter)
		old.closeExcept(kept)
	})
}

// rekey opens the signer's key again, as its file or vault entry may have been replaced.
func (s *server) rekey(ctx context.Context) {
	s.changing.Lock()
	defer s.changing.Unlock()
	started, now := time.Now(), s.state.Load()
	if started.Before(s.rekeyAt) {
		return
	}
	signer, err := s.openKey(ctx, "keys.signer", now.config.Keys.Signer)
	// A keystore takes a second to open, and any agent can ask for that while the keys differ.
	s.rekeyAt = started.Add(10 * time.Since(started))
	switch {
	case err != nil:
		s.log.Warn("cannot open the signer's key again", "err", err)
	case signer.Address() == now.keys.signer.Address():
		_ = signer.Close()
	default:
		keys := now.keys
		keys.signer = signer
		s.publish(now.config, keys)
		s.log.Info("the signer's key has changed", "signer", signer.Address())
	}
}
