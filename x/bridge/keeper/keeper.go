// Package keeper runs the pegs: it holds collateral, mints against locks and settles withdrawals.
package keeper

import (
	"cosmossdk.io/collections"
	corestore "cosmossdk.io/core/store"
	"github.com/cosmos/cosmos-sdk/codec"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

type (
	// headKey is a peg and a source address.
	headKey = collections.Pair[uint64, string]
	// queueKey is a denom and a position.
	queueKey = collections.Pair[string, uint64]
	// txKey is a peg and a txid.
	txKey = collections.Pair[uint64, []byte]
	// outputKey is a peg or a bridge, a txid and an output index.
	outputKey = collections.Triple[uint64, []byte, uint32]
	// heightKey is a peg, the height of a block that showed an output or its spend, and that output.
	heightKey = collections.Quad[uint64, uint32, []byte, uint32]
)

// Keeper holds the state of every peg.
type Keeper struct {
	store     corestore.KVStoreService
	bank      types.BankKeeper
	vault     modkit.Vault
	relay     types.RelayKeeper
	issuer    types.Issuer
	authority string

	params   collections.Item[types.Params]
	pegCount collections.Sequence
	pegs     collections.Map[uint64, types.Peg]
	pegTags  modkit.TagIndex

	poolCount  collections.Sequence
	pools      collections.Map[uint64, types.Pool]
	poolTags   modkit.TagIndex
	poolMarket collections.KeySet[marketKey]

	bridgeCount collections.Sequence
	bridges     collections.Map[uint64, types.Bridge]
	bridgeTags  modkit.TagIndex
	market      collections.KeySet[marketKey]
	changes     collections.KeySet[changeKey]
	// heads and queues hold bridge ids. A head stays taken for ever.
	heads         collections.Map[headKey, uint64]
	crossingCount collections.Sequence
	queues        collections.Map[queueKey, uint64]

	withdrawalCount   collections.Sequence
	withdrawals       collections.Map[uint64, types.Withdrawal]
	withdrawalTags    modkit.TagIndex
	withdrawalNumbers collections.Map[[]byte, uint64]

	// outputs is keyed by peg, and heldOutputs by bridge.
	outputs         collections.Map[outputKey, types.Output]
	heldOutputs     collections.KeySet[outputKey]
	partialReports  collections.Map[txKey, types.PartialReport]
	outputsByHeight collections.KeySet[heightKey]
	appliedCuts     collections.Map[uint64, types.CutsApplied]

	deadlines       collections.KeySet[deadlineKey]
	lastDeadlinePeg collections.Item[uint64]
}

// NewKeeper returns the keeper. The authority may change the module's settings, and nothing else.
func NewKeeper(
	cdc codec.BinaryCodec, store corestore.KVStoreService,
	bank types.BankKeeper, relay types.RelayKeeper, issuer types.Issuer, authority string,
) (*Keeper, error) {
	schema, prefix := collections.NewSchemaBuilder(store), collections.NewPrefix[int]
	id, text, raw := collections.Uint64Key, collections.StringKey, collections.BytesKey
	outputCodec, marketCodec := collections.TripleKeyCodec(id, raw, collections.Uint32Key), collections.QuadKeyCodec(id, raw, id, id)
	k := &Keeper{
		store:     store,
		bank:      bank,
		vault:     modkit.Vault{Bank: bank, Module: types.ModuleName},
		relay:     relay,
		issuer:    issuer,
		authority: authority,

		params:            collections.NewItem(schema, prefix(paramsPrefix), "params", codec.CollValue[types.Params](cdc)),
		pegCount:          collections.NewSequence(schema, prefix(pegCountPrefix), "peg_count"),
		pegs:              collections.NewMap(schema, prefix(pegsPrefix), "pegs", id, codec.CollValue[types.Peg](cdc)),
		bridgeCount:       collections.NewSequence(schema, prefix(bridgeCountPrefix), "bridge_count"),
		bridges:           collections.NewMap(schema, prefix(bridgesPrefix), "bridges", id, codec.CollValue[types.Bridge](cdc)),
		bridgeTags:        modkit.NewTagIndex(schema, prefix(bridgeTagsPrefix), "bridge_tags"),
		heads:             collections.NewMap(schema, prefix(headsPrefix), "heads", collections.PairKeyCodec(id, text), collections.Uint64Value),
		crossingCount:     collections.NewSequence(schema, prefix(crossingCountPrefix), "crossing_count"),
		queues:            collections.NewMap(schema, prefix(queuesPrefix), "queues", collections.PairKeyCodec(text, id), collections.Uint64Value),
		withdrawalCount:   collections.NewSequence(schema, prefix(withdrawalCountPrefix), "withdrawal_count"),
		withdrawals:       collections.NewMap(schema, prefix(withdrawalsPrefix), "withdrawals", id, codec.CollValue[types.Withdrawal](cdc)),
		withdrawalTags:    modkit.NewTagIndex(schema, prefix(withdrawalTagsPrefix), "withdrawal_tags"),
		withdrawalNumbers: collections.NewMap(schema, prefix(withdrawalNumbersPrefix), "withdrawal_numbers", raw, collections.Uint64Value),
		outputs:           collections.NewMap(schema, prefix(outputsPrefix), "outputs", outputCodec, codec.CollValue[types.Output](cdc)),
		heldOutputs:       collections.NewKeySet(schema, prefix(heldOutputsPrefix), "held_outputs", outputCodec),
		partialReports:    collections.NewMap(schema, prefix(partialReportsPrefix), "partial_reports", collections.PairKeyCodec(id, raw), codec.CollValue[types.PartialReport](cdc)),
		deadlines:         collections.NewKeySet(schema, prefix(deadlinesPrefix), "deadlines", collections.QuadKeyCodec(id, collections.Int64Key, collections.BoolKey, id)),
		lastDeadlinePeg:   collections.NewItem(schema, prefix(lastDeadlinePegPrefix), "last_deadline_peg", collections.Uint64Value),
		outputsByHeight:   collections.NewKeySet(schema, prefix(outputsByHeightPrefix), "sightings", collections.QuadKeyCodec(id, collections.Uint32Key, raw, collections.Uint32Key)),
		appliedCuts:       collections.NewMap(schema, prefix(appliedCutsPrefix), "applied_cuts", id, codec.CollValue[types.CutsApplied](cdc)),
		pegTags:           modkit.NewTagIndex(schema, prefix(pegTagsPrefix), "peg_tags"),
		market:            collections.NewKeySet(schema, prefix(marketPrefix), "market", marketCodec),
		poolCount:         collections.NewSequence(schema, prefix(poolCountPrefix), "pool_count"),
		pools:             collections.NewMap(schema, prefix(poolsPrefix), "pools", id, codec.CollValue[types.Pool](cdc)),
		poolTags:          modkit.NewTagIndex(schema, prefix(poolTagsPrefix), "pool_tags"),
		poolMarket:        collections.NewKeySet(schema, prefix(poolMarketPrefix), "pool_market", marketCodec),
		changes:           collections.NewKeySet(schema, prefix(changesPrefix), "changes", collections.TripleKeyCodec(id, collections.Int64Key, id)),
	}
	_, err := schema.Build()
	return k, err
}
