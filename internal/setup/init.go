package setup

import (
	"bytes"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/template"

	"github.com/ethereum/go-ethereum/common"

	"github.com/fishnet-rpc/fishnet/internal/config"
	"github.com/fishnet-rpc/fishnet/internal/keys"
	"github.com/fishnet-rpc/fishnet/rpcproxy"
)

//go:embed fishnet.toml.tmpl
var starter string

// Fresh is what Init made. The tokens exist nowhere else.
type Fresh struct {
	Config                    *config.Config
	Signer, Relayer           common.Address
	AgentToken, OperatorToken string
}

// Init writes two keys and a configuration for the chain of the node at rpcURL, which may use
// ${VAR}. It overwrites nothing, and removes what it made if it fails.
func Init(ctx context.Context, dir, rpcURL string) (fresh Fresh, err error) {
	file := filepath.Join(dir, "fishnet.toml")
	signerFile, relayerFile := filepath.Join(dir, "keys", "signer.hex"), filepath.Join(dir, "keys", "relayer.hex")
	for _, name := range []string{file, signerFile, relayerFile} {
		if _, err := os.Lstat(name); err == nil {
			return Fresh{}, fmt.Errorf("%s exists, and init overwrites nothing; choose another directory with --dir", name)
		}
	}
	chainID, err := askChainID(ctx, rpcURL)
	if err != nil {
		return Fresh{}, err
	}
	text, err := fresh.draft(file, chainID, rpcURL)
	if err != nil {
		return Fresh{}, err
	}

	var made creations
	defer func() {
		if err != nil {
			made.undo()
		}
	}()
	if err := made.directory(filepath.Dir(signerFile)); err != nil {
		return Fresh{}, err
	}
	if fresh.Signer, err = made.key(signerFile); err != nil {
		return Fresh{}, err
	}
	if fresh.Relayer, err = made.key(relayerFile); err != nil {
		return Fresh{}, err
	}
	if err := made.file(file, text); err != nil {
		return Fresh{}, err
	}
	return fresh, nil
}

// askChainID learns a node's chain, from a pool that is made for none.
func askChainID(ctx context.Context, rpcURL string) (uint64, error) {
	url, err := config.Secret(rpcURL).Reveal(nil)
	if err != nil {
		return 0, err
	}
	pool, err := rpcproxy.NewPool(0, []string{strings.TrimSpace(url)}, rpcproxy.PoolOptions{})
	if err != nil {
		return 0, errors.New("--rpc must be a node's URL that starts with https://, http://, wss:// or ws://")
	}
	defer pool.Close()
	status := pool.Verify(ctx)[0]
	if status.Err == nil {
		return 0, errors.New("the node says that its chain id is 0; name another with --rpc")
	}
	if status.WrongChain {
		return status.ChainID, nil
	}
	return 0, fmt.Errorf("the node did not give its chain id (%s); check --rpc and the network", describeUpstream(status))
}

// draft makes the tokens and the configuration's text, and proves that the text loads.
func (f *Fresh) draft(file string, chainID uint64, rpcURL string) ([]byte, error) {
	fields := map[string]any{"Format": config.Format, "ChainID": chainID, "RPC": rpcURL}
	f.AgentToken, fields["AgentHash"] = NewToken(AgentPrefix)
	f.OperatorToken, fields["OperatorHash"] = NewToken(OperatorPrefix)
	var text bytes.Buffer
	err := template.Must(template.New("").Parse(starter)).Execute(&text, fields)
	if err == nil {
		f.Config, err = config.Parse(file, text.Bytes(), nil)
	}
	return text.Bytes(), err
}

// creations lists the files and directories that were made, oldest first.
type creations []string

func (c creations) undo() {
	for _, name := range slices.Backward(c) {
		_ = os.Remove(name)
	}
}

func (c *creations) directory(name string) error {
	if _, err := os.Stat(name); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := c.directory(filepath.Dir(name)); err != nil {
		return err
	}
	return c.note(name, os.Mkdir(name, 0o700))
}

func (c *creations) key(name string) (common.Address, error) {
	address, err := keys.Create(name)
	return address, c.note(name, err)
}

// file is private to its owner, because a node's URL often holds an API key.
func (c *creations) file(name string, content []byte) error {
	f, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if c.note(name, err) != nil {
		return err
	}
	_, err = f.Write(content)
	return errors.Join(err, f.Sync(), f.Close())
}

func (c *creations) note(name string, err error) error {
	if err == nil {
		*c = append(*c, name)
	}
	return err
}
