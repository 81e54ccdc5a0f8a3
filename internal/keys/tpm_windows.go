package keys

import (
	"context"
	"errors"
)

const tpmBuilt = false

var errNoTPM = errors.New("fishnet-rpc has no tpm: backend on Windows")

func openTPM(context.Context, string, Env) (approvalKey, error) { return approvalKey{}, errNoTPM }

func generateTPM(context.Context, string, Env) error { return errNoTPM }
