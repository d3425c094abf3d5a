package devnet

import (
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	cmtcfg "github.com/cometbft/cometbft/config"
	"github.com/cometbft/cometbft/privval"
	"github.com/cometbft/cometbft/store"
	cmttypes "github.com/cometbft/cometbft/types"
	genutiltypes "github.com/cosmos/cosmos-sdk/x/genutil/types"
	"github.com/spf13/viper"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/node"
	"github.com/wowbridge/wowbridge/internal/source/rpc/rpctest"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
)

// redateLastVote leaves a stopped host as a clock that was ahead would have: its next block takes that time.
func redateLastVote(t *testing.T, home string, to time.Time) {
	config, err := node.ReadConfig(home, viper.New())
	require.NoError(t, err)
	db, err := cmtcfg.DefaultDBProvider(&cmtcfg.DBContext{ID: "blockstore", Config: config})
	require.NoError(t, err)
	blocks := store.NewBlockStore(db)
	commit := blocks.LoadSeenCommit(blocks.Height())
	commit.Signatures[0].Timestamp = to

	validator := privval.LoadFilePV(config.PrivValidatorKeyFile(), config.PrivValidatorStateFile())
	vote := cmttypes.VoteSignBytes(blocks.LoadBaseMeta().Header.ChainID, commit.GetVote(0).ToProto())
	commit.Signatures[0].Signature, err = validator.Key.PrivKey.Sign(vote)
	require.NoError(t, err)
	require.NoError(t, blocks.SaveSeenCommit(commit.Height, commit))
	require.NoError(t, blocks.Close())
	// It may have begun the next block, with the old time.
	validator.Reset()
	require.NoError(t, os.RemoveAll(filepath.Dir(config.Consensus.WalFile())))
}

func TestADevnetResumesAfterItsClocksAreSetBack(t *testing.T) {
	slow.Test(t)
	t.Parallel()
	ctx, home, ahead := t.Context(), t.TempDir(), time.Now().Add(3*time.Hour).UTC()
	d := start(t, home)
	require.NoError(t, rpctest.SetMockTime(ctx, d.Source, ahead))
	_, err := d.Miner.Mine(6)
	require.NoError(t, err)
	tip := d.Miner.Tip()
	require.NoError(t, d.Close())
	redateLastVote(t, home, ahead)

	log, err := os.Create(filepath.Join(t.TempDir(), "log"))
	require.NoError(t, err)
	defer log.Close()
	logged := func(text string) bool {
		written, err := os.ReadFile(log.Name())
		return err == nil && strings.Contains(string(written), text)
	}
	d, err = Start(ctx, Options{Home: home, Config: fastConfig(t, ""), Log: slog.New(slog.NewTextHandler(log, nil))})
	require.NoError(t, err)
	defer func() { require.NoError(t, d.Close()) }()
	require.Equal(t, tip, d.Miner.Tip())
	require.True(t, logged("the host's block times are ahead of this machine's clock"))
	runUntil(t, d, func() bool {
		if logged("no block can be mined until that clock reads") {
			_ = rpctest.SetMockTime(ctx, d.Source, ahead) // a failure shows as a time-out
		}
		return logged("the source is mining again")
	})
	require.Greater(t, d.Miner.Tip().Height, tip.Height)
}

func TestADevnetMadeWhileTheClockWasAheadNamesTheClock(t *testing.T) {
	t.Parallel()
	files := layout{t.TempDir()}
	require.NoError(t, files.create(fastConfig(t, "")))
	genesis, err := genutiltypes.AppGenesisFromFile(files.config("genesis.json"))
	require.NoError(t, err)
	genesis.GenesisTime = time.Now().Add(3 * time.Hour)
	require.NoError(t, genesis.SaveAs(files.config("genesis.json")))
	_, err = Start(t.Context(), Options{Home: files.home, Config: fastConfig(t, "")})
	require.ErrorContains(t, err, "ahead of this machine's clock")
}
