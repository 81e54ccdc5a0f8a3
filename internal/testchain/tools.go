package testchain

import (
	"math/big"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/shopspring/decimal"
)

// Root returns the repository's root: the nearest directory above the test's that has a Makefile.
func Root() string {
	return root
}

// Found before any test changes directory.
var root = func() string {
	dir, _ := os.Getwd()
	for dir != filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "Makefile")); err == nil {
			break
		}
		dir = filepath.Dir(dir)
	}
	return dir
}()

// Need skips a test for want of a tool, and says how to install it. Under CI=true it fails instead.
func Need(t testing.TB, have bool, what, install string) {
	t.Helper()
	switch {
	case have:
	case os.Getenv("CI") == "true":
		t.Fatalf("needs %s: %s", what, install)
	default:
		t.Skipf("needs %s: %s", what, install)
	}
}

// Foundry returns the path of "anvil" or "cast" from npm.
func Foundry(t testing.TB, tool string) string {
	t.Helper()
	path := filepath.Join(root, "node_modules", "@foundry-rs", tool+"-"+runtime.GOOS+"-"+runtime.GOARCH, "bin", tool)
	if _, err := os.Stat(path); err != nil {
		t.Fatalf("%s is not installed: run `make test` or `npm ci`", tool)
	}
	return path
}

// Units turns a decimal amount such as "0.1" into a token's smallest units.
func Units(amount string, decimals int32) *big.Int {
	return decimal.RequireFromString(amount).Shift(decimals).BigInt()
}

// Ether turns an amount of ETH into wei.
func Ether(amount string) *big.Int {
	return Units(amount, 18)
}
