package node

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"cosmossdk.io/math"
	"github.com/cosmos/cosmos-sdk/client/flags"
	"github.com/cosmos/cosmos-sdk/crypto/hd"
	"github.com/cosmos/cosmos-sdk/crypto/keyring"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/node/sologenesis"
)

// Account is a funded account whose key goes in the home's test keyring.
type Account struct {
	Name  string
	Coins sdk.Coins
	// Mnemonic gives the key. Without one, the key is random.
	Mnemonic string
}

// Solo describes a chain with one validator, for local use: its keys are stored unprotected.
type Solo struct {
	ChainID  string
	Accounts []Account

	// Validator names the account that bonds Bonded ustake of its coins; by default the first.
	Validator string
	Bonded    math.Int

	// EditGenesis, if set, changes the genesis state. It is given each account's address by name.
	EditGenesis func(state app.GenesisState, addresses map[string]sdk.AccAddress) error

	// Addresses left empty are those of DefaultAddresses.
	Addresses Addresses
	// BlockTime is the pause between blocks, by default 1 second.
	BlockTime time.Duration
}

// InitSolo sets home up for Start, and points its client.toml at the chain and the test keyring.
// The genesis is written last: if it is interrupted, Initialized is false and it can run again.
func InitSolo(home string, solo Solo) error {
	const moniker = "solo"
	if err := errors.Join(checkNames(solo.ChainID, moniker), solo.checkAccounts()); err != nil {
		return err
	}
	if exists(configPath(home, genesisFile)) {
		return fmt.Errorf("%s already holds a chain", home)
	}

	listen := solo.Addresses.or(DefaultAddresses())
	comet := defaultCometConfig().SetRoot(home)
	comet.Moniker = moniker
	comet.RPC.ListenAddress = tcp + listen.RPC
	comet.P2P.ListenAddress = tcp + anyPort // nobody will dial it, but CometBFT must listen
	comet.P2P.PexReactor = false
	comet.Consensus.TimeoutCommit = cmp.Or(solo.BlockTime, time.Second)
	if err := comet.ValidateBasic(); err != nil {
		return err
	}
	server := defaultServerConfig()
	server.GRPC.Address, server.API.Address = listen.GRPC, tcp+listen.REST
	identity, err := writeNodeFiles(comet, server)
	if err != nil {
		return err
	}

	spec, err := solo.genesisSpec(home, identity)
	if err != nil {
		return err
	}
	genesis, err := sologenesis.Build(spec)
	if err != nil {
		return err
	}
	if err := updateClientConfig(home, map[string]string{
		flags.FlagChainID:        solo.ChainID,
		flags.FlagKeyringBackend: keyring.BackendTest,
		flags.FlagNode:           comet.RPC.ListenAddress,
	}); err != nil {
		return err
	}
	return replaceFile(configPath(home, genesisFile), genesis.SaveAs)
}

func (solo Solo) checkAccounts() error {
	var names []string
	for _, account := range solo.Accounts {
		if account.Name == "" || slices.Contains(names, account.Name) {
			return fmt.Errorf("account %q: each account needs a name of its own", account.Name)
		}
		names = append(names, account.Name)
	}
	if len(names) == 0 {
		return errors.New("the chain needs an account to run its validator")
	}
	if solo.Validator != "" && !slices.Contains(names, solo.Validator) {
		return fmt.Errorf("validator %q is not among the accounts", solo.Validator)
	}
	return nil
}

// genesisSpec makes the accounts' keys and describes the genesis in terms of their addresses.
func (solo Solo) genesisSpec(home string, identity Identity) (sologenesis.Spec, error) {
	spec := sologenesis.Spec{ChainID: solo.ChainID, Bonded: solo.Bonded, ConsensusKey: identity.ConsensusKey}
	keys, err := TestKeyring(home)
	if err != nil {
		return spec, err
	}
	addresses := map[string]sdk.AccAddress{}
	for _, account := range solo.Accounts {
		address, err := account.ensureKey(keys)
		if err != nil {
			return spec, fmt.Errorf("key of account %q: %w", account.Name, err)
		}
		addresses[account.Name] = address
		spec.Accounts = append(spec.Accounts, sologenesis.Account{Address: address, Coins: account.Coins})
	}
	spec.Operator = addresses[cmp.Or(solo.Validator, solo.Accounts[0].Name)]
	if solo.EditGenesis != nil {
		spec.Edit = func(state app.GenesisState) error { return solo.EditGenesis(state, addresses) }
	}
	return spec, nil
}

// TestKeyring opens the keyring in home that has no password.
func TestKeyring(home string) (keyring.Keyring, error) {
	return keyring.New(sdk.KeyringServiceName(), keyring.BackendTest, home, nil, app.DefaultEncoding().Codec)
}

// ensureKey adds the account's key to keys, unless an earlier attempt did, and returns its address.
func (a Account) ensureKey(keys keyring.Keyring) (sdk.AccAddress, error) {
	record, err := keys.Key(a.Name)
	switch missing := errors.Is(err, sdkerrors.ErrKeyNotFound); {
	case missing && a.Mnemonic == "":
		record, _, err = keys.NewMnemonic(a.Name, keyring.English, sdk.FullFundraiserPath, "", hd.Secp256k1)
	case missing:
		record, err = keys.NewAccount(a.Name, a.Mnemonic, "", sdk.FullFundraiserPath, hd.Secp256k1)
	case err == nil && a.Mnemonic != "":
		err = checkMnemonic(record, a.Mnemonic)
	}
	if err != nil {
		return nil, err
	}
	return record.GetAddress()
}

func checkMnemonic(record *keyring.Record, mnemonic string) error {
	secret, err := hd.Secp256k1.Derive()(mnemonic, "", sdk.FullFundraiserPath)
	if err != nil {
		return err
	}
	stored, err := record.GetPubKey()
	if err != nil {
		return err
	}
	if !stored.Equals(hd.Secp256k1.Generate()(secret).PubKey()) {
		return errors.New("the keyring already has another key of that name")
	}
	return nil
}
