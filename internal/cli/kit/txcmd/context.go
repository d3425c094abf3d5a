package txcmd

import (
	"errors"
	"fmt"

	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/client/flags"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/client/host"
)

// BePatient makes a command wait for a node that limits its rate.
func BePatient(cmd *cobra.Command) error {
	conn := client.GetClientContextFromCmd(cmd)
	if conn.Client == nil {
		return nil
	}
	markApplied(cmd, flags.FlagNode)
	return client.SetCmdClientContext(cmd, conn.WithClient(host.Patient(conn.Client)))
}

// markApplied keeps the SDK from applying flags again over what we have put in the command's context.
func markApplied(cmd *cobra.Command, names ...string) {
	for _, name := range names {
		if flag := cmd.Flags().Lookup(name); flag != nil {
			flag.Changed = false
		}
	}
}

func isOn(cmd *cobra.Command, flag string) bool {
	on, _ := cmd.Flags().GetBool(flag) // one that the command lacks is off
	return on
}

// openKeyring opens the user's keyring once, and hides --dry-run from the SDK, which would open an empty one and
// refuse the name of a key.
func openKeyring(cmd *cobra.Command) (dryRun bool, _ error) {
	dryRun = isOn(cmd, flags.FlagDryRun)
	if err := errors.Join(cmd.Flag(flags.FlagDryRun).Value.Set("false"), BePatient(cmd)); err != nil {
		return false, err
	}
	conn, err := client.ReadPersistentCommandFlags(client.GetClientContextFromCmd(cmd), cmd.Flags())
	if err != nil {
		return false, err
	}
	markApplied(cmd, flags.FlagKeyringBackend)
	if !isOn(cmd, flags.FlagGenerateOnly) {
		markApplied(cmd, flags.FlagGenerateOnly)
	}
	// Under generate-only, the SDK takes an address whose key it lacks.
	return dryRun, client.SetCmdClientContext(cmd, conn.WithGenerateOnly(dryRun))
}

// signerContext reads the signer and the rest of the SDK's flags, after openKeyring.
func signerContext(cmd *cobra.Command, dryRun bool) (client.Context, error) {
	conn, err := client.GetClientTxContext(cmd)
	switch from := cmd.Flag(flags.FlagFrom).Value; {
	case errors.Is(err, sdkerrors.ErrKeyNotFound):
		return conn, fmt.Errorf("there is no key %q; `wowd keys list` shows yours", from)
	case err != nil:
		return conn, fmt.Errorf("--from %q: %w", from, err)
	}
	return conn.WithSimulation(dryRun).WithGenerateOnly(isOn(cmd, flags.FlagGenerateOnly)), nil
}

var errNoSigner = errors.New("name the key to sign with --from; `wowd keys list` shows yours")

func txContext(cmd *cobra.Command) (client.Context, error) {
	dryRun, err := openKeyring(cmd)
	if err != nil {
		return client.Context{}, err
	}
	conn, err := signerContext(cmd, dryRun)
	switch {
	case err != nil:
		return conn, err
	case conn.Offline:
		return conn, errors.New("this command reads the chain: use --generate-only here, and `wowd tx sign --offline` on the result")
	case conn.FromAddress.Empty():
		return conn, errNoSigner
	}
	return conn, nil
}
