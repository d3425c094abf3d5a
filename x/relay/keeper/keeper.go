// Package keeper runs the relays, and tells other modules what is in their histories.
package keeper

import (
	"context"
	"errors"

	"cosmossdk.io/collections"
	corestore "cosmossdk.io/core/store"
	"github.com/cosmos/cosmos-sdk/codec"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/x/hostclock"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

type (
	// heightKey is a relay and a source height.
	heightKey = collections.Pair[uint64, uint32]
	// medianKey is a relay, a commitment's last median time and its last height.
	medianKey = collections.Triple[uint64, uint32, uint32]
	// numberKey is a relay and the number of a submission or a cut.
	numberKey = collections.Pair[uint64, uint64]
	// depositKey is a relay and a Relayer.
	depositKey = collections.Pair[uint64, sdk.AccAddress]
	// evidenceKey is a relay and an evidence id.
	evidenceKey = collections.Pair[uint64, string]
)

// Keeper holds the state of every relay.
type Keeper struct {
	vault     modkit.Vault
	disputes  types.ChallengeKeeper
	authority string
	verifier  verifier

	params     collections.Item[types.Params]
	clock      modkit.Clock
	relayCount collections.Sequence
	relays     collections.Map[uint64, types.Relay]

	// history keeps each commitment under its last height.
	history         collections.Map[heightKey, types.Commitment]
	historyByMedian collections.KeySet[medianKey]
	// unproven has the keys of the commitments that were accepted without evidence.
	unproven collections.KeySet[heightKey]

	submissionCount collections.Sequence
	submissions     collections.Map[numberKey, types.Submission]
	windows         modkit.Timers[numberKey]
	standings       collections.Map[uint64, types.Standing]
	cuts            collections.Map[numberKey, types.Cut]

	contests collections.Map[numberKey, types.Contest]
	// contestRelays gives the relay of each disputed submission.
	contestRelays collections.Map[uint64, uint64]
	takeovers     modkit.Timers[numberKey]

	deposits collections.Map[depositKey, types.Deposit]

	evidence collections.Map[evidenceKey, types.Evidence]
	expiries modkit.Timers[evidenceKey]
}

// NewKeeper returns the keeper, and makes it the Judge of its own disputes. The authority may change the module's
// settings, and nothing else. The generators function must return enough generators for any proof. It must also
// cache them, because it is called for each batch of proofs.
func NewKeeper(
	cdc codec.BinaryCodec, store corestore.KVStoreService, bank types.BankKeeper, disputes types.ChallengeKeeper, authority string,
	generators func() (*bp.Generators, error),
) (*Keeper, error) {
	schema, prefix := collections.NewSchemaBuilder(store), collections.NewPrefix[int]
	id, u32 := collections.Uint64Key, collections.Uint32Key
	numberCodec, evidenceCodec := collections.PairKeyCodec(id, id), collections.PairKeyCodec(id, collections.StringKey)
	k := &Keeper{
		vault:     modkit.Vault{Bank: bank, Module: types.ModuleName},
		disputes:  disputes,
		authority: authority,
		verifier:  verifier{generators: generators},

		params:          collections.NewItem(schema, prefix(paramsPrefix), "params", codec.CollValue[types.Params](cdc)),
		clock:           modkit.NewClock(schema, prefix(clockPrefix)),
		relayCount:      collections.NewSequence(schema, prefix(relayCountPrefix), "relay_count"),
		relays:          collections.NewMap(schema, prefix(relaysPrefix), "relays", id, codec.CollValue[types.Relay](cdc)),
		history:         collections.NewMap(schema, prefix(historyPrefix), "history", collections.PairKeyCodec(id, u32), codec.CollValue[types.Commitment](cdc)),
		historyByMedian: collections.NewKeySet(schema, prefix(historyByMedianPrefix), "history_by_median", collections.TripleKeyCodec(id, u32, u32)),
		submissionCount: collections.NewSequence(schema, prefix(submissionCountPrefix), "submission_count"),
		submissions:     collections.NewMap(schema, prefix(submissionsPrefix), "submissions", numberCodec, codec.CollValue[types.Submission](cdc)),
		windows:         modkit.NewTimers(schema, windowsPrefix, "windows", numberCodec),
		deposits:        collections.NewMap(schema, prefix(depositsPrefix), "deposits", collections.PairKeyCodec(id, sdk.AccAddressKey), codec.CollValue[types.Deposit](cdc)),
		evidence:        collections.NewMap(schema, prefix(evidencePrefix), "evidence", evidenceCodec, codec.CollValue[types.Evidence](cdc)),
		expiries:        modkit.NewTimers(schema, expiriesPrefix, "expiries", evidenceCodec),
		standings:       collections.NewMap(schema, prefix(standingsPrefix), "standings", id, codec.CollValue[types.Standing](cdc)),
		cuts:            collections.NewMap(schema, prefix(cutsPrefix), "cuts", numberCodec, codec.CollValue[types.Cut](cdc)),
		contests:        collections.NewMap(schema, prefix(contestsPrefix), "contests", numberCodec, codec.CollValue[types.Contest](cdc)),
		contestRelays:   collections.NewMap(schema, prefix(contestRelaysPrefix), "contest_relays", id, collections.Uint64Value),
		unproven:        collections.NewKeySet(schema, prefix(unprovenPrefix), "unproven", collections.PairKeyCodec(id, u32)),
		takeovers:       modkit.NewTimers(schema, takeoversPrefix, "takeovers", numberCodec),
	}
	_, err := schema.Build()
	return k, errors.Join(err, disputes.AddJudge(types.ModuleName, judge{k}))
}

// Now reads the host's clocks.
func (k *Keeper) Now(ctx context.Context) (hostclock.Time, error) { return k.clock.Now(ctx) }

// Relay returns a relay, or types.ErrRelayNotFound.
func (k *Keeper) Relay(ctx context.Context, relayID uint64) (types.Relay, error) {
	return modkit.Get(ctx, k.relays, relayID, types.ErrRelayNotFound, "relay %d", relayID)
}
