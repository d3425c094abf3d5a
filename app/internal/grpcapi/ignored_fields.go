package grpcapi

import (
	"cmp"
	"errors"
	"strings"

	cmtquery "github.com/cometbft/cometbft/libs/pubsub/query"
	"github.com/cosmos/cosmos-sdk/types/query"
	txtypes "github.com/cosmos/cosmos-sdk/types/tx"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
)

// checkSearch refuses the fields that the SDK no longer reads. Clients that serve many versions of the SDK send
// both the old field and the new, so an old one may stay if the new one says the same.
func checkSearch(read *modkit.Fields, req *txtypes.GetTxsEventRequest) {
	for _, event := range req.Events {
		if !strings.Contains(req.Query, event) {
			read.Check("events", errors.New("it is no longer read: use query, and join several conditions with AND"))
		}
	}
	if page := req.Pagination; page != nil {
		limit := cmp.Or(req.Limit, query.DefaultLimit)
		switch {
		case page.Limit != 0 && page.Limit != limit:
			read.Check("pagination.limit", errors.New("this route does not read it: use limit"))
		case page.Offset != 0 && page.Offset != (max(req.Page, 1)-1)*limit:
			read.Check("pagination.offset", errors.New("this route does not read it: use page, which counts from 1, and limit"))
		case len(page.Key) > 0:
			read.Check("pagination.key", errors.New("this route does not read it: use page, which counts from 1"))
		case page.Reverse && req.OrderBy != txtypes.OrderBy_ORDER_BY_DESC:
			read.Check("pagination.reverse", errors.New("this route does not read it: use order_by=ORDER_BY_DESC"))
		}
	}
	if req.Query == "" {
		read.Check("query", errors.New("it is missing: give a condition such as tx.height=5"))
	}
	_, err := cmtquery.New(req.Query)
	read.Check("query", err)
}

// checkOffsetPage is for the lists that come from CometBFT, which have no keys.
func checkOffsetPage(read *modkit.Fields, page *query.PageRequest) {
	if page == nil {
		return
	}
	page.Limit = cmp.Or(page.Limit, query.DefaultLimit) // or a block would seem to have no transactions
	if len(page.Key) > 0 {
		read.Check("pagination.key", errors.New("this route does not read it: use pagination.offset"))
	}
}

func checkValidatorPage(read *modkit.Fields, page *query.PageRequest) {
	checkOffsetPage(read, page)
	switch {
	case page == nil:
	case page.Reverse:
		read.Check("pagination.reverse", errors.New("this route does not read it: validators come in order of voting power"))
	case page.Offset%page.Limit != 0:
		read.Check("pagination.offset", errors.New("on this route it must be a multiple of pagination.limit"))
	}
}
