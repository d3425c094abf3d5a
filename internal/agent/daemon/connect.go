package daemon

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"strings"

	"cosmossdk.io/math"
	"github.com/cometbft/cometbft/libs/bytes"
	rpcclient "github.com/cometbft/cometbft/rpc/client"
	coretypes "github.com/cometbft/cometbft/rpc/core/types"
	"github.com/cosmos/cosmos-sdk/client"
	clienttx "github.com/cosmos/cosmos-sdk/client/tx"
	"github.com/cosmos/cosmos-sdk/crypto/keyring"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/client/failover"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/files/textfile"
)

// Connection holds an agent's signing key and its client of the host chain.
type Connection struct {
	Host   *host.Client
	Sender *host.Sender
	// Keyring holds the one key, unlocked, in memory.
	Keyring keyring.Keyring

	conn   client.Context
	config Config
	// hosts is nil if there is only one host node.
	hosts *failover.Hosts
	// nodePrice is the gas price that the node asked in CheckChain.
	nodePrice math.LegacyDec
}

// Connect unlocks the key, asking input for a passphrase if need be. It does not contact the node. No
// request outlasts ctx.
func Connect(ctx context.Context, home string, config Config, input io.Reader) (*Connection, error) {
	ring, err := unlock(home, config, input)
	if err != nil {
		return nil, err
	}
	c := &Connection{Keyring: ring, config: config}
	rpc, err := c.dialHosts()
	if err != nil {
		return nil, err
	}
	c.conn = app.DefaultEncoding().ClientContext().WithClient(boundRPC{rpc, ctx}).WithChainID(config.ChainID).WithKeyring(ring)
	c.Host = host.New(c.conn)
	c.Sender, err = c.Host.SenderWith(clienttx.Factory{}.WithTxConfig(c.conn.TxConfig).WithKeybase(ring).
		WithChainID(config.ChainID).WithFromName(config.From).WithGasPrices(config.GasPrices.price.String()))
	if err != nil {
		return nil, err
	}
	if !config.GasPrices.IsGiven() {
		c.Sender.PayNodePrice(config.priceCap())
	}
	c.Sender.SetMaxGasPrice(config.MaxGasPrice.price.AmountOf(app.NativeDenom))
	return c, nil
}

// boundRPC gives each query a context that can end it, because the SDK's client passes none.
type boundRPC struct {
	client.CometRPC
	ctx context.Context
}

func (b boundRPC) ABCIQueryWithOptions(_ context.Context, path string, data bytes.HexBytes, opts rpcclient.ABCIQueryOptions) (*coretypes.ResultABCIQuery, error) {
	return b.CometRPC.ABCIQueryWithOptions(b.ctx, path, data, opts)
}

// unlock copies the key to memory, so that no later signature waits for a prompt or a desktop's keychain.
func unlock(home string, config Config, input io.Reader) (keyring.Keyring, error) {
	if config.PassphraseFile != "" {
		passphrase, err := textfile.Read(config.PassphraseFile)
		if err != nil {
			return nil, fmt.Errorf("passphrase_file: %w", err)
		}
		input = strings.NewReader(strings.TrimRight(passphrase, "\n") + "\n")
	}
	codec := app.DefaultEncoding().Codec
	stored, err := keyring.New(sdk.KeyringServiceName(), config.KeyringBackend, home, input, codec)
	if err != nil {
		return nil, fmt.Errorf("open the keyring: %w", err)
	}
	key, err := host.PrivateKey(stored, config.From)
	if errors.Is(err, sdkerrors.ErrKeyNotFound) {
		return nil, fmt.Errorf("the %s keyring has no key %q; `wowd keys list` shows yours", config.KeyringBackend, config.From)
	} else if err != nil {
		return nil, err
	}
	ring := keyring.NewInMemory(codec)
	return ring, ring.ImportPrivKeyHex(config.From, hex.EncodeToString(key.Bytes()), key.Type())
}

// CheckChain returns a fatal error if the host node is on another chain, or asks too high a gas price. If there
// are several nodes, it checks the one that failover chooses.
func (c *Connection) CheckChain(ctx context.Context) error {
	if c.hosts != nil {
		c.hosts.CheckHealth(ctx)
		if err := c.hosts.AllFailedWith(failover.ErrWrongChain); err != nil {
			return fatal{fmt.Errorf("host: %w", err)}
		}
	}
	status, err := c.conn.Client.Status(ctx)
	if err != nil {
		return fmt.Errorf("reach the host node: %w", err)
	}
	if actual := status.NodeInfo.Network; actual != c.config.ChainID {
		return fatal{fmt.Errorf("the host node is on chain %q, not %q", actual, c.config.ChainID)}
	}
	if err := c.Host.CheckSynced(ctx); err != nil {
		return err
	}
	if c.nodePrice, err = c.Host.GasPrice(ctx); err != nil {
		return err
	}
	if prices := c.config.GasPrices; !prices.IsGiven() {
		err = c.config.priceCap().CheckPrice(c.nodePrice)
	} else if prices.price.AmountOf(app.NativeDenom).LT(c.nodePrice) {
		err = fmt.Errorf("gas_prices: the host node wants at least %s", host.FormatPrice(c.nodePrice))
	}
	if err != nil {
		return fatal{err}
	}
	return nil
}

// fatal marks an error in the settings, which waiting will not fix.
type fatal struct{ error }

func (f fatal) Unwrap() error { return f.error }
