// Package keys tests, through the built binary, where keys may live, what approval gates, and that no secret leaks.
package keys

import (
	"crypto/ecdsa"
	"crypto/rand"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/accounts/keystore"
	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
	"github.com/fishnet-rpc/fishnet/internal/keys/keystest"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

type world struct {
	*rig.World
	t *testing.T
}

// newWorld has a rolling window, so that no test depends on how near midnight is.
func newWorld(t *testing.T) world {
	t.Helper()
	w := rig.New(t)
	w.Set("onchain.limits.spend_window", "rolling_24h")
	w.Set("onchain.typed_data.enabled", true)
	return world{w, t}
}

func (w world) write(name, content string) string {
	w.t.Helper()
	path := filepath.Join(w.Dir, name)
	require.NoError(w.t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// takeKey returns one of the world's keys and removes its file, so that nothing can fall back on it.
func (w world) takeKey(role string) *ecdsa.PrivateKey {
	w.t.Helper()
	key, err := crypto.LoadECDSA(w.KeyFile(role))
	require.NoError(w.t, err)
	require.NoError(w.t, os.Remove(w.KeyFile(role)))
	return key
}

func (w world) moveToKMS(role string) *keystest.KMS {
	kms := keystest.StartKMS(w.t, w.takeKey(role))
	w.Env = append(w.Env, kms.Env()...)
	w.Set("keys."+role, kms.URI())
	return kms
}

// moveToKeystore writes keys/ROLE.json, and returns the key that is in it.
func (w world) moveToKeystore(role, password string) *ecdsa.PrivateKey {
	key := w.takeKey(role)
	sealed, err := keystore.EncryptKey(&keystore.Key{Address: crypto.PubkeyToAddress(key.PublicKey), PrivateKey: key},
		password, keystore.LightScryptN, keystore.LightScryptP)
	require.NoError(w.t, err)
	w.write("keys/"+role+".json", string(sealed))
	return key
}

// pay requires that $10 reach the recipient.
func (w world) pay(s *rig.Server) {
	w.t.Helper()
	before := w.Chain.Balance(w.Recipient)
	s.Mine(w.PayETH("0.004"))
	require.Equal(w.t, before.Add(before, testchain.Ether("0.004")), w.Chain.Balance(w.Recipient))
}

// batch pays $2.
func (w world) batch() map[string]any {
	return map[string]any{"version": "2.0.0", "chainId": hexutil.Uint64(w.Chain.ID), "calls": []rig.Tx{w.PayUSDC("1"), w.PayUSDC("1")}}
}

// submit asks the permit API for $10.
func (w world) submit(s *rig.Server) gjson.Result {
	w.t.Helper()
	_, answer, err := rig.Fetch(http.MethodPost, s.Base+"/onchain/submit", s.Token,
		map[string]any{"target": w.Recipient, "calldata": "0x", "value": testchain.Ether("0.004").String(), "chain_id": w.Chain.ID})
	require.NoError(w.t, err)
	return gjson.Parse(answer)
}

// authorization is a new EIP-3009 transfer of $3.
func (w world) authorization() string {
	var nonce common.Hash
	_, _ = rand.Read(nonce[:])
	return fmt.Sprintf(`{"primaryType":"TransferWithAuthorization",
		"types":{"TransferWithAuthorization":[{"name":"from","type":"address"},{"name":"to","type":"address"},{"name":"value","type":"uint256"},
			{"name":"validAfter","type":"uint256"},{"name":"validBefore","type":"uint256"},{"name":"nonce","type":"bytes32"}],
			"EIP712Domain":[{"name":"name","type":"string"},{"name":"version","type":"string"},{"name":"chainId","type":"uint256"},{"name":"verifyingContract","type":"address"}]},
		"domain":{"name":"USDC","version":"2","chainId":%d,"verifyingContract":%q},
		"message":{"from":%q,"to":%q,"value":"3000000","validAfter":"0","validBefore":"%d","nonce":%q}}`,
		w.Chain.ID, w.USDC.Hex(), w.Wallet.Hex(), w.Recipient.Hex(), time.Now().Add(50*time.Minute).Unix(), nonce.Hex())
}

const signTypedData = "eth_signTypedData_v4"
