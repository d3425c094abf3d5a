//go:build e2e

package e2e

import (
	"fmt"

	"github.com/cosmos/cosmos-sdk/types/query"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/client/host"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
)

// checkPayments reads the source's blocks and the Hodler's balances. Only then does it ask the peg,
// whose records must tell the same story for each burn.
func (s *soak) checkPayments() {
	l, hodler := s.load, s.load.crosser.Address()
	paid := map[string][]int64{}
	for _, tx := range l.sourceTransactions() {
		for _, out := range tx.TxOut {
			address, _ := s.source.Network.ScriptAddress(out.PkScript)
			paid[address] = append(paid[address], out.Value)
		}
	}
	var burned, inCoins int64
	for _, burn := range l.burns {
		require.LessOrEqual(s.t, total(paid[burn.address]), burn.amount, "the burn to %s was paid too much", burn.address)
		burned, inCoins = burned+burn.amount, inCoins+total(paid[burn.address])
	}
	require.Len(s.t, l.burns, l.crossings)
	require.Equal(s.t, total(l.due)-burned, s.balance(hodler, soakToken), "what was minted, less what was burned")
	account, err := s.chain.Auth.AccountInfo(s.ctx, &authtypes.QueryAccountInfoRequest{Address: hodler})
	require.NoError(s.t, err)
	collateral := s.balance(hodler, app.NativeDenom) - l.firstStake + soakFee*int64(account.Info.Sequence)
	require.Equal(s.t, burned-inCoins, collateral*unitsPerCollateral, "collateral must make up for just what the source did not pay")

	withdrawals, err := s.chain.Withdrawals(s.ctx, bridgetypes.QueryWithdrawalsRequest{})
	require.NoError(s.t, err)
	settled, answered, counts := map[string][]int64{}, map[string]int64{}, map[bridgetypes.WithdrawalStatus]int{}
	for _, w := range withdrawals {
		counts[w.Status]++
		answered[w.Address] += w.Amount.Int64()
		if w.Status == bridgetypes.WithdrawalPaid {
			settled[w.Address] = append(settled[w.Address], w.Amount.Int64())
		}
		require.False(s.t, w.Status == bridgetypes.WithdrawalDefaulted && w.Operator != s.cheat.account.Address(), "an honest Operator defaulted on %s", w.Id)
	}
	for _, burn := range l.burns {
		require.ElementsMatch(s.t, settled[burn.address], paid[burn.address], "the payments to %s", burn.address)
		require.Equal(s.t, burn.amount, answered[burn.address], "the withdrawals to %s", burn.address)
	}
	require.Zero(s.t, counts[bridgetypes.WithdrawalOpen])
	require.Positive(s.t, counts[bridgetypes.WithdrawalDefaulted], "the cheat's bridges")
	s.t.Logf("%d burns made %d withdrawals: %d paid on %s, %d defaulted and %d too small to carry", len(l.burns), len(withdrawals),
		counts[bridgetypes.WithdrawalPaid], s.source.Network.Name(), counts[bridgetypes.WithdrawalDefaulted], counts[bridgetypes.WithdrawalTooSmall])
}

func total(values []int64) (sum int64) {
	for _, value := range values {
		sum += value
	}
	return sum
}

func (s *soak) checkBooks() {
	for n := range s.nodes {
		audit, err := host.New(s.conn(n+1)).Bridge.Audit(s.ctx, &bridgetypes.QueryAuditRequest{})
		require.NoError(s.t, err)
		require.True(s.t, audit.Balanced, "node %d: %s", n+1, audit.Problems)
	}
	bridges, err := s.chain.Bridges(s.ctx, bridgetypes.QueryBridgesRequest{PegId: 1})
	require.NoError(s.t, err)
	crossed := 0
	for _, bridge := range bridges {
		require.True(s.t, bridge.Shortfall().IsZero(), "bridge %d is short", bridge.Id)
		if bridge.Ledger.Minted.IsPositive() {
			crossed++
		}
	}
	require.Equal(s.t, s.load.crossings, crossed)
}

// checkRelay checks that the history is true and always was, and that the cheat lost on both sides.
func (s *soak) checkRelay() {
	relay := s.relay()
	hash, err := s.source.Client.BlockHash(s.ctx, relay.Tip.Height)
	require.NoError(s.t, err)
	require.Equal(s.t, hash.String(), relay.Tip.Hash)
	require.Zero(s.t, relay.Standing.Cuts)

	disputes, err := host.All(func(page *query.PageRequest) (*challengetypes.QueryDisputesResponse, error) {
		return s.chain.Challenge.Disputes(s.ctx, &challengetypes.QueryDisputesRequest{Pagination: page})
	}, (*challengetypes.QueryDisputesResponse).GetDisputes)
	require.NoError(s.t, err)
	var convictions, falseChallenges int
	for _, status := range disputes {
		if d := status.Dispute; d.Defender == s.cheat.account.Address() {
			require.Equal(s.t, challengetypes.Challenger, d.Winner, "dispute %d", d.Id)
			convictions++
		} else {
			require.Equal(s.t, challengetypes.Defender, d.Winner, "dispute %d", d.Id)
			falseChallenges++
		}
	}
	require.Positive(s.t, convictions)
	require.Positive(s.t, falseChallenges)
	s.t.Logf("the cheat was convicted of %d of its %d forgeries, and lost %d challenges", convictions, len(s.cheat.forgeries), falseChallenges)
}

// checkAppHashes asks each node for the hash that it worked out itself.
func (s *soak) checkAppHashes() {
	require.Len(s.t, s.nodes, soakValidators+1)
	height, hashes := s.height(), map[string]bool{}
	for n := range s.nodes {
		conn := s.conn(n + 1)
		require.NoError(s.t, host.New(conn).AwaitHeight(s.ctx, height+1))
		results, err := conn.Client.BlockResults(s.ctx, &height)
		require.NoError(s.t, err)
		require.NotEmpty(s.t, results.AppHash)
		hashes[fmt.Sprintf("%X", results.AppHash)] = true
	}
	require.Len(s.t, hashes, 1)
	s.t.Logf("all %d nodes have the same app hash at height %d", len(s.nodes), height)
}
