package app

import (
	"encoding/json"
	"slices"

	"github.com/cosmos/cosmos-sdk/codec"
	sdk "github.com/cosmos/cosmos-sdk/types"
	ibc "github.com/cosmos/ibc-go/v10/modules/core"
	clienttypes "github.com/cosmos/ibc-go/v10/modules/core/02-client/types"
	clientv2types "github.com/cosmos/ibc-go/v10/modules/core/02-client/v2/types"
	ibckeeper "github.com/cosmos/ibc-go/v10/modules/core/keeper"
)

// importableIBC is the IBC module, changed so that whatever it exports can be imported again.
type importableIBC struct {
	ibc.AppModule
	keeper *ibckeeper.Keeper
}

// ExportGenesis leaves out the entry of a v2 counterparty that has the same id as our client of it.
// Anyone may register one, and ibc-go panics on reading it back. Nothing is lost, since each client's
// exported metadata holds its counterparty too.
func (m importableIBC) ExportGenesis(ctx sdk.Context, cdc codec.JSONCodec) json.RawMessage {
	genesis := ibc.ExportGenesis(ctx, *m.keeper)
	listed := &genesis.ClientV2Genesis.CounterpartyInfos
	*listed = slices.DeleteFunc(*listed, func(entry clientv2types.GenesisCounterpartyInfo) bool {
		return entry.ClientId == entry.CounterpartyInfo.ClientId
	})
	// A client's empty list of allowed relayers is stored as an empty value, which is invalid in a genesis.
	for i := range genesis.ClientGenesis.ClientsMetadata {
		stored := &genesis.ClientGenesis.ClientsMetadata[i].ClientMetadata
		*stored = slices.DeleteFunc(*stored, func(entry clienttypes.GenesisMetadata) bool { return len(entry.Value) == 0 })
	}
	return cdc.MustMarshalJSON(genesis)
}
