//go:build !cgo

package token

// Built says whether this build can load a module.
const Built = false

// Key cannot be had in this build.
type Key struct{}

// Open fails with ErrNotBuilt.
func Open(Location, Curve) (*Key, error) { return nil, ErrNotBuilt }

// Generate fails with ErrNotBuilt.
func Generate(Location, Curve) (*Key, error) { return nil, ErrNotBuilt }

// Point returns nil.
func (*Key) Point() []byte { return nil }

// Sign fails with ErrNotBuilt.
func (*Key) Sign([]byte) ([]byte, error) { return nil, ErrNotBuilt }

// Close does nothing.
func (*Key) Close() {}
