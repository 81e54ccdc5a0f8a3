package keys

import (
	"context"
	"encoding/asn1"
	"errors"
	"fmt"
	"io/fs"
	"math/big"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/keys/token"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

// The first account of anvil's public test mnemonic.
const knownKey = "ac0974bec39a17e36ba4a6b4d238ff944bacb478cbed5efcae784d7bf4f2ff80"

var knownAddress = common.HexToAddress("0xf39Fd6e51aad88F6F4ce6aB8827279cffFb92266")

func newEnv(t testing.TB, vault map[string]string) Env {
	return Env{
		Dir: t.TempDir(),
		Vault: func(name string) (string, error) {
			if value, ok := vault[name]; ok {
				return value, nil
			}
			return "", errors.New("no entry " + name)
		},
		AddToVault: func(name string, value []byte) error {
			vault[name] = string(value)
			return nil
		},
	}
}

func write(t testing.TB, env Env, name, content string) string {
	require.NoError(t, os.WriteFile(env.path(name), []byte(content), 0o600))
	return env.path(name)
}

func read(t testing.TB, path string) string {
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(content)
}

func mustOpen(t testing.TB, uri string, env Env) Key {
	t.Helper()
	key, err := Open(t.Context(), uri, env)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, key.Close()) })
	return key
}

// requireSigns makes enough signatures at once that a random signer gives both s and both v.
func requireSigns(t *testing.T, key Key) {
	t.Helper()
	var signers sync.WaitGroup
	for i := range 32 {
		signers.Go(func() {
			digest := crypto.Keccak256Hash([]byte{byte(i)})
			signature, err := key.SignDigest(t.Context(), digest)
			if !assert.NoError(t, err) || !assert.Len(t, signature, 65) {
				return
			}
			signature[64] -= 27
			r, s := new(big.Int).SetBytes(signature[:32]), new(big.Int).SetBytes(signature[32:64])
			assert.True(t, crypto.ValidateSignatureValues(signature[64], r, s, true), "high s, or v not 27 or 28")
			if public, err := crypto.SigToPub(digest[:], signature); assert.NoError(t, err) {
				assert.Equal(t, key.Address(), crypto.PubkeyToAddress(*public))
			}
		})
	}
	signers.Wait()
}

func TestAKeyFileOpensHoweverItWasSaved(t *testing.T) {
	env := newEnv(t, nil)
	for _, text := range []string{knownKey, "0x" + knownKey + "\n", "\ufeff " + strings.ToUpper(knownKey) + "\r\n"} {
		absolute := write(t, env, "my key.hex", text)
		require.Equal(t, knownAddress, mustOpen(t, "file:my key.hex", env).Address())
		require.Equal(t, knownAddress, mustOpen(t, "file:"+absolute, Env{Dir: "elsewhere"}).Address())
	}
	requireSigns(t, mustOpen(t, "file:my key.hex", env))
}

func TestAFileKeySignsAsCastDoes(t *testing.T) {
	env, digest := newEnv(t, nil), crypto.Keccak256Hash([]byte("pay"))
	write(t, env, "key", knownKey)
	want, err := exec.Command(testchain.Foundry(t, "cast"), "wallet", "sign", "--no-hash", "--private-key", knownKey, digest.Hex()).Output()
	require.NoError(t, err)
	signature, err := mustOpen(t, "file:key", env).SignDigest(t.Context(), digest)
	require.NoError(t, err)
	require.Equal(t, string(want), fmt.Sprintf("%#x\n", signature))
}

func TestALooseKeyFileIsRefusedWithACommandThatFixesIt(t *testing.T) {
	env := newEnv(t, nil)
	path := write(t, env, "it's a key", knownKey)
	for _, mode := range []fs.FileMode{0o644, 0o640, 0o602} {
		require.NoError(t, os.Chmod(path, mode))
		_, err := Open(t.Context(), "file:"+path, env)
		require.ErrorContains(t, err, "chmod 600")
		_, fix, _ := strings.Cut(err.Error(), "run: ")
		require.NoError(t, exec.Command("sh", "-c", fix).Run())
		mustOpen(t, "file:"+path, env)
	}
	require.NoError(t, os.Chmod(path, 0o400))
	mustOpen(t, "file:"+path, env)
}

func TestCreateMakesAPrivateFileAndNeverOverwrites(t *testing.T) {
	path := filepath.Join(t.TempDir(), "keys", "signer.hex")
	address, err := Create(path)
	require.NoError(t, err)
	stat, err := os.Stat(path)
	require.NoError(t, err)
	require.Equal(t, fs.FileMode(0o600), stat.Mode())

	_, err = Create(path)
	require.ErrorIs(t, err, fs.ErrExist)
	require.Equal(t, address, mustOpen(t, "file:"+path, Env{}).Address())
}

func TestAMissingKeyIsAnErrorAndIsNotReplaced(t *testing.T) {
	env := newEnv(t, nil)
	_, err := Open(t.Context(), "file:signer.hex", env)
	require.ErrorIs(t, err, fs.ErrNotExist)
	require.ErrorContains(t, err, "fishnet-rpc key create")
	require.NoFileExists(t, env.path("signer.hex"))
}

func TestErrorsSayWhatIsWrongAndShowNoSecret(t *testing.T) {
	env := newEnv(t, map[string]string{"note": "hunter2"})
	write(t, env, "short", knownKey[:62])
	write(t, env, "words", "hunter2")
	write(t, env, "zero", strings.Repeat("0", 64))
	write(t, env, "huge", strings.Repeat(knownKey, 2000))
	const onToken = "pkcs11:token=t;object=k?module-path=m.so"
	cases := map[string]string{
		"":                                     "file:PATH",
		knownKey:                               "file:PATH",
		"hunter2:x":                            "file:PATH",
		"file:":                                "is a directory",
		"file:0x" + knownKey:                   "no such file",
		"file:short":                           "64 hex digits",
		"file:words":                           "64 hex digits",
		"file:zero":                            "outside the range",
		"file:huge":                            "too large",
		"vault:note":                           "64 hex digits",
		"vault:" + knownKey:                    "name is 1 to 63",
		"keystore:k.json":                      "exactly one of password-file, password-vault",
		"keystore:k.json;password=hunter2":     "exactly one of",
		"keystore:k.json?password=hunter2":     "attribute 1",
		"keystore:k?password-file=hunter2":     "the file that password-file names",
		"keystore:words?password-file=words":   "not a go-ethereum keystore",
		"awskms:":                              "must name a key",
		"awskms:alias/a?secret-key=hunter2":    "not one of region, profile, endpoint",
		"awskms:alias/a?region=a&region=other": "region twice",
	}
	if token.Built {
		for uri, want := range map[string]string{
			onToken:                        "exactly one of pin-source",
			onToken + "&pin-value=hunter2": "there is no module",
			onToken + "&pin-value=hunter2&pin-vault=note":               "exactly one of",
			onToken + "&pin-value=x&hunter2":                            "attribute 5",
			onToken + "&pin-value=hunter2%":                             "bad escape",
			onToken + "&pin-value=":                                     "no value",
			onToken + ",pin-value=hunter2":                              "separate attributes",
			onToken + "&pin-source=hunter2":                             "the file that pin-source names",
			"pkcs11:token=t;object=k?pin-value=hunter2":                 "needs module-path",
			"pkcs11:token=t?module-path=m&pin-value=hunter2":            "to pick a key",
			"pkcs11:id=%01?module-path=m&pin-value=hunter2":             "to pick a token",
			"pkcs11:token=t;id=%01?module-path=words&pin-value=hunter2": "does not load",
		} {
			cases[uri] = want
		}
	}
	for uri, want := range cases {
		_, err := Open(t.Context(), uri, env)
		if assert.ErrorContains(t, err, want, uri) {
			assert.NotContains(t, err.Error(), "hunter2", uri)
			assert.NotContains(t, err.Error(), knownKey[:16], uri)
		}
	}
}

func TestAVaultKeyIsMadeAndUsedWithoutAFile(t *testing.T) {
	env := newEnv(t, map[string]string{"known": "0x" + knownKey})
	require.Equal(t, knownAddress, mustOpen(t, "vault:known", env).Address())
	require.NoError(t, Generate(t.Context(), "vault:fresh", env))
	requireSigns(t, mustOpen(t, "vault:fresh", env))

	_, err := Open(t.Context(), "vault:known", Env{})
	require.ErrorIs(t, err, errNoVault)
}

func TestAKeystoreWrittenByCastOpens(t *testing.T) {
	t.Parallel()
	env := newEnv(t, map[string]string{"right": "correct horse", "wrong": "hunter2"})
	output, err := exec.Command(testchain.Foundry(t, "cast"), "wallet", "import", "signer.json",
		"--keystore-dir", env.Dir, "--private-key", knownKey, "--unsafe-password", "correct horse").CombinedOutput()
	require.NoError(t, err, "%s", output)
	require.NoError(t, os.Chmod(env.path("signer.json"), 0o600))
	write(t, env, "password", "correct horse\r\n")

	require.Equal(t, knownAddress, mustOpen(t, "keystore:signer.json?password-file=password", env).Address())
	require.Equal(t, knownAddress, mustOpen(t, "keystore:signer.json?password-vault=right", env).Address())
	_, err = Open(t.Context(), "keystore:signer.json?password-vault=wrong", env)
	require.ErrorContains(t, err, "wrong password")

	good := read(t, env.path("signer.json"))
	for want, content := range map[string]string{
		"is damaged":    strings.Replace(good, `"salt"`, `"pepper"`, 1), // the library panics on this
		"at most 1 GiB": strings.Replace(good, `"n":8192`, `"n":1073741824`, 1),
	} {
		write(t, env, "bad.json", content)
		_, err = Open(t.Context(), "keystore:bad.json?password-vault=right", env)
		require.ErrorContains(t, err, want)
	}
}

func TestCastReadsAGeneratedKeystore(t *testing.T) {
	t.Parallel()
	env := newEnv(t, nil)
	password := write(t, env, "password", "correct horse")
	require.NoError(t, Generate(t.Context(), "keystore:signer.json?password-file=password", env))
	output, err := exec.Command(testchain.Foundry(t, "cast"), "wallet", "address",
		"--keystore", env.path("signer.json"), "--password-file", password).Output()
	require.NoError(t, err)
	require.Contains(t, read(t, env.path("signer.json")), strings.ToLower(string(output[2:42])))
}

func TestAClosedKeyAndAnEndedContextSignNothing(t *testing.T) {
	key := mustOpen(t, "vault:known", newEnv(t, map[string]string{"known": knownKey}))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := key.SignDigest(ctx, trialDigest)
	require.ErrorIs(t, err, context.Canceled)
	require.NoError(t, key.Close())
	_, err = key.SignDigest(t.Context(), trialDigest)
	require.ErrorIs(t, err, errClosed)
}

func derSignature(r, s *big.Int) []byte {
	der, _ := asn1.Marshal(struct{ R, S *big.Int }{r, s})
	return der
}

func TestEitherSGivesTheSignatureThatGoEthereumMakes(t *testing.T) {
	private, err := crypto.HexToECDSA(knownKey)
	require.NoError(t, err)
	short := 0
	for i := range 400 {
		digest := crypto.Keccak256Hash(fmt.Append(nil, i))
		want, err := crypto.Sign(digest[:], private)
		require.NoError(t, err)
		want[64] += 27
		if want[0] == 0 || want[32] == 0 {
			short++
		}
		r, low := new(big.Int).SetBytes(want[:32]), new(big.Int).SetBytes(want[32:64])
		for _, s := range []*big.Int{low, new(big.Int).Sub(private.Params().N, low)} {
			got, err := ethereumSignature(knownAddress, digest, derSignature(r, s))
			require.NoError(t, err)
			require.Equal(t, want, got)
		}
	}
	require.Positive(t, short, "no case had a leading zero")
}

func TestANonsenseSignatureIsDiscarded(t *testing.T) {
	one, huge := big.NewInt(1), new(big.Int).Lsh(big.NewInt(1), 300)
	for _, der := range [][]byte{
		nil, []byte("not DER"), derSignature(one, one), derSignature(one, new(big.Int)),
		derSignature(big.NewInt(-1), one), derSignature(huge, one), derSignature(one, huge),
	} {
		signature, err := ethereumSignature(knownAddress, trialDigest, der)
		require.Error(t, err)
		require.Nil(t, signature)
	}
}

func TestASilentBackendIsGivenUpOnEvenWithoutADeadline(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		key := &remoteKey{sign: func(ctx context.Context, _ []byte) ([]byte, error) {
			<-ctx.Done()
			return nil, ctx.Err()
		}}
		_, err := key.SignDigest(t.Context(), trialDigest)
		require.ErrorIs(t, err, context.DeadlineExceeded)
	})
}

func TestBackendsAccountsForEveryScheme(t *testing.T) {
	have, lack := Backends()
	for scheme := range keyBackends {
		require.Contains(t, append(have, lack...), scheme)
	}
	for scheme := range approvalBackends {
		require.Contains(t, append(have, lack...), scheme)
	}
	for _, scheme := range lack {
		_, _, err := OpenApprover(t.Context(), scheme+":key", testTTL, Env{})
		require.ErrorContains(t, err, "has no "+scheme+": backend")
	}
}

func BenchmarkSignWithAFileKey(b *testing.B) {
	key := mustOpen(b, "vault:known", newEnv(b, map[string]string{"known": knownKey}))
	for b.Loop() {
		_, _ = key.SignDigest(b.Context(), trialDigest)
	}
}
