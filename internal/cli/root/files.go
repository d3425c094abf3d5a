package root

import (
	"cmp"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	cmtcfg "github.com/cometbft/cometbft/config"
	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/client/flags"
	"github.com/cosmos/cosmos-sdk/server"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/inputfiles"
	"github.com/wowbridge/wowbridge/internal/files/filelimit"
	"github.com/wowbridge/wowbridge/internal/node"
)

// fileChecks lists the files that each command hands to the SDK or to CometBFT, which would load anything whole.
func fileChecks() map[string][]inputfiles.Check {
	transaction, batch := filelimit.Transaction.CheckJSON, filelimit.Batch.CheckJSON
	oneTransaction := []inputfiles.Check{inputfiles.ArgOrStdin(transaction)}
	genesis, appFiles := inHome(node.CheckGenesis), inHome(node.CheckAppFiles)
	nodeKey, validatorFiles := inHome(node.CheckNodeKey), inHome(node.CheckValidatorFiles)
	return map[string][]inputfiles.Check{
		"tx sign":                       oneTransaction,
		"tx validate-signatures":        oneTransaction,
		"tx simulate":                   oneTransaction,
		"tx broadcast":                  oneTransaction,
		"tx encode":                     oneTransaction,
		"tx authz exec":                 oneTransaction,
		"tx multi-sign":                 {inputfiles.ArgOrStdin(transaction), inputfiles.ArgsFrom(2, transaction)},
		"tx sign-batch":                 {inputfiles.ArgOrStdin(batch), inputfiles.ArgsFrom(1, batch)},
		"tx multisign-batch":            {inputfiles.ArgOrStdin(batch), inputfiles.ArgsFrom(2, batch)},
		"tx gov submit-proposal":        {inputfiles.ArgsFrom(0, transaction)},
		"tx gov submit-legacy-proposal": {inputfiles.Flag("proposal", transaction)},
		"tx staking create-validator":   {inputfiles.ArgsFrom(0, filelimit.Settings.CheckJSON)},

		"keys import": {inputfiles.SecretArg(1)},
		"keys add":    {inputfiles.SecretFlag("source")},

		"genesis validate":            {checkGenesisToValidate},
		"genesis add-genesis-account": {genesis},
		"genesis gentx":               {nodeKey, validatorFiles, genesis},
		"genesis collect-gentxs":      {nodeKey, validatorFiles, genesis, checkGentxs},

		"comet show-node-id":     {nodeKey},
		"comet show-validator":   {validatorFiles},
		"comet show-address":     {validatorFiles},
		"comet unsafe-reset-all": {inHome(node.CheckValidatorKey)},
		"comet bootstrap-state":  {appFiles},

		"start":             {inHome(node.CheckStartFiles)},
		"export":            {appFiles},
		"rollback":          {appFiles},
		"prune":             {appFiles},
		"snapshots export":  {appFiles},
		"snapshots restore": {appFiles},
		"snapshots load":    {inputfiles.ArgsFrom(0, inputfiles.CheckSnapshotArchive)},
	}
}

// limitFiles makes every command check the limits on its files just before it runs. It must be the last change to
// the commands, so that nothing reads a file earlier.
func limitFiles(root *cobra.Command) {
	root.SetIn(stdinReader{filelimit.Transaction.Reader(os.Stdin)})
	checks := fileChecks()
	var walk func(*cobra.Command)
	walk = func(cmd *cobra.Command) {
		if cmd.RunE != nil && !cmd.HasSubCommands() {
			name := strings.TrimPrefix(cmd.CommandPath(), binaryName+" ")
			inputfiles.Before(cmd, append(slices.Clip(checks[name]), checkKeyring)...)
		}
		for _, child := range cmd.Commands() {
			walk(child)
		}
	}
	walk(root)
}

// stdinReader names standard input in its errors.
type stdinReader struct{ io.Reader }

func (r stdinReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if err != io.EOF { //nolint:errorlint // callers compare it too
		err = filelimit.Name(inputfiles.StdinName, err)
	}
	return n, err
}

func inHome(check func(*cmtcfg.Config) error) inputfiles.Check {
	return func(run *inputfiles.Run) error { return check(server.GetServerContextFromCmd(run.Cmd).Config) }
}

func checkGenesisToValidate(run *inputfiles.Run) error {
	return filelimit.Genesis.CheckJSONFile(genesisToValidate(run.Cmd, run.Args))
}

func checkGentxs(run *inputfiles.Run) error {
	home := client.GetClientContextFromCmd(run.Cmd).HomeDir
	dir := cmp.Or(run.Flag("gentx-dir"), filepath.Join(home, cmtcfg.DefaultConfigDir, "gentx"))
	return checkFolder(dir, func(name string) bool { return filepath.Ext(name) == ".json" }, filelimit.Transaction.CheckJSONFile)
}

// checkKeyring checks the keyrings that are kept in files. It does nothing for a command that has no home.
func checkKeyring(run *inputfiles.Run) error {
	home := cmp.Or(run.Flag(flags.FlagKeyringDir), client.GetClientContextFromCmd(run.Cmd).HomeDir)
	if home == "" {
		return nil
	}
	isKey := func(name string) bool {
		return name == "keyhash" || filepath.Ext(name) == ".info" || filepath.Ext(name) == ".address"
	}
	return cmp.Or(
		checkFolder(filepath.Join(home, "keyring-test"), isKey, filelimit.Settings.CheckFile),
		checkFolder(filepath.Join(home, "keyring-file"), isKey, filelimit.Settings.CheckFile),
	)
}

// checkFolder checks the wanted files in a folder. It leaves the command to report a folder that cannot be read.
func checkFolder(dir string, wanted func(name string) bool, check func(path string) error) error {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if entry.IsDir() || !wanted(entry.Name()) {
			continue
		}
		if err := check(filepath.Join(dir, entry.Name())); err != nil {
			return err
		}
	}
	return nil
}
