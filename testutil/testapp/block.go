package testapp

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"time"

	abci "github.com/cometbft/cometbft/abci/types"
	cryptoenc "github.com/cometbft/cometbft/crypto/encoding"
	cmtproto "github.com/cometbft/cometbft/proto/tendermint/types"
	cmttypes "github.com/cometbft/cometbft/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"
)

// header is what the harness keeps of a block.
type header struct {
	height int64
	time   time.Time
	hash   []byte
}

// next returns the header of the following block. As on a real chain, its hash depends on all
// earlier blocks and on its own transactions.
func (h header) next(dt time.Duration, txs [][]byte) header {
	next := header{height: h.height + 1, time: h.time.Add(dt)}
	hash := sha256.Sum256(fmt.Appendf(nil, "%x %d %d %x", h.hash, next.height, next.time.UnixNano(), cmttypes.ToTxs(txs).Hash()))
	next.hash = hash[:]
	return next
}

// Height returns the height of the last block.
func (c *Chain) Height() int64 { return c.last.height }

// Now returns the time of the last block.
func (c *Chain) Now() time.Time { return c.last.time }

// BlockHash returns the header hash of the last block.
func (c *Chain) BlockHash() []byte { return bytes.Clone(c.last.hash) }

// AfterBlock runs check after every later block. It is the place for invariants.
func (c *Chain) AfterBlock(check func()) { c.afterBlock = append(c.afterBlock, check) }

// NextBlock commits an empty block, dt after the last. The result holds the block's events.
func (c *Chain) NextBlock(dt time.Duration) Result {
	c.t.Helper()
	return Result{Events: c.commit(c.last.next(dt, nil), nil).Events}
}

// NextBlockWithEvidence is NextBlock for a block in which CometBFT reports misbehaviour of validators.
func (c *Chain) NextBlockWithEvidence(dt time.Duration, evidence ...abci.Misbehavior) Result {
	c.t.Helper()
	return Result{Events: c.commit(c.last.next(dt, nil), nil, evidence...).Events}
}

// Advance commits that many empty blocks, evenly spread, the last exactly d from now. The result
// holds the events of them all.
func (c *Chain) Advance(d time.Duration, blocks int) Result {
	c.t.Helper()
	require.Positive(c.t, blocks, "time passes only with a block")
	var all Result
	end := c.Now().Add(d)
	for left := blocks; left > 0; left-- {
		all.Events = append(all.Events, c.NextBlock(end.Sub(c.Now())/time.Duration(left)).Events...)
	}
	return all
}

// Write commits a block that starts with write changing the state directly, with no gas limit. It is
// for set-up that would take too many transactions. The result holds the events of both.
func (c *Chain) Write(write func(ctx sdk.Context)) Result {
	c.t.Helper()
	next := c.last.next(c.interval, nil)
	stores := c.App.CommitMultiStore().CacheMultiStore()
	ctx := c.newContext(stores, next)
	write(ctx)
	stores.Write()
	return Result{Events: append(ctx.EventManager().ABCIEvents(), c.commit(next, nil).Events...)}
}

// commit runs one block, signed and proposed by the validator.
func (c *Chain) commit(next header, txs [][]byte, evidence ...abci.Misbehavior) *abci.ResponseFinalizeBlock {
	c.t.Helper()
	require.False(c.t, next.time.Before(c.last.time), "time cannot go back")
	req := &abci.RequestFinalizeBlock{
		Height:          next.height,
		Time:            next.time,
		Hash:            next.hash,
		Txs:             txs,
		Misbehavior:     evidence,
		ProposerAddress: c.validator.Address,
	}
	if isFirst := c.last.hash == nil; !isFirst && c.validator.Power > 0 {
		req.DecidedLastCommit.Votes = []abci.VoteInfo{{Validator: c.validator, BlockIdFlag: cmtproto.BlockIDFlagCommit}}
	}
	res, err := c.App.FinalizeBlock(req)
	require.NoError(c.t, err, "the chain halted at height %d", next.height)
	_, err = c.App.Commit()
	require.NoError(c.t, err)

	c.last = next
	c.updatePower(res.ValidatorUpdates)
	for _, check := range c.afterBlock {
		check()
	}
	return res
}

func (c *Chain) updatePower(updates []abci.ValidatorUpdate) {
	c.t.Helper()
	for _, update := range updates {
		key, err := cryptoenc.PubKeyFromProto(update.PubKey)
		require.NoError(c.t, err)
		if bytes.Equal(key.Address(), c.validator.Address) {
			c.validator.Power = update.Power
		}
	}
}
