package host_test

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"cosmossdk.io/math"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	txtypes "github.com/cosmos/cosmos-sdk/types/tx"
	"github.com/cosmos/cosmos-sdk/types/tx/signing"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/node"
	"github.com/wowbridge/wowbridge/testutil/testapp"
)

func TestADraftPaysTheNodesPriceAndIsSignedElsewhere(t *testing.T) {
	home := t.TempDir()
	require.NoError(t, node.InitSolo(home, node.Solo{
		ChainID: "wow-local", Accounts: []node.Account{{Name: payer, Coins: testapp.Stake(1_000_000_000)}},
		Bonded: math.NewInt(100_000_000), Addresses: freeAddresses, BlockTime: 30 * time.Millisecond,
	}))
	path := filepath.Join(home, "config", "app.toml")
	settings, err := os.ReadFile(path)
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(path, []byte(strings.Replace(string(settings), `"0ustake"`, `"2ustake"`, 1)), 0o600))
	running, err := node.Start(context.Background(), home, node.Options{})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, running.Stop()) })

	conn := running.Client().WithGRPCClient(nil)
	chain := host.New(conn)
	record, err := conn.Keyring.Key(payer)
	require.NoError(t, err)
	key, err := record.GetPubKey()
	require.NoError(t, err)
	_, err = chain.Draft(t.Context(), key, signing.SignMode_SIGN_MODE_DIRECT, host.PriceCap{}, gift(t, newSender(t, conn)))
	require.ErrorIs(t, err, host.ErrAboveCap)
	for _, mode := range []signing.SignMode{signing.SignMode_SIGN_MODE_DIRECT, signing.SignMode_SIGN_MODE_LEGACY_AMINO_JSON} {
		draft, err := chain.Draft(t.Context(), key, mode, host.PriceCap{Price: math.LegacyNewDec(2)}, gift(t, newSender(t, conn)))
		require.NoError(t, err)
		var body txtypes.TxBody
		var auth txtypes.AuthInfo
		require.NoError(t, body.Unmarshal(draft.BodyBytes))
		require.NoError(t, auth.Unmarshal(draft.AuthInfoBytes))
		require.Equal(t, testapp.Stake(2*int64(auth.Fee.GasLimit)), auth.Fee.Amount)
		require.Equal(t, auth.Fee.Amount[0].Amount, draft.Fee)

		deliver := func(signed []byte) error {
			signature, _, err := conn.Keyring.Sign(payer, signed, mode)
			require.NoError(t, err)
			tx, err := (&txtypes.TxRaw{BodyBytes: draft.BodyBytes, AuthInfoBytes: draft.AuthInfoBytes, Signatures: [][]byte{signature}}).Marshal()
			require.NoError(t, err)
			_, err = chain.Deliver(t.Context(), tx, body.TimeoutHeight)
			return err
		}
		require.ErrorIs(t, deliver([]byte("something else")), sdkerrors.ErrUnauthorized)
		require.NoError(t, deliver(draft.SignBytes))
		require.NoError(t, deliver(draft.SignBytes), "sending it again gives its receipt")
	}
	require.EqualValues(t, 2, giftsReceived(t, conn))
	t.Run("a sender pays it too", func(t *testing.T) { testNodePrice(t, conn) })
}
