// Package keeper runs the relays, and tells other modules what is in their histories.
package keeper

import (
	"context"

	"cosmossdk.io/collections"
	corestore "cosmossdk.io/core/store"
	"github.com/cosmos/cosmos-sdk/codec"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/modkit"
	"github.com/wowbridge/wowbridge/x/hostclock"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

type (
	// heightKey is a relay and a source height.
	heightKey = collections.Pair[uint64, uint32]
	// medianKey is a relay, a commitment's last median time and its last height.
	medianKey = collections.Triple[uint64, uint32, uint32]
	// depositKey is a relay and a Relayer.
	depositKey = collections.Pair[uint64, sdk.AccAddress]
	// evidenceKey is a relay and an evidence id.
	evidenceKey = collections.Pair[uint64, string]
)

// Keeper holds the state of every relay.
type Keeper struct {
	vault     modkit.Vault
	authority string

	params     collections.Item[types.Params]
	clock      hostclock.Clock
	relayCount collections.Sequence
	relays     collections.Map[uint64, types.Relay]

	// history keeps each commitment under its last height.
	history         collections.Map[heightKey, types.Commitment]
	historyByMedian collections.KeySet[medianKey]

	submissionCount collections.Sequence
	// pending and windows are keyed by relay.
	pending collections.Map[uint64, types.Submission]
	windows hostclock.Timers[uint64]

	deposits collections.Map[depositKey, types.Deposit]

	evidence collections.Map[evidenceKey, types.Evidence]
	expiries hostclock.Timers[evidenceKey]
}

// NewKeeper returns the keeper. The authority may change the module's settings, and nothing else.
func NewKeeper(cdc codec.BinaryCodec, store corestore.KVStoreService, bank types.BankKeeper, authority string) (*Keeper, error) {
	schema, prefix := collections.NewSchemaBuilder(store), collections.NewPrefix[int]
	id, u32 := collections.Uint64Key, collections.Uint32Key
	evidenceCodec := collections.PairKeyCodec(id, collections.StringKey)
	k := &Keeper{
		vault:     modkit.Vault{Bank: bank, Module: types.ModuleName},
		authority: authority,

		params:          collections.NewItem(schema, prefix(0), "params", codec.CollValue[types.Params](cdc)),
		clock:           hostclock.NewClock(schema, prefix(1)),
		relayCount:      collections.NewSequence(schema, prefix(2), "relay_count"),
		relays:          collections.NewMap(schema, prefix(3), "relays", id, codec.CollValue[types.Relay](cdc)),
		history:         collections.NewMap(schema, prefix(4), "history", collections.PairKeyCodec(id, u32), codec.CollValue[types.Commitment](cdc)),
		historyByMedian: collections.NewKeySet(schema, prefix(5), "history_by_median", collections.TripleKeyCodec(id, u32, u32)),
		submissionCount: collections.NewSequence(schema, prefix(6), "submission_count"),
		pending:         collections.NewMap(schema, prefix(7), "pending", id, codec.CollValue[types.Submission](cdc)),
		windows:         hostclock.NewTimers(schema, 8, "windows", id),
		deposits:        collections.NewMap(schema, prefix(9), "deposits", collections.PairKeyCodec(id, sdk.AccAddressKey), codec.CollValue[types.Deposit](cdc)),
		evidence:        collections.NewMap(schema, prefix(10), "evidence", evidenceCodec, codec.CollValue[types.Evidence](cdc)),
		expiries:        hostclock.NewTimers(schema, 11, "expiries", evidenceCodec),
	}
	_, err := schema.Build()
	return k, err
}

// Now reads the host's clocks.
func (k *Keeper) Now(ctx context.Context) (hostclock.Time, error) { return k.clock.Now(ctx) }

// Relay returns a relay, or types.ErrRelayNotFound.
func (k *Keeper) Relay(ctx context.Context, relayID uint64) (types.Relay, error) {
	return modkit.Get(ctx, k.relays, relayID, types.ErrRelayNotFound, "relay %d", relayID)
}
