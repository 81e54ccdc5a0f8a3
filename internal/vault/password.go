package vault

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"

	"golang.org/x/term"
)

const (
	passwordFileVariable    = "FISHNET_VAULT_PASSWORD_FILE"
	newPasswordFileVariable = "FISHNET_VAULT_NEW_PASSWORD_FILE"
)

var errNoTerminal = errors.New("there is no terminal to ask for the vault's password on; " +
	"put it in a file and set " + passwordFileVariable + " to that file's path")

// Password supplies a password when one is needed. The caller wipes it after use.
type Password func() ([]byte, error)

// CurrentPassword reads the file named by FISHNET_VAULT_PASSWORD_FILE, or else asks on the terminal.
func CurrentPassword() ([]byte, error) {
	return fileOr(func() ([]byte, error) { return prompt("Vault password: ") })()
}

// FirstPassword is CurrentPassword for a vault that is being created, so it asks twice.
func FirstPassword() ([]byte, error) { return fileOr(promptTwice)() }

// NextPassword is the source of a changed password: the file named by FISHNET_VAULT_NEW_PASSWORD_FILE,
// or else the terminal, or else stdin if something is piped in.
func NextPassword(stdin io.Reader) Password {
	if path := os.Getenv(newPasswordFileVariable); path != "" {
		return passwordFile(path)
	}
	if isTerminal(stdin) {
		return promptTwice
	}
	return func() ([]byte, error) {
		password, err := ReadSecret(stdin)
		if err != nil {
			return nil, fmt.Errorf("read the new password from standard input: %w; pipe it in, or set %s", err, newPasswordFileVariable)
		}
		return password, nil
	}
}

// ReadValue reads the secret to store under name. Typed at a terminal, it is one line and not shown.
func ReadValue(stdin io.Reader, name string) ([]byte, error) {
	if isTerminal(stdin) {
		return prompt("Value of " + name + ": ")
	}
	value, err := ReadSecret(stdin)
	if err != nil {
		return nil, fmt.Errorf("read the value of %s from standard input: %w; nothing was changed", name, err)
	}
	return value, nil
}

func isTerminal(r io.Reader) bool {
	file, ok := r.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

func promptTwice() ([]byte, error) {
	first, err := prompt("New vault password: ")
	if err != nil {
		return nil, err
	}
	second, err := prompt("The same again: ")
	defer clear(second)
	if err == nil && !bytes.Equal(first, second) {
		err = errors.New("the two passwords differ; nothing was changed")
	}
	if err != nil {
		clear(first)
		return nil, err
	}
	return first, nil
}

func passwordFile(path string) Password {
	return func() ([]byte, error) {
		file, err := os.Open(path)
		if err != nil {
			// The path is left out: it may be the password itself, given by mistake.
			return nil, fmt.Errorf("open the password file: %w; give the path of a file that holds the password", errors.Unwrap(err))
		}
		defer file.Close()
		password, err := ReadSecret(file)
		if err != nil {
			return nil, fmt.Errorf("password file %s: %w", path, err)
		}
		return password, nil
	}
}

// ReadSecret reads r to its end, and drops what echo and editors add: a byte order mark and one
// final line break.
func ReadSecret(r io.Reader) ([]byte, error) {
	secret, err := io.ReadAll(io.LimitReader(r, 2*maxValueBytes))
	if err != nil {
		return nil, err
	}
	secret = bytes.TrimPrefix(secret, []byte("\xef\xbb\xbf"))
	if line, ok := bytes.CutSuffix(secret, []byte("\n")); ok {
		secret = bytes.TrimSuffix(line, []byte("\r"))
	}
	switch {
	case len(secret) == 0:
		return nil, errors.New("it is empty")
	case len(secret) > maxValueBytes:
		return nil, fmt.Errorf("it is over %d KiB", maxValueBytes>>10)
	}
	return secret, nil
}

// prompt reads one line without showing it. It uses the controlling terminal, which leaves standard
// input free to carry a value.
func prompt(question string) ([]byte, error) {
	tty, err := os.OpenFile("/dev/tty", os.O_RDWR, 0)
	if err != nil {
		return nil, errNoTerminal
	}
	defer tty.Close()
	// In raw mode Ctrl-C arrives as input, so the terminal is restored whatever handles signals.
	state, err := term.MakeRaw(int(tty.Fd()))
	if err != nil {
		return nil, errNoTerminal
	}
	defer func() { _ = term.Restore(int(tty.Fd()), state) }()
	line, err := term.NewTerminal(tty, "").ReadPassword(question)
	if err != nil {
		_, _ = io.WriteString(tty, "\r\n")
		return nil, errors.New("cancelled at the prompt; nothing was changed")
	}
	return []byte(line), nil
}

func fileOr(otherwise Password) Password {
	if path := os.Getenv(passwordFileVariable); path != "" {
		return passwordFile(path)
	}
	return otherwise
}
