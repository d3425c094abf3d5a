//go:build e2e

package e2e

import (
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"path/filepath"

	sdk "github.com/cosmos/cosmos-sdk/types"
	transfertypes "github.com/cosmos/ibc-go/v10/modules/apps/transfer/types"

	"github.com/wowbridge/wowbridge/app"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// queryExample is the words after "wowd query", and a part of what they print.
type queryExample struct{ line, want string }

// queryExamples has one for each method, by its full name. Those that expect an error or an empty list ask for
// what only a second chain, an upgrade or a slashing could make.
func (s stocked) queryExamples(r sdkRecords) map[string]queryExample {
	type methods = map[string]queryExample
	faucet, validator := s.address("faucet"), s.address("validator")
	hash, txHeight := s.report.text("tx_responses.0.txhash"), s.report.text("tx_responses.0.height")
	consensusAddress := s.run("comet show-address")
	const client, route, chainID = " 07-tendermint-0", " transfer channel-0", "chain_id: wowbridge-devnet"
	voucher := transfertypes.NewDenom(app.NativeDenom, transfertypes.NewHop("transfer", "channel-1"))
	base64Of := func(text string) string { return base64.StdEncoding.EncodeToString([]byte(text)) }

	signed := s.signed(&relaytypes.MsgAddDeposit{Relayer: faucet, RelayId: 3, Amount: sdk.NewInt64Coin(app.NativeDenom, 1)})
	txBytes := s.run("tx encode %s", signed)
	const aminoJSON = `{"type":"cosmos-sdk/StdTx","value":{"memo":"much"}}`
	amino := s.parse(s.query("tx-service tx-encode-amino -o json --amino-json " + aminoJSON)).text("amino_binary")

	services := map[string]methods{
		"cosmos.auth.v1beta1.Query": {
			"Account":              {"auth account faucet", "address: " + faucet},
			"AccountAddressByID":   {"auth address-by-acc-num " + s.get("/cosmos/auth/v1beta1/accounts/%s", faucet).text("account.account_number"), faucet},
			"AccountInfo":          {"auth account-info " + faucet, "secp256k1"},
			"Accounts":             {"auth accounts", faucet},
			"AddressBytesToString": {"auth address-bytes-to-string " + hex.EncodeToString(sdk.MustAccAddressFromBech32(faucet)), faucet},
			"AddressStringToBytes": {"auth address-string-to-bytes " + faucet, base64.StdEncoding.EncodeToString(sdk.MustAccAddressFromBech32(faucet))},
			"Bech32Prefix":         {"auth bech32-prefix", "bech32_prefix: wow"},
			"ModuleAccountByName":  {"auth module-account gov", "name: gov"},
			"ModuleAccounts":       {"auth module-accounts", "name: fee_collector"},
			"Params":               {"auth params", `tx_sig_limit: "7"`},
		},
		"cosmos.authz.v1beta1.Query": {
			"GranteeGrants": {"authz grants-by-grantee validator", "granter: " + faucet},
			"GranterGrants": {"authz grants-by-granter faucet", "grantee: " + validator},
			"Grants":        {"authz grants faucet validator /cosmos.gov.v1.MsgVote", "GenericAuthorization"},
		},
		"cosmos.bank.v1beta1.Query": {
			"AllBalances":                {"bank balances crosser --resolve-denom", "denom: WOW/1/100"},
			"Balance":                    {"bank balance crosser wow/1/99_2", `amount: "4950000000"`},
			"DenomMetadata":              {"bank denom-metadata ustake", "symbol: STAKE"},
			"DenomMetadataByQueryString": {"bank denom-metadata-by-query-string --denom " + token, "symbol: WOW[100]"},
			"DenomOwners":                {"bank denom-owners " + token, s.crosser},
			"DenomOwnersByQuery":         {"bank denom-owners-by-query --denom " + token, s.crosser},
			"DenomsMetadata":             {"bank denoms-metadata", "symbol: STAKE"},
			"Params":                     {"bank params", "default_send_enabled: true"},
			"SendEnabled":                {"bank send-enabled ustake " + token, "send_enabled: []"},
			"SpendableBalanceByDenom":    {"bank spendable-balance crosser wow/1/99_2", `amount: "4950000000"`},
			"SpendableBalances":          {"bank spendable-balances crosser", `amount: "4950000000"`},
			"SupplyOf":                   {"bank total-supply-of " + token, `amount: "30000000000"`},
			"TotalSupply":                {"bank total-supply", `amount: "30000000000"`},
		},
		"cosmos.base.node.v1beta1.Service": {
			"Config": {"node config", "pruning_interval"},
			"Status": {"node status", "app_hash"},
		},
		"cosmos.base.reflection.v1beta1.ReflectionService": {
			"ListAllInterfaces":   {"reflection list-all-interfaces", "cosmos.base.v1beta1.Msg"},
			"ListImplementations": {"reflection list-implementations --interface-name cosmos.base.v1beta1.Msg", "/wowbridge.bridge.v1.MsgBurn"},
		},
		"cosmos.base.reflection.v2alpha1.ReflectionService": {
			"GetAuthnDescriptor":         {"reflection v2alpha1 get-authn-descriptor", "SIGN_MODE_DIRECT"},
			"GetChainDescriptor":         {"reflection v2alpha1 get-chain-descriptor", "id: wowbridge-devnet"},
			"GetCodecDescriptor":         {"reflection v2alpha1 get-codec-descriptor", "cosmos.crypto.PubKey"},
			"GetConfigurationDescriptor": {"reflection v2alpha1 get-configuration-descriptor", "prefix: wow"},
			"GetQueryServicesDescriptor": {"reflection v2alpha1 get-query-services-descriptor", "queries:"},
			"GetTxDescriptor":            {"reflection v2alpha1 get-tx-descriptor", "/wowbridge.bridge.v1.MsgBurn"},
		},
		"cosmos.base.tendermint.v1beta1.Service": {
			"ABCIQuery":               {"comet abci-query --path /store/ibc/key --request-height 2 --data " + base64Of("nextClientSequence"), `height: "2"`},
			"GetBlockByHeight":        {"comet block-by-height 2", `height: "2"`},
			"GetLatestBlock":          {"comet block-latest", chainID},
			"GetLatestValidatorSet":   {"comet validator-set", consensusAddress},
			"GetNodeInfo":             {"comet node-info", "network: wowbridge-devnet"},
			"GetSyncing":              {"comet syncing", "syncing: false"},
			"GetValidatorSetByHeight": {"comet validator-set-by-height 2", `block_height: "2"`},
		},
		"cosmos.consensus.v1.Query": {"Params": {"consensus params", `max_gas: "300000000"`}},
		"cosmos.distribution.v1beta1.Query": {
			"CommunityPool":               {"distribution community-pool", "pool:"},
			"DelegationRewards":           {"distribution rewards-by-validator validator " + r.validator, "rewards:"},
			"DelegationTotalRewards":      {"distribution rewards validator", r.validator},
			"DelegatorValidators":         {"distribution delegator-validators --delegator-address validator", r.candidate},
			"DelegatorWithdrawAddress":    {"distribution delegator-withdraw-address --delegator-address validator", validator},
			"Params":                      {"distribution params", `community_tax: "0.`},
			"ValidatorCommission":         {"distribution commission " + r.validator, "commission:"},
			"ValidatorDistributionInfo":   {"distribution validator-distribution-info " + r.validator, "operator_address: " + validator},
			"ValidatorOutstandingRewards": {"distribution validator-outstanding-rewards validator", "rewards:"},
			"ValidatorSlashes":            {"distribution slashes " + r.validator + " 0 100", "slashes: []"},
		},
		"cosmos.gov.v1.Query": {
			"Constitution": {"gov constitution", "constitution:"},
			"Deposit":      {"gov deposit 1 faucet", "depositor: " + faucet},
			"Deposits":     {"gov deposits 1", "depositor: " + faucet},
			"Params":       {"gov params", "veto_threshold"},
			"Proposal":     {"gov proposal 1", "MsgUpdateParams"},
			"Proposals":    {"gov proposals --proposal-status voting-period --voter validator", "MsgUpdateParams"},
			"TallyResult":  {"gov tally 1", `no_count: "0"`},
			"Vote":         {"gov vote 1 validator", "VOTE_OPTION_YES"},
			"Votes":        {"gov votes 1", "voter: " + validator},
		},
		"cosmos.gov.v1beta1.Query": {
			"Deposit":     {"gov v1beta1 deposit --proposal-id 1 --depositor faucet", "depositor: " + faucet},
			"Deposits":    {"gov v1beta1 deposits --proposal-id 1", "depositor: " + faucet},
			"Params":      {"gov v1beta1 params --params-type tallying", `threshold: "0.5`},
			"Proposal":    {"gov v1beta1 proposal --proposal-id 1", "MsgUpdateParams"},
			"Proposals":   {"gov v1beta1 proposals --proposal-status PROPOSAL_STATUS_VOTING_PERIOD", "MsgUpdateParams"},
			"TallyResult": {"gov v1beta1 tally-result --proposal-id 1", `abstain: "0"`},
			"Vote":        {"gov v1beta1 vote --proposal-id 1 --voter validator", "VOTE_OPTION_YES"},
			"Votes":       {"gov v1beta1 votes --proposal-id 1", "voter: " + validator},
		},
		"cosmos.mint.v1beta1.Query": {
			"AnnualProvisions": {"mint annual-provisions", `annual_provisions: "`},
			"Inflation":        {"mint inflation", `inflation: "0.`},
			"Params":           {"mint params", "mint_denom: ustake"},
		},
		"cosmos.slashing.v1beta1.Query": {
			"Params":       {"slashing params", `slash_fraction_double_sign: "0.`},
			"SigningInfo":  {"slashing signing-info " + consensusAddress, "tombstoned: false"},
			"SigningInfos": {"slashing signing-infos", consensusAddress},
		},
		"cosmos.staking.v1beta1.Query": {
			"Delegation":                    {"staking delegation validator " + r.candidate, `amount: "55"`},
			"DelegatorDelegations":          {"staking delegations validator", `amount: "55"`},
			"DelegatorUnbondingDelegations": {"staking unbonding-delegations validator", `balance: "77"`},
			"DelegatorValidator":            {"staking delegator-validator validator faucet", "moniker: candidate"},
			"DelegatorValidators":           {"staking delegator-validators validator", "moniker: candidate"},
			"HistoricalInfo":                {"staking historical-info 2", r.validator},
			"Params":                        {"staking params", "bond_denom: ustake"},
			"Pool":                          {"staking pool", `not_bonded_tokens: "133"`},
			"Redelegations":                 {"staking redelegation validator " + r.validator + " " + r.candidate, `balance: "55"`},
			"UnbondingDelegation":           {"staking unbonding-delegation validator " + r.validator, `balance: "77"`},
			"Validator":                     {"staking validator " + r.candidate, "moniker: candidate"},
			"ValidatorDelegations":          {"staking delegations-to " + r.candidate, `amount: "55"`},
			"ValidatorUnbondingDelegations": {"staking unbonding-delegations-from " + r.validator, `balance: "77"`},
			"Validators":                    {"staking validators --status unbonded", "moniker: candidate"},
		},
		"cosmos.tx.v1beta1.Service": {
			"GetBlockWithTxs": {"tx-service get-block-with-txs " + txHeight, "MsgReport"},
			"GetTx":           {"tx-service get-tx " + hash, "MsgReport"},
			"GetTxsEvent":     {"tx-service get-txs-event --order-by desc --limit 50 --query tx.height=" + txHeight, hash},
			"Simulate":        {"tx-service simulate --tx-bytes " + txBytes, "MsgAddDepositResponse"},
			"TxDecode":        {"tx-service tx-decode --tx-bytes " + txBytes, "MsgAddDeposit"},
			"TxDecodeAmino":   {"tx-service tx-decode-amino --amino-binary " + amino, `"memo":"much"`},
			"TxEncode":        {"tx-service tx-encode --tx " + s.read(signed), txBytes},
			"TxEncodeAmino":   {"tx-service tx-encode-amino --amino-json " + aminoJSON, amino},
		},
		"cosmos.upgrade.v1beta1.Query": {
			"AppliedPlan":            {"upgrade applied v9", `height: "0"`},
			"Authority":              {"upgrade authority", "address: wow1"},
			"CurrentPlan":            {"upgrade plan", "plan: null"},
			"ModuleVersions":         {"upgrade module-versions bridge", "name: bridge"},
			"UpgradedConsensusState": {"upgrade upgraded-consensus-state --last-height 2", "upgraded_consensus_state: null"},
		},
		"ibc.applications.transfer.v1.Query": {
			"Denom":               {"ibc-transfer denom " + voucher.IBCDenom(), "channel_id: channel-1"},
			"DenomHash":           {"ibc-transfer denom-hash " + voucher.Path(), voucher.Hash().String()},
			"Denoms":              {"ibc-transfer denoms", "base: ustake"},
			"EscrowAddress":       {"ibc-transfer escrow-address" + route, transfertypes.GetEscrowAddress("transfer", "channel-0").String()},
			"Params":              {"ibc-transfer params", "\nsend_enabled: true"},
			"TotalEscrowForDenom": {"ibc-transfer total-escrow ustake", `amount: "42"`},
		},
		"ibc.core.channel.v1.Query": {
			"Channel":                {"ibc channel end" + route, "STATE_OPEN"},
			"ChannelClientState":     {"ibc channel client-state transfer channel-2", "\n  " + chainID},
			"ChannelConsensusState":  {"ibc channel consensus-state transfer channel-2 " + r.clientHeight.String(), "next_validators_hash"},
			"Channels":               {"ibc channel channels", "channel_id: channel-2"},
			"ConnectionChannels":     {"ibc channel connections connection-0", "channel_id: channel-2"},
			"NextSequenceReceive":    {"ibc channel next-sequence-receive" + route, `next_sequence_receive: "0"`},
			"NextSequenceSend":       {"ibc channel next-sequence-send" + route, `next_sequence_send: "2"`},
			"PacketAcknowledgement":  {"ibc channel packet-ack transfer channel-1 1", "acknowledgement: "},
			"PacketAcknowledgements": {"ibc channel packet-acks transfer channel-1", `sequence: "1"`},
			"PacketCommitment":       {"ibc channel packet-commitment" + route + " 1", "commitment: "},
			"PacketCommitments":      {"ibc channel packet-commitments" + route, `sequence: "1"`},
			"PacketReceipt":          {"ibc channel packet-receipt transfer channel-1 1", "received: true"},
			"UnreceivedAcks":         {"ibc channel unreceived-acks" + route + " --sequences 1,2 -o json", `"sequences":["1"]`},
			"UnreceivedPackets":      {"ibc channel unreceived-packets transfer channel-1 --sequences 1,2 --sequences 3 -o json", `"sequences":["2","3"]`},
		},
		"ibc.core.channel.v2.Query": {
			"NextSequenceSend":       {"ibc channelv2 next-sequence-send" + client, `next_sequence_send: "2"`},
			"PacketAcknowledgement":  {"ibc channelv2 packet-acknowledgement" + client + " 1", "acknowledgement hash not found"},
			"PacketAcknowledgements": {"ibc channelv2 packet-acknowledgements" + client, "acknowledgements: []"},
			"PacketCommitment":       {"ibc channelv2 packet-commitment" + client + " 1", "commitment: "},
			"PacketCommitments":      {"ibc channelv2 packet-commitments" + client, `sequence: "1"`},
			"PacketReceipt":          {"ibc channelv2 packet-receipt" + client + " 1", "received: false"},
			"UnreceivedAcks":         {"ibc channelv2 unreceived-acks" + client + " --sequences 1,2 -o json", `"sequences":["1"]`},
			"UnreceivedPackets":      {"ibc channelv2 unreceived-packets" + client + " --sequences 1,2 -o json", `"sequences":["1","2"]`},
		},
		"ibc.core.client.v1.Query": {
			"ClientCreator":          {"ibc client creator" + client, faucet},
			"ClientParams":           {"ibc client params", "allowed_clients:"},
			"ClientState":            {"ibc client state" + client, chainID},
			"ClientStates":           {"ibc client states", chainID},
			"ClientStatus":           {"ibc client status" + client, "status: Active"},
			"ConsensusState":         {"ibc client consensus-state" + client + " " + r.clientHeight.String(), "next_validators_hash"},
			"ConsensusStateHeights":  {"ibc client consensus-state-heights" + client, fmt.Sprintf(`revision_height: "%d"`, r.clientHeight.RevisionHeight)},
			"ConsensusStates":        {"ibc client consensus-states" + client, "next_validators_hash"},
			"UpgradedClientState":    {"ibc client upgraded-client-state", "upgrade plan not found"},
			"UpgradedConsensusState": {"ibc client upgraded-consensus-state", "not found"},
			"VerifyMembership": {fmt.Sprintf(`ibc client verify-membership%s --proof %x --value %x --proof-height {"revision_height":"%d"} --merkle-path {"key_path":[%q,%q]}`,
				client, r.proof, r.value, r.clientHeight.RevisionHeight, base64Of("ibc"), base64Of("nextClientSequence")), "success: true"},
		},
		"ibc.core.client.v2.Query": {
			"Config":           {"ibc client config" + client, "allowed_relayers: []"},
			"CounterpartyInfo": {"ibc client counterparty-info" + client, "client_id: 07-tendermint-7"},
		},
		"ibc.core.connection.v1.Query": {
			"ClientConnections":        {"ibc connection path" + client, "- connection-0"},
			"Connection":               {"ibc connection end connection-0", "STATE_INIT"},
			"ConnectionClientState":    {"ibc connection client-state connection-0", chainID},
			"ConnectionConsensusState": {"ibc connection consensus-state connection-0 " + r.clientHeight.String(), "next_validators_hash"},
			"ConnectionParams":         {"ibc connection params", "max_expected_time_per_block"},
			"Connections":              {"ibc connection connections", "id: connection-0"},
		},
		"wowbridge.bridge.v1.Query": {
			"Audit":          {"bridge audit", "balanced: true"},
			"Bridge":         {"bridge bridge 1", s.lock},
			"BridgeByHead":   {"bridge bridge-by-head " + s.head, s.lock},
			"Bridges":        {"bridge bridges --crosser crosser", s.lock},
			"BurnQuote":      {"bridge burn-quote 100 " + token, `bridge_id: "1"`},
			"ChangedBridges": {"bridge changed-bridges", s.lock},
			"HeldOutputs":    {"bridge held-outputs 1", `value: "30000000000"`},
			"Output":         {"bridge output " + s.lock + " " + s.lockIndex(), `value: "50000000000"`},
			"Params":         {"bridge params", "creation_fee"},
			"Peg":            {"bridge peg --peg 1", "network: dogecoin-regtest"},
			"Pegs":           {"bridge pegs", "network: dogecoin-regtest"},
			"Pool":           {"bridge pool " + s.pool, "operator: " + faucet},
			"PoolQuote":      {"bridge pool-quote 500 --y 125", "received"},
			"Pools":          {"bridge pools", "operator: " + faucet},
			"Queue":          {"bridge queue " + token, s.lock},
			"Quote":          {"bridge quote 500 --max-y 100", `received: "49650000000"`},
			"Withdrawal":     {"bridge withdrawal " + s.withdrawal, s.crosser},
			"Withdrawals":    {"bridge withdrawals", s.withdrawal},
		},
		"wowbridge.challenge.v1.Query": {
			"Dispute":  {"challenge dispute 1", "ENDING_SHOWN"},
			"Disputes": {"challenge disputes", "ENDING_SHOWN"},
			"Moves":    {"challenge moves 1", "MOVE_KIND_SHOW_EVIDENCE"},
		},
		"wowbridge.relay.v1.Query": {
			"AllEvidence":       {"relay all-evidence --relay 2", s.evidence},
			"Commitment":        {"relay commitment 1 --relay 1", "first_height: 1\n"},
			"Cuts":              {"relay cuts --relay 1", "cuts: []"},
			"Deposit":           {"relay deposit validator --relay 2", `amount: "300000000"`},
			"Deposits":          {"relay deposits --relay 2", validator},
			"Evidence":          {"relay evidence " + s.evidence + " --relay 2", s.evidence},
			"History":           {"relay history --relay 1", "first_height: 1\n"},
			"Params":            {"relay params", "creation_fee"},
			"Relay":             {"relay relay --relay 3", "network: bitcoin-regtest"},
			"Relays":            {"relay relays", "network: bitcoin-regtest"},
			"TryProof":          {"relay try-proof " + filepath.Join(s.dir, "true.proof") + " --relay 3", "valid: true"},
			"VerifyHeader":      {"relay verify-header 7 --relay 1", "in_history: true"},
			"VerifyTransaction": {"relay verify-transaction " + s.lock + " --relay 1", "in_history: true"},
		},
		"wowbridge.wowtoken.v1.Query": {
			"Offer":         {"wowtoken offer 1", s.crosser},
			"Offers":        {"wowtoken offers", s.crosser},
			"OffersByPrice": {"wowtoken offers-by-price stake " + token, faucet},
			"Token":         {"wowtoken token wow/1/99_2", "99/2"},
			"Tokens":        {"wowtoken tokens", "99/2"},
		},
	}
	all := map[string]queryExample{}
	for service, examples := range services {
		for method, example := range examples {
			all[service+"."+method] = example
		}
	}
	return all
}
