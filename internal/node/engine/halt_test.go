package engine_test

import (
	"errors"
	"net"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cometbft/cometbft/crypto/ed25519"
	cmtlog "github.com/cometbft/cometbft/libs/log"
	"github.com/cometbft/cometbft/privval"
	cmtproto "github.com/cometbft/cometbft/proto/tendermint/types"
	cmttypes "github.com/cometbft/cometbft/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/node/engine"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
)

// awaitFailure expects a halt that nobody planned, and the same cause from /health.
func (c *chain) awaitFailure(t *testing.T, want string) {
	t.Helper()
	select {
	case cause := <-c.halted:
		require.ErrorContains(t, cause, "consensus failure: "+want)
		require.NotErrorIs(t, cause, engine.ErrPlannedHalt)
	case <-time.After(time.Minute):
		t.Fatal("the engine has not halted")
	}
	_, err := c.rpc.Health(t.Context())
	require.ErrorContains(t, err, want)
}

func TestAFailedBlockHaltsTheEngineAndItsHealthSaysWhy(t *testing.T) {
	slow.Test(t)
	t.Parallel()
	for want, fault := range map[string]func() error{
		"this node cannot verify proofs": func() error { return errors.New("this node cannot verify proofs") },
		"run block ":                     func() error { panic("a bug") },
	} {
		c := start(t)
		_, err := c.rpc.Health(t.Context())
		require.NoError(t, err)
		c.fault.Store(&fault)
		c.awaitFailure(t, want)
	}
}

// brokenKey fails as CometBFT's key file does when it cannot record a vote.
type brokenKey struct {
	cmttypes.PrivValidator
	broken atomic.Bool
}

func (k *brokenKey) SignVote(chainID string, vote *cmtproto.Vote) error {
	if k.broken.Load() {
		panic(errors.New("no space left on device"))
	}
	return k.PrivValidator.SignVote(chainID, vote)
}

func TestAPanicInsideCometBFTHaltsTheEngine(t *testing.T) {
	slow.Test(t)
	t.Parallel()
	key := &brokenKey{}
	c := start(t, func(setup *engine.Setup) { key.PrivValidator, setup.Validator = setup.Validator, key })
	key.broken.Store(true)
	c.awaitFailure(t, "no space left on device")
}

func TestARemoteSignerSignsBlocksMayRestartAndIsMissedWhenGone(t *testing.T) {
	slow.Test(t)
	t.Parallel()
	free, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	address := free.Addr().String()
	require.NoError(t, free.Close())

	var key cmttypes.PrivValidator
	var signer *privval.SignerServer
	startSigner := func() {
		dial := privval.DialTCPFn(address, 5*time.Second, ed25519.GenPrivKey())
		endpoint := privval.NewSignerDialerEndpoint(cmtlog.NewNopLogger(), dial, privval.SignerDialerEndpointConnRetries(100))
		signer = privval.NewSignerServer(endpoint, chainID, key)
		require.NoError(t, signer.Start())
	}
	c := start(t, func(setup *engine.Setup) {
		key, setup.Validator = setup.Validator, nil
		setup.Config.PrivValidatorListenAddr, setup.SignerTimeout = "tcp://"+address, 8*time.Second
		startSigner()
	})
	status, err := c.rpc.Status(t.Context())
	require.NoError(t, err)
	public, err := key.GetPubKey()
	require.NoError(t, err)
	require.Equal(t, public, status.ValidatorInfo.PubKey)

	require.NoError(t, signer.Stop())
	startSigner()
	c.awaitBlocks(t)
	require.Empty(t, c.halted)

	require.NoError(t, signer.Stop())
	c.awaitFailure(t, "no remote signer has answered on tcp://"+address)
}
