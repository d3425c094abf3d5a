package main

import "google.golang.org/protobuf/reflect/protoreflect"

// stockFiles declare the stockRoutes.
var stockFiles = []string{
	"cosmos/auth/v1beta1/query.proto",
	"cosmos/bank/v1beta1/query.proto",
	"cosmos/base/tendermint/v1beta1/query.proto",
	"cosmos/tx/v1beta1/service.proto",
}

// stockRoutes are the routes of the SDK that a client of the peg needs.
var stockRoutes = []struct {
	method        protoreflect.FullName
	tag, describe string
}{
	{"cosmos.auth.v1beta1.Query.Account", "auth", "Account returns the number and sequence to sign with."},
	{"cosmos.bank.v1beta1.Query.AllBalances", "bank", "AllBalances lists an account's coins."},
	{"cosmos.bank.v1beta1.Query.Balance", "bank", "Balance returns how much of one coin an account holds."},
	{"cosmos.bank.v1beta1.Query.SupplyOf", "bank", "SupplyOf returns how much of a coin exists."},
	{"cosmos.bank.v1beta1.Query.DenomMetadata", "bank", "DenomMetadata returns a coin's name and decimals."},
	{"cosmos.bank.v1beta1.Query.DenomOwners", "bank", "DenomOwners lists the accounts that hold a coin."},
	{"cosmos.base.tendermint.v1beta1.Service.GetNodeInfo", "node", "GetNodeInfo returns the chain id, as network, and the node's version."},
	{"cosmos.tx.v1beta1.Service.TxEncode", "tx", "TxEncode turns a transaction in JSON into the bytes to send."},
	{"cosmos.tx.v1beta1.Service.Simulate", "tx", "Simulate tries a transaction and gives its gas. It checks no signature."},
	{"cosmos.tx.v1beta1.Service.BroadcastTx", "tx", "BroadcastTx hands a signed transaction to the node. A code other than 0 is a refusal."},
	{"cosmos.tx.v1beta1.Service.GetTx", "tx", "GetTx returns a transaction and its outcome, once it is in a block."},
	{"cosmos.tx.v1beta1.Service.GetTxsEvent", "tx", "GetTxsEvent searches for transactions by their events."},
}

// stockFields describes fields of the SDK's messages. Its own comments are not copied.
var stockFields = map[protoreflect.FullName]string{
	"cosmos.base.query.v1beta1.PageRequest.key":         "key is the next_key of the page before.",
	"cosmos.base.query.v1beta1.PageRequest.offset":      "offset skips up to 10,000 entries, in place of a key.",
	"cosmos.base.query.v1beta1.PageRequest.limit":       "limit is 100 by default, and at most 1,000.",
	"cosmos.base.query.v1beta1.PageRequest.count_total": "count_total asks for the length of the list.",
	"cosmos.base.query.v1beta1.PageRequest.reverse":     "reverse starts from the end.",
	"cosmos.base.query.v1beta1.PageResponse.next_key":   "next_key is null at the end of the list. A short page does not mean the end.",
	"cosmos.base.query.v1beta1.PageResponse.total":      "total is 0 unless it was asked for and could be counted.",
	"cosmos.tx.v1beta1.GetTxsEventRequest.query":        `query is like wowbridge.bridge.v1.EventRegistered.bridge_id='"1"'.`,
}
