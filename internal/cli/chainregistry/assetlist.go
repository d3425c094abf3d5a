package chainregistry

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/cosmos/cosmos-sdk/types/query"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	transfertypes "github.com/cosmos/ibc-go/v10/modules/apps/transfer/types"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/client/host"
)

// maxNameLength is the registry's limit on the name of an asset.
const maxNameLength = 60

// assetFile is assetlist.json.
type assetFile struct {
	Schema    string  `json:"$schema"`
	ChainName string  `json:"chain_name"`
	Assets    []asset `json:"assets"`
}

type asset struct {
	Description string      `json:"description,omitempty"`
	DenomUnits  []denomUnit `json:"denom_units"`
	Type        string      `json:"type_asset"`
	Base        string      `json:"base"`
	Name        string      `json:"name"`
	Display     string      `json:"display"`
	Symbol      string      `json:"symbol"`
}

// denomUnit differs from x/bank's in that its JSON has an exponent of 0 too.
type denomUnit struct {
	Denom    string   `json:"denom"`
	Exponent uint32   `json:"exponent"`
	Aliases  []string `json:"aliases,omitempty"`
}

func readAssetList(ctx context.Context, c kit.Call, e entry) (assetFile, error) {
	coins, err := host.All(func(page *query.PageRequest) (*banktypes.QueryDenomsMetadataResponse, error) {
		return c.Chain.Bank.DenomsMetadata(ctx, &banktypes.QueryDenomsMetadataRequest{Pagination: page})
	}, (*banktypes.QueryDenomsMetadataResponse).GetMetadatas)
	if err != nil {
		return assetFile{}, fmt.Errorf("read the coins' metadata: %w", err)
	}
	file := assetFile{Schema: e.schema("assetlist"), ChainName: e.name, Assets: []asset{}}
	for _, coin := range coins {
		switch {
		case coin.Base == app.NativeDenom: // wallets take the first asset for the chain's own
			file.Assets = slices.Insert(file.Assets, 0, newAsset(coin))
		case !strings.HasPrefix(coin.Base, transfertypes.DenomPrefix+"/"):
			file.Assets = append(file.Assets, newAsset(coin))
		}
	}
	return file, nil
}

func newAsset(coin banktypes.Metadata) asset {
	a := asset{
		Description: coin.Description, Type: "sdk.coin", Base: coin.Base, Display: coin.Display, Symbol: coin.Symbol,
		Name: fmt.Sprintf("%.*s", maxNameLength, coin.Name),
	}
	for _, unit := range coin.DenomUnits {
		a.DenomUnits = append(a.DenomUnits, denomUnit{unit.Denom, unit.Exponent, unit.Aliases})
	}
	return a
}
