//go:build cgo

package token

import (
	"errors"
	"fmt"
	"path/filepath"
	"sync"

	"github.com/miekg/pkcs11"
)

// Built says whether this build can load a module.
const Built = true

// module is a loaded driver. PKCS#11 initialises and finalises one for the whole process, so keys
// share it, and the last to leave finalises.
type module struct {
	*pkcs11.Ctx
	path  string
	users int
}

var (
	modulesMu sync.Mutex
	modules   = map[string]*module{}
)

func loadModule(path string) (*module, error) {
	resolved, err := filepath.EvalSymlinks(path)
	if err == nil {
		resolved, err = filepath.Abs(resolved)
	}
	if err != nil {
		return nil, fmt.Errorf("there is no module at %s; install the token's driver, or correct module-path", path)
	}
	modulesMu.Lock()
	defer modulesMu.Unlock()
	if modules[resolved] == nil {
		library := pkcs11.New(resolved)
		if library == nil {
			return nil, fmt.Errorf("%s does not load as a PKCS#11 module; check module-path", path)
		}
		if err := library.Initialize(); err != nil {
			library.Destroy()
			return nil, fmt.Errorf("module %s did not start: %w; check its own configuration", path, err)
		}
		modules[resolved] = &module{Ctx: library, path: resolved}
	}
	modules[resolved].users++
	return modules[resolved], nil
}

func (m *module) release() {
	modulesMu.Lock()
	defer modulesMu.Unlock()
	if m.users--; m.users == 0 {
		_ = m.Finalize()
		m.Destroy()
		delete(modules, m.path)
	}
}

func (m *module) findSlot(at Location) (uint, error) {
	slots, err := m.GetSlotList(true)
	if err != nil {
		return 0, fmt.Errorf("list the tokens: %w", err)
	}
	matches := func(want, have string) bool { return want == "" || want == have }
	var found []uint
	labels := []string{}
	for _, slot := range slots {
		token, err := m.GetTokenInfo(slot)
		if err != nil || token.Flags&pkcs11.CKF_TOKEN_INITIALIZED == 0 {
			continue
		}
		labels = append(labels, token.Label)
		if matches(at.Token, token.Label) && matches(at.Serial, token.SerialNumber) &&
			matches(at.Manufacturer, token.ManufacturerID) && matches(at.Model, token.Model) {
			found = append(found, slot)
		}
	}
	switch len(found) {
	case 0:
		return 0, fmt.Errorf("no token matches the URI; those present are labelled %q", labels)
	case 1:
		return found[0], nil
	default:
		return 0, errors.New("several tokens match the URI; add serial=NUMBER")
	}
}
