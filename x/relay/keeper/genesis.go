package keeper

import (
	"context"
	"errors"
	"fmt"

	"cosmossdk.io/collections"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

// InitGenesis loads a valid genesis state and rebuilds the indexes and timers. x/challenge must
// be loaded first.
func (k *Keeper) InitGenesis(ctx context.Context, genesis *types.GenesisState) error {
	return errors.Join(
		k.params.Set(ctx, genesis.Params),
		k.clock.Resume(ctx, genesis.HostHeight),
		k.relayCount.Set(ctx, uint64(len(genesis.Relays))),
		k.submissionCount.Set(ctx, genesis.LastSubmissionId),
		modkit.ImportEach(ctx, genesis.Relays, func(ctx context.Context, relay types.Relay) error {
			return k.relays.Set(ctx, relay.Id, relay)
		}),
		modkit.ImportEach(ctx, genesis.History, k.appendCommitment),
		modkit.ImportEach(ctx, genesis.Submissions, k.addSubmission),
		modkit.ImportEach(ctx, genesis.Contests, k.importContest),
		modkit.ImportEach(ctx, genesis.Cuts, k.addCut),
		modkit.ImportEach(ctx, genesis.Standings, func(ctx context.Context, standing types.Standing) error {
			return k.standings.Set(ctx, standing.RelayId, standing)
		}),
		modkit.ImportEach(ctx, genesis.Deposits, k.importDeposit),
		modkit.ImportEach(ctx, genesis.Evidence, k.setEvidence),
		modkit.ImportEach(ctx, genesis.Submissions, k.pauseIfDeep),
	)
}

// importContest refuses a contest that neither a dispute nor a timer would ever end.
func (k *Keeper) importContest(ctx context.Context, contest types.Contest) error {
	dispute, err := k.disputes.Dispute(ctx, contest.DisputeId)
	if err != nil {
		return err
	}
	waits := contest.TakeoverEnd != nil
	if waits && !isInconclusive(dispute) {
		return fmt.Errorf("dispute %d has left nothing to take over", dispute.Id)
	}
	if waits != (dispute.Phase == challengetypes.PhaseOver) || dispute.Claim.Judge != types.ModuleName || dispute.Claim.Subject != contest.Submission.Id ||
		dispute.Defender != contest.Submission.Relayer || dispute.Challenger != contest.Challenger {
		return fmt.Errorf("dispute %d is over, or is about something else", dispute.Id)
	}
	return k.addContest(ctx, contest)
}

func (k *Keeper) importDeposit(ctx context.Context, deposit types.Deposit) error {
	relayer, err := k.vault.Payee("relayer", deposit.Relayer)
	if err != nil {
		return err
	}
	return k.deposits.Set(ctx, collections.Join(deposit.RelayId, relayer), deposit)
}

// ExportGenesis returns the module's state.
func (k *Keeper) ExportGenesis(ctx context.Context) (*types.GenesisState, error) {
	now, err := k.Now(ctx)
	genesis := &types.GenesisState{HostHeight: now.Height}
	return genesis, errors.Join(err,
		modkit.ExportItem(ctx, k.params, &genesis.Params),
		modkit.ExportItem(ctx, collections.Item[uint64](k.submissionCount), &genesis.LastSubmissionId),
		modkit.ExportValues(ctx, k.relays, &genesis.Relays),
		modkit.ExportValues(ctx, k.history, &genesis.History),
		modkit.ExportValues(ctx, k.submissions, &genesis.Submissions),
		modkit.ExportValues(ctx, k.contests, &genesis.Contests),
		modkit.ExportValues(ctx, k.cuts, &genesis.Cuts),
		modkit.ExportValues(ctx, k.standings, &genesis.Standings),
		modkit.ExportValues(ctx, k.deposits, &genesis.Deposits),
		modkit.ExportValues(ctx, k.evidence, &genesis.Evidence),
	)
}
