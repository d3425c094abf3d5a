package chainregistry

import (
	"context"
	"encoding/json"
	"fmt"
	"regexp"
	"strings"

	"github.com/cosmos/cosmos-sdk/client/grpc/cmtservice"
	nodeservice "github.com/cosmos/cosmos-sdk/client/grpc/node"
	"github.com/cosmos/cosmos-sdk/crypto/hd"
	sdk "github.com/cosmos/cosmos-sdk/types"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"
	transfertypes "github.com/cosmos/ibc-go/v10/modules/apps/transfer/types"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/cli/kit"
)

// chainFile is chain.json.
type chainFile struct {
	Schema       string            `json:"$schema"`
	ChainName    string            `json:"chain_name"`
	ChainType    string            `json:"chain_type"`
	ChainID      string            `json:"chain_id"`
	PrettyName   string            `json:"pretty_name"`
	Status       string            `json:"status"`
	NetworkType  string            `json:"network_type,omitempty"`
	Bech32Prefix string            `json:"bech32_prefix"`
	Bech32Config map[string]string `json:"bech32_config"`
	DaemonName   string            `json:"daemon_name"`
	NodeHome     string            `json:"node_home"`
	KeyAlgos     []hd.PubKeyType   `json:"key_algos"`
	Slip44       uint32            `json:"slip44"`
	Fees         struct {
		Tokens []feeToken `json:"fee_tokens"`
	} `json:"fees"`
	Staking struct {
		Tokens       []stakingToken `json:"staking_tokens"`
		LockDuration struct {
			Time string `json:"time"`
		} `json:"lock_duration"`
	} `json:"staking"`
	Codebase codebase `json:"codebase"`
}

type feeToken struct {
	Denom   string      `json:"denom"`
	Minimum json.Number `json:"fixed_min_gas_price"`
	Low     json.Number `json:"low_gas_price"`
	Average json.Number `json:"average_gas_price"`
	High    json.Number `json:"high_gas_price"`
}

type stakingToken struct {
	Denom string `json:"denom"`
}

type codebase struct {
	RecommendedVersion string    `json:"recommended_version,omitempty"`
	CompatibleVersions []string  `json:"compatible_versions,omitempty"`
	Language           component `json:"language"`
	SDK                component `json:"sdk"`
	Consensus          component `json:"consensus"`
	IBC                component `json:"ibc"`
}

type component struct {
	Type       string   `json:"type"`
	Version    string   `json:"version,omitempty"`
	ICSEnabled []string `json:"ics_enabled,omitempty"`
}

func readChain(ctx context.Context, c kit.Call, e entry) (chainFile, error) {
	node, err := cmtservice.NewServiceClient(c.Conn).GetNodeInfo(ctx, &cmtservice.GetNodeInfoRequest{})
	if err != nil {
		return chainFile{}, fmt.Errorf("read the node's versions: %w", err)
	}
	accounts, err := c.Chain.Auth.Bech32Prefix(ctx, &authtypes.Bech32PrefixRequest{})
	if err != nil {
		return chainFile{}, fmt.Errorf("read the address prefix: %w", err)
	}
	staking, err := stakingtypes.NewQueryClient(c.Conn).Params(ctx, &stakingtypes.QueryParamsRequest{})
	if err != nil {
		return chainFile{}, fmt.Errorf("read the parameters of staking: %w", err)
	}
	fee, err := readFeeToken(ctx, c)
	if err != nil {
		return chainFile{}, fmt.Errorf("read the node's gas price: %w", err)
	}

	build, prefix := node.GetApplicationVersion(), accounts.Bech32Prefix
	operator, consensus := prefix+sdk.PrefixValidator+sdk.PrefixOperator, prefix+sdk.PrefixValidator+sdk.PrefixConsensus
	file := chainFile{
		Schema: e.schema("chain"), ChainName: e.name, NetworkType: e.networkType, ChainType: "cosmos", Status: "live",
		ChainID: node.GetDefaultNodeInfo().GetNetwork(), PrettyName: build.GetName(),
		Bech32Prefix: prefix,
		Bech32Config: map[string]string{
			"bech32PrefixAccAddr": prefix, "bech32PrefixAccPub": prefix + sdk.PrefixPublic,
			"bech32PrefixValAddr": operator, "bech32PrefixValPub": operator + sdk.PrefixPublic,
			"bech32PrefixConsAddr": consensus, "bech32PrefixConsPub": consensus + sdk.PrefixPublic,
		},
		DaemonName: build.GetAppName(), NodeHome: "$HOME/." + build.GetAppName(),
		// A chain does not know how keys are derived, so these are the keyring's.
		KeyAlgos: []hd.PubKeyType{hd.Secp256k1Type}, Slip44: sdk.CoinType,
		Codebase: describeBuild(build),
	}
	file.Fees.Tokens = []feeToken{fee}
	file.Staking.Tokens = []stakingToken{{staking.Params.BondDenom}}
	file.Staking.LockDuration.Time = fmt.Sprintf("%.0fs", staking.Params.UnbondingTime.Seconds())
	return file, nil
}

// readFeeToken gives the node's minimum as each of the prices that a wallet offers.
func readFeeToken(ctx context.Context, c kit.Call) (feeToken, error) {
	config, err := nodeservice.NewServiceClient(c.Conn).Config(ctx, &nodeservice.ConfigRequest{})
	if err != nil {
		return feeToken{}, err
	}
	prices, err := sdk.ParseDecCoins(config.MinimumGasPrice)
	if err != nil {
		return feeToken{}, err
	}
	price := json.Number(strings.TrimSuffix(strings.TrimRight(prices.AmountOf(app.NativeDenom).String(), "0"), "."))
	return feeToken{Denom: app.NativeDenom, Minimum: price, Low: price, Average: price, High: price}, nil
}

var (
	// releaseNumber is the only form of a component's version that the registry takes.
	releaseNumber = regexp.MustCompile(`^v?\d+(\.\d+){0,2}$`)
	majorSuffix   = regexp.MustCompile(`/v\d+$`)
	goRelease     = regexp.MustCompile(`\d+(\.\d+){1,2}`)
)

func describeBuild(build *cmtservice.VersionInfo) codebase {
	versionOf := func(module string) string {
		for _, dependency := range build.GetBuildDeps() {
			if majorSuffix.ReplaceAllString(dependency.Path, "") == module && releaseNumber.MatchString(dependency.Version) {
				return dependency.Version
			}
		}
		return ""
	}
	code := codebase{
		Language:  component{Type: "go", Version: goRelease.FindString(build.GetGoVersion())},
		SDK:       component{Type: "cosmos", Version: versionOf("github.com/cosmos/cosmos-sdk")},
		Consensus: component{Type: "cometbft", Version: versionOf("github.com/cometbft/cometbft")},
		IBC:       component{Type: "go", Version: versionOf("github.com/cosmos/ibc-go"), ICSEnabled: []string{transfertypes.V1}},
	}
	if version := build.GetVersion(); version != "" && version != "(devel)" {
		code.RecommendedVersion, code.CompatibleVersions = version, []string{version}
	}
	return code
}
