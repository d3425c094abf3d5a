package grpcapi

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"

	"github.com/cosmos/cosmos-sdk/client/grpc/cmtservice"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/types/query"
	txtypes "github.com/cosmos/cosmos-sdk/types/tx"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
)

// checkSDKRequest validates a request to one of the SDK routes that we document, by the same rules as our own
// routes, and refuses the fields that the SDK would silently ignore. The other routes keep the SDK's behaviour,
// because IBC relayers rely on pages of any size.
func checkSDKRequest(request any) error {
	var read modkit.Fields
	account := func(address string) {
		_, err := modkit.QueryAccount("address", address)
		read.Check("address", errors.Unwrap(err))
	}
	switch req := request.(type) {
	case *authtypes.QueryAccountRequest:
		account(req.Address)
	case *banktypes.QueryAllBalancesRequest:
		account(req.Address)
		checkPage(&read, req.Pagination, func(key []byte) bool { return sdk.ValidateDenom(string(key)) == nil })
	case *banktypes.QueryBalanceRequest:
		account(req.Address)
		read.Check("denom", checkDenom(req.Denom))
	case *banktypes.QuerySupplyOfRequest:
		read.Check("denom", checkDenom(req.Denom))
	case *banktypes.QueryDenomMetadataRequest:
		read.Check("denom", checkDenom(req.Denom))
	case *banktypes.QueryDenomOwnersRequest:
		read.Check("denom", checkDenom(req.Denom))
		// A key is a length byte followed by an address.
		checkPage(&read, req.Pagination, func(key []byte) bool { return int(key[0]) == len(key)-1 })
	case *txtypes.GetTxRequest:
		if hash, err := hex.DecodeString(req.Hash); err != nil || len(hash) != sha256.Size {
			read.Check("hash", fmt.Errorf("%.70q is not %d hex digits", req.Hash, 2*sha256.Size))
		}
	case *txtypes.GetTxsEventRequest:
		checkSearch(&read, req)
	case *txtypes.GetBlockWithTxsRequest:
		checkOffsetPage(&read, req.Pagination)
	case *cmtservice.GetLatestValidatorSetRequest:
		checkValidatorPage(&read, req.Pagination)
	case *cmtservice.GetValidatorSetByHeightRequest:
		checkValidatorPage(&read, req.Pagination)
	case *txtypes.BroadcastTxRequest:
		if len(req.TxBytes) == 0 {
			read.Check("tx_bytes", errors.New("it is missing"))
		}
		if req.Mode != txtypes.BroadcastMode_BROADCAST_MODE_SYNC && req.Mode != txtypes.BroadcastMode_BROADCAST_MODE_ASYNC {
			read.Check("mode", errors.New("give BROADCAST_MODE_SYNC or BROADCAST_MODE_ASYNC"))
		}
	}
	return read.Err
}

func checkDenom(denom string) error {
	if sdk.ValidateDenom(denom) != nil {
		return fmt.Errorf("%.140q is not a valid denom", denom)
	}
	return nil
}

// checkPage validates a page request and caps its size.
func checkPage(read *modkit.Fields, page *query.PageRequest, isKey func([]byte) bool) {
	if page == nil {
		return
	}
	page.Limit = min(page.Limit, modkit.MaxPageSize)
	if err := modkit.CheckPage(page); err != nil && read.Err == nil {
		read.Err = err
	}
	if len(page.Key) > 0 && !isKey(page.Key) {
		read.Check("pagination.key", errors.New("it is not a next_key of this list"))
	}
}
