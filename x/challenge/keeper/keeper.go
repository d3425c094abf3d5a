// Package keeper runs disputes over committed traces. It knows no blockchain and holds no coins.
package keeper

import (
	"context"
	"errors"
	"fmt"

	"cosmossdk.io/collections"
	corestore "cosmossdk.io/core/store"
	"github.com/cosmos/cosmos-sdk/codec"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/challenge/types"
)

// timeoutsPerBlock bounds the end-of-block work. A late move is refused whether or not it has run.
const timeoutsPerBlock = 100

// Keeper holds every dispute.
type Keeper struct {
	judges map[string]types.Judge

	clock     modkit.Clock
	count     collections.Sequence
	disputes  collections.Map[uint64, types.Dispute]
	tags      modkit.TagIndex
	moves     collections.Map[collections.Pair[uint64, uint32], types.Move]
	deadlines modkit.Timers[uint64]
}

// NewKeeper returns the keeper, with no Judge yet.
func NewKeeper(cdc codec.BinaryCodec, store corestore.KVStoreService) (*Keeper, error) {
	schema, prefix, id := collections.NewSchemaBuilder(store), collections.NewPrefix[int], collections.Uint64Key
	k := &Keeper{
		judges:    map[string]types.Judge{},
		clock:     modkit.NewClock(schema, prefix(clockPrefix)),
		count:     collections.NewSequence(schema, prefix(disputeCountPrefix), "count"),
		disputes:  collections.NewMap(schema, prefix(disputesPrefix), "disputes", id, codec.CollValue[types.Dispute](cdc)),
		tags:      modkit.NewTagIndex(schema, prefix(disputeTagsPrefix), "tags"),
		deadlines: modkit.NewTimers(schema, deadlinesPrefix, "deadlines", id),
		moves:     collections.NewMap(schema, prefix(movesPrefix), "moves", collections.PairKeyCodec(id, collections.Uint32Key), codec.CollValue[types.Move](cdc)),
	}
	_, err := schema.Build()
	return k, err
}

// AddJudge registers a Judge under a name. Call it while the app is being assembled.
func (k *Keeper) AddJudge(name string, judge types.Judge) error {
	if _, taken := k.judges[name]; taken {
		return fmt.Errorf("there is a Judge named %q already", name)
	}
	k.judges[name] = judge
	return nil
}

func (k *Keeper) judgeOf(dispute types.Dispute) (types.Judge, error) {
	judge, known := k.judges[dispute.Claim.Judge]
	if !known {
		return nil, types.ErrInvalidDispute.Wrapf("no Judge is named %.40q", dispute.Claim.Judge)
	}
	return judge, nil
}

// Dispute returns a dispute, or types.ErrDisputeNotFound.
func (k *Keeper) Dispute(ctx context.Context, disputeID uint64) (types.Dispute, error) {
	return modkit.Get(ctx, k.disputes, disputeID, types.ErrDisputeNotFound, "dispute %d", disputeID)
}

// store writes a dispute that has no timer running, and starts one unless it is over.
func (k *Keeper) store(ctx context.Context, dispute types.Dispute, oldTags []string) error {
	err := errors.Join(k.disputes.Set(ctx, dispute.Id, dispute), k.tags.Update(ctx, dispute.Id, oldTags, tagsOfDispute(dispute)))
	if dispute.Phase == types.PhaseOver {
		return err
	}
	return errors.Join(err, k.deadlines.Set(ctx, dispute.Id, dispute.Deadline))
}

// EndBlock ends the disputes in which a clock has run out.
func (k *Keeper) EndBlock(ctx context.Context) error {
	now, err := k.clock.Now(ctx)
	if err != nil {
		return err
	}
	return k.deadlines.RunDue(ctx, now, timeoutsPerBlock, k.timeOut)
}
