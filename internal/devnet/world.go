package devnet

import (
	"context"
	"crypto/ecdsa"
	"crypto/rand"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"text/template"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"

	"github.com/fishnet-rpc/fishnet/contracts"
	"github.com/fishnet-rpc/fishnet/internal/config"
	"github.com/fishnet-rpc/fishnet/internal/devnet/fixtures"
	"github.com/fishnet-rpc/fishnet/internal/keys"
	"github.com/fishnet-rpc/fishnet/internal/setup"
)

//go:embed fishnet.toml.tmpl
var configTemplate string

const ethUSD = 2500

// world is what a playground has deployed, and its tokens. It is kept beside the keys, so that a
// second run in the same directory goes on where the first stopped.
type world struct {
	ChainID       uint64         `json:"chain_id"`
	Wallet        common.Address `json:"wallet"`
	Recipient     common.Address `json:"recipient"`
	USDC          common.Address `json:"usdc"`
	WETH          common.Address `json:"weth"`
	Router        common.Address `json:"router"`
	ETHFeed       common.Address `json:"eth_feed"`
	USDCFeed      common.Address `json:"usdc_feed"`
	AgentToken    string         `json:"agent_token"`
	OperatorToken string         `json:"operator_token"`
}

// home is a playground's directory.
type home string

func (h home) config() string { return filepath.Join(string(h), "fishnet.toml") }

func (h home) secret(name string) string { return filepath.Join(string(h), "keys", name) }

// claim makes sure that the directory is a playground's, or holds nothing that one would write. The
// owner's key is made first and so marks it: `init` never writes a file of that name.
func (h home) claim() (*ecdsa.PrivateKey, error) {
	const marker = "dev-owner.hex"
	if _, err := os.Stat(h.secret(marker)); errors.Is(err, fs.ErrNotExist) {
		for _, name := range []string{"fishnet.toml", "keys", "data", "chain"} {
			if _, err := os.Lstat(filepath.Join(string(h), name)); err == nil {
				return nil, fmt.Errorf("%s has a %s that dev did not make, and dev overwrites nothing; choose another --dir", h, name)
			}
		}
	}
	if err := os.MkdirAll(h.secret(""), 0o700); err != nil {
		return nil, err
	}
	return h.key(marker)
}

func (h home) key(name string) (*ecdsa.PrivateKey, error) {
	if _, err := keys.Create(h.secret(name)); err != nil && !errors.Is(err, fs.ErrExist) {
		return nil, err
	}
	return crypto.LoadECDSA(h.secret(name))
}

// world returns the one that an earlier run left on this chain, or else builds one.
func (h home) world(ctx context.Context, o *owner) (w world, err error) {
	saved, err := os.ReadFile(h.secret("dev.json"))
	if errors.Is(err, fs.ErrNotExist) {
		return h.build(ctx, o)
	}
	if err == nil {
		err = json.Unmarshal(saved, &w)
	}
	if err != nil {
		return w, fmt.Errorf("read the earlier playground: %w", err)
	}
	code, err := o.node.CodeAt(ctx, w.Wallet, nil)
	if err == nil && (len(code) == 0 || w.ChainID != o.chainID.Uint64()) {
		err = fmt.Errorf("%s holds a playground whose wallet is not on this chain; remove that directory, or choose another --dir", h)
	}
	return w, err
}

func (h home) build(ctx context.Context, o *owner) (w world, err error) {
	signer, signerErr := h.key("signer.hex")
	relayer, relayerErr := h.key("relayer.hex")
	if err := errors.Join(signerErr, relayerErr, o.fund(ctx)); err != nil {
		return w, err
	}
	token, feed := fixtures.NewTestToken(), fixtures.NewTestFeed()
	w.ChainID = o.chainID.Uint64()
	w.Wallet = o.deploy(ctx, contracts.FishnetWalletMetaData.Bin,
		contracts.NewFishnetWallet().PackConstructor(o.address(), crypto.PubkeyToAddress(signer.PublicKey)))
	w.USDC = o.deploy(ctx, fixtures.TestTokenMetaData.Bin, token.PackConstructor("USD Coin", "USDC", 6))
	w.WETH = o.deploy(ctx, fixtures.TestTokenMetaData.Bin, token.PackConstructor("Wrapped Ether", "WETH", 18))
	w.Router = o.deploy(ctx, fixtures.TestRouterMetaData.Bin, fixtures.NewTestRouter().PackConstructor(w.WETH, w.USDC, units(ethUSD, 6)))
	w.ETHFeed = o.deploy(ctx, fixtures.TestFeedMetaData.Bin, feed.PackConstructor("ETH / USD", 8, units(ethUSD, 8)))
	w.USDCFeed = o.deploy(ctx, fixtures.TestFeedMetaData.Bin, feed.PackConstructor("USDC / USD", 8, units(1, 8)))
	o.send(ctx, w.USDC, nil, token.PackMint(w.Wallet, units(10_000, 6)))
	o.send(ctx, w.Wallet, units(10, 18), nil)
	o.send(ctx, crypto.PubkeyToAddress(relayer.PublicKey), units(10, 18), nil)
	if o.err != nil {
		return w, fmt.Errorf("set up the chain: %w", o.err)
	}
	_, _ = rand.Read(w.Recipient[:]) // never fails

	fields := map[string]any{"Format": config.Format, "World": &w}
	w.AgentToken, fields["AgentHash"] = setup.NewToken(setup.AgentPrefix)
	w.OperatorToken, fields["OperatorHash"] = setup.NewToken(setup.OperatorPrefix)
	var text strings.Builder
	if err := template.Must(template.New("").Parse(configTemplate)).Execute(&text, fields); err != nil {
		return w, err
	}
	saved, _ := json.MarshalIndent(w, "", "  ") // plain values cannot fail
	if err := os.WriteFile(h.config(), []byte(text.String()), 0o600); err != nil {
		return w, err
	}
	return w, os.WriteFile(h.secret("dev.json"), saved, 0o600)
}
