package app

import (
	"fmt"
	"sync"

	txsigning "cosmossdk.io/x/tx/signing"
	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/codec"
	"github.com/cosmos/cosmos-sdk/codec/address"
	codectypes "github.com/cosmos/cosmos-sdk/codec/types"
	"github.com/cosmos/cosmos-sdk/std"
	"github.com/cosmos/cosmos-sdk/types/tx/signing"
	authtx "github.com/cosmos/cosmos-sdk/x/auth/tx"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	"github.com/cosmos/gogoproto/proto"

	"github.com/wowbridge/wowbridge/internal/chain/chainspec"
)

// Encoding holds the codecs for every message, query and transaction of the chain.
type Encoding struct {
	Registry codectypes.InterfaceRegistry
	Codec    codec.Codec
	Amino    *codec.LegacyAmino
	TxConfig client.TxConfig
}

// DefaultEncoding returns the chain's codecs. They are built once and shared: register nothing on
// them.
func DefaultEncoding() Encoding { return sharedEncoding() }

// ClientContext returns a client context that has these codecs but no node or keyring yet. Its codec refuses
// JSON with a number that is not in plain decimal.
func (e Encoding) ClientContext() client.Context {
	return client.Context{}.
		WithCodec(newStrictCodec(e.Registry)).
		WithInterfaceRegistry(e.Registry).
		WithLegacyAmino(e.Amino).
		WithTxConfig(e.TxConfig).
		WithAccountRetriever(authtypes.AccountRetriever{})
}

var sharedEncoding = sync.OnceValue(func() Encoding {
	encoding, err := newEncoding()
	if err != nil {
		// It depends on no input, so only a fault in the compiled-in types leads here.
		panic(fmt.Errorf("build the chain's codecs: %w", err))
	}
	return encoding
})

func newEncoding() (Encoding, error) {
	registry, err := codectypes.NewInterfaceRegistryWithOptions(codectypes.InterfaceRegistryOptions{
		ProtoFiles: proto.HybridResolver,
		SigningOptions: txsigning.Options{
			AddressCodec:          address.NewBech32Codec(AddressPrefix),
			ValidatorAddressCodec: address.NewBech32Codec(chainspec.ValidatorPrefix),
		},
	})
	if err != nil {
		return Encoding{}, err
	}
	cdc, amino := codec.NewProtoCodec(registry), codec.NewLegacyAmino()

	std.RegisterInterfaces(registry)
	std.RegisterLegacyAminoCodec(amino)
	basics := ModuleBasics()
	basics.RegisterInterfaces(registry)
	basics.RegisterLegacyAminoCodec(amino)
	registerVestingAccounts(registry)

	txConfig, err := authtx.NewTxConfigWithOptions(cdc, authtx.ConfigOptions{
		EnabledSignModes: []signing.SignMode{
			signing.SignMode_SIGN_MODE_DIRECT,
			signing.SignMode_SIGN_MODE_LEGACY_AMINO_JSON,
		},
		SigningContext: registry.SigningContext(),
		ProtoDecoder:   boundedDecoder(authtx.DefaultTxDecoder(cdc)),
		JSONDecoder:    authtx.DefaultJSONTxDecoder(newStrictCodec(registry)),
	})
	if err != nil {
		return Encoding{}, err
	}
	return Encoding{Registry: registry, Codec: cdc, Amino: amino, TxConfig: txConfig}, nil
}
