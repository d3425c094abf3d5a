//go:build e2e

package e2e

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// openAPI is the document that the node serves.
type openAPI struct {
	Paths      map[string]map[string]apiOperation
	Components struct{ Schemas map[string]apiSchema }
}

type apiOperation struct {
	OperationID string
	GRPC        string `json:"x-grpc"`
	Parameters  []struct {
		Name, In string
		Schema   apiSchema
	}
	Responses map[string]struct {
		Content map[string]struct{ Schema apiSchema }
	}
	verb, path string
}

type apiSchema struct {
	Ref                            string `json:"$ref"`
	Type, Format, Pattern          string
	Nullable, AdditionalProperties bool
	Enum                           []string
	AllOf                          []apiSchema
	Items                          *apiSchema
	Properties                     map[string]apiSchema
}

func (d *devnet) request(verb, path, body string) (int, http.Header, string) {
	d.t.Helper()
	req, err := http.NewRequestWithContext(d.t.Context(), strings.ToUpper(verb), d.rest+path, strings.NewReader(body))
	require.NoError(d.t, err)
	res, err := (&http.Client{Timeout: patience, Transport: &http.Transport{DisableKeepAlives: true}}).Do(req)
	require.NoError(d.t, err)
	defer res.Body.Close()
	raw, err := io.ReadAll(res.Body)
	require.NoError(d.t, err)
	return res.StatusCode, res.Header, string(raw)
}

// operations returns the served document, and its operations by id.
func (d *devnet) operations() (api openAPI, byID map[string]apiOperation) {
	_, _, raw := d.request("get", "/openapi.json", "")
	require.NoError(d.t, json.Unmarshal([]byte(raw), &api))
	byID = map[string]apiOperation{}
	for path, verbs := range api.Paths {
		for verb, op := range verbs {
			require.NotContains(d.t, byID, op.OperationID)
			op.verb, op.path = verb, path
			byID[op.OperationID] = op
		}
	}
	return api, byID
}

// url fills the path from the values, and puts the rest in the query string.
func (op apiOperation) url(values map[string]string, escape func(string) string) string {
	path, rest := op.path, url.Values{}
	for name, value := range values {
		if strings.Contains(path, "{"+name+"}") {
			path = strings.Replace(path, "{"+name+"}", escape(value), 1)
		} else {
			rest.Set(name, value)
		}
	}
	return path + "?" + rest.Encode()
}

// mismatches lists where a decoded answer departs from its schema.
func (api openAPI) mismatches(at string, schema apiSchema, value any) (found []string) {
	switch {
	case value == nil && schema.Nullable:
		return nil
	case len(schema.AllOf) > 0:
		return api.mismatches(at, schema.AllOf[0], value)
	case schema.Ref != "":
		return api.mismatches(at, api.Components.Schemas[strings.TrimPrefix(schema.Ref, "#/components/schemas/")], value)
	}
	fits := false
	switch value := value.(type) {
	case bool:
		fits = schema.Type == "boolean"
	case float64:
		fits = schema.Type == "integer"
	case string:
		fits = schema.Type == "string" && regexp.MustCompile(schema.Pattern).MatchString(value) && (schema.Enum == nil || slices.Contains(schema.Enum, value))
	case []any:
		fits = schema.Type == "array"
		for i := 0; fits && i < len(value); i++ {
			found = append(found, api.mismatches(fmt.Sprint(at, ".", i), *schema.Items, value[i])...)
		}
	case map[string]any:
		fits = schema.Type == "object"
		for name, field := range value {
			if property, known := schema.Properties[name]; known || !schema.AdditionalProperties {
				found = append(found, api.mismatches(at+"."+name, property, field)...)
			}
		}
	}
	if !fits {
		found = append(found, fmt.Sprintf("%s is %.80v, not a %q", at, value, schema.Type))
	}
	return found
}

// example is a good request, and one field of its answer.
type example struct {
	values      map[string]string
	field, want string
}

func (s stocked) examples() map[string]example {
	type of = map[string]string
	relay1, relay2, faucet := of{"relay_id": "1"}, of{"relay_id": "2"}, s.address("faucet")
	reservedAt := s.get("%s/bridges/%s", bridgeRoutes, s.reserved).text("bridge.changed_at")
	return map[string]example{
		"bridgeParams":       {nil, "params.creation_fee.denom", "ustake"},
		"bridgePegs":         {relay1, "pegs.0.id", "1"},
		"bridgePeg":          {of{"peg_id": "1"}, "peg.network", "dogecoin-regtest"},
		"bridgeQuote":        {of{"peg_id": "1", "amount": "50000000000", "max_y": "100", "mode": "CROSSING_MODE_REGISTRATION"}, "received", "49650000000"},
		"bridgeBurnQuote":    {of{"denom": token, "amount": "10000000000"}, "shares.0.escrow.amount", "1000000"},
		"bridgeBridges":      {of{"y": "100.0", "crosser": s.crosser, "status": "BRIDGE_STATUS_CROSSED", "pagination.count_total": "true"}, "pagination.total", "1"},
		"bridgeBridge":       {of{"bridge_id": "1"}, "bridge.crossing.txid", s.lock},
		"bridgeBridgeByHead": {of{"peg_id": "1", "head": s.head}, "bridge.id", "1"},
		"bridgeHeldOutputs":  {of{"bridge_id": "1"}, "outputs.0.value", "30000000000"},
		"bridgeOutput":       {of{"peg_id": "1", "txid": s.lock, "index": s.lockIndex()}, "output.value", "50000000000"},
		"bridgeQueue":        {of{"denom": token}, "bridges.0.id", "1"},
		"bridgeWithdrawals":  {of{"denom": token, "operator": s.address("operator"), "status": "WITHDRAWAL_STATUS_PAID"}, "withdrawals.0.id", s.withdrawal},
		"bridgeWithdrawal":   {of{"withdrawal_id": s.withdrawal}, "withdrawal.hodler", s.crosser},
		"bridgeAudit":        {nil, "balanced", "true"},

		"bridgePools":          {of{"peg_id": "1", "y": "125.0", "operator": faucet, "status": "POOL_STATUS_OPEN"}, "pools.0.id", s.pool},
		"bridgePool":           {of{"pool_id": s.pool}, "room", "75000000000"},
		"bridgePoolQuote":      {of{"peg_id": "1", "amount": "50000000000", "y": "125", "sponsor_fee": "200000000"}, "received", "49400000000"},
		"bridgeChangedBridges": {of{"peg_id": "1", "since": reservedAt}, "bridges.0.id", s.reserved},

		"relayParams":            {nil, "params.creation_fee.denom", "ustake"},
		"relayRelays":            {nil, "relays.#", "3"},
		"relayRelay":             {relay2, "relay.standing.tip_dropped", "true"},
		"relayHistory":           {relay1, "commitments.0.relayer", s.address("relayer")},
		"relayCommitment":        {of{"relay_id": "1", "height": s.get("/wowbridge/relay/v1/relays/1").text("relay.tip.height")}, "commitment.relay_id", "1"},
		"relayCuts":              {relay1, "cuts.#", "0"},
		"relayDeposits":          {relay2, "deposits.#", "2"},
		"relayDeposit":           {of{"relay_id": "2", "relayer": s.address("validator")}, "deposit.amount", "300000000"},
		"relayAllEvidence":       {relay2, "evidence.0.id", s.evidence},
		"relayEvidence":          {of{"relay_id": "2", "evidence_id": s.evidence}, "evidence.id", s.evidence},
		"relayVerifyHeader":      {relay1, "in_history", "true"},
		"relayVerifyTransaction": {relay1, "txid", s.lock},
		"relayTryProof":          {of{"relay_id": "3"}, "valid", "true"},

		"challengeDisputes": {of{"scope": "2", "party": faucet, "phase": "PHASE_OVER"}, "disputes.0.dispute.winner", "SIDE_DEFENDER"},
		"challengeDispute":  {of{"dispute_id": "1"}, "dispute.dispute.ending", "ENDING_SHOWN"},
		"challengeMoves":    {of{"dispute_id": "1"}, "moves.1.last", "14"},

		"wowtokenTokens":        {of{"peg_id": "1"}, "tokens.#", "2"},
		"wowtokenToken":         {of{"denom": "wow/1/99_2"}, "token.token.y", "99/2"},
		"wowtokenOffers":        {of{"give_denom": token, "status": "OFFER_STATUS_CANCELLED"}, "offers.0.owner", s.crosser},
		"wowtokenOffersByPrice": {of{"give_denom": "ustake", "want_denom": token, "min_size": "1000"}, "offers.0.give.amount", "2000000"},
		"wowtokenOffer":         {of{"offer_id": "1"}, "offer.taken", "5000000000"},

		"authAccount":       {of{"address": s.crosser}, "account.sequence", "4"},
		"bankAllBalances":   {of{"address": s.crosser}, "balances.1.denom", token},
		"bankBalance":       {of{"address": s.crosser, "denom": "wow/1/99_2"}, "balance.amount", "4950000000"},
		"bankSupplyOf":      {of{"denom": token}, "amount.amount", "30000000000"},
		"bankDenomMetadata": {of{"denom": token}, "metadata.symbol", "WOW[100]"},
		"bankDenomOwners":   {of{"denom": "wow/1/99_2"}, "denom_owners.0.balance.denom", "wow/1/99_2"},
		"nodeGetNodeInfo":   {nil, "default_node_info.network", "wowbridge-devnet"},
		"txGetTx":           {of{"hash": s.report.text("tx_responses.0.txhash")}, "tx_response.code", "0"},
		"txGetTxsEvent":     {of{"query": `wowbridge.wowtoken.v1.EventOfferFilled.offer_id='"1"'`}, "total", "1"},
		"txTxEncode":        {nil, "tx_bytes", s.run("tx encode signed.json")},
		"txSimulate":        {nil, "result.msg_responses.0.@type", "/wowbridge.relay.v1.MsgAddDepositResponse"},
		"txBroadcastTx":     {nil, "tx_response.code", "0"},
	}
}

func (s stocked) lockIndex() string {
	if status, _, _ := s.request("get", bridgeRoutes+"/pegs/1/outputs/"+s.lock+"/0", ""); status == http.StatusOK {
		return "0"
	}
	return "1"
}

func (s stocked) bodies() map[string]any {
	type of = map[string]any
	var inclusion any
	for i := range s.report.at("txs.0.body.messages.#").(int) {
		if proof := s.report.at(fmt.Sprintf("txs.0.body.messages.%d.proof", i)); inclusion == nil {
			if _, _, body := s.request("post", "/wowbridge/relay/v1/relays/1/verify_transaction", s.toJSON(of{"proof": proof})); strings.Contains(body, s.lock) {
				inclusion = proof
			}
		}
	}
	txBytes := s.run("tx encode signed.json")
	return map[string]any{
		"relayVerifyHeader":      of{"proof": document{inclusion}.at("block")},
		"relayVerifyTransaction": of{"proof": inclusion},
		"relayTryProof":          of{"proof": s.runProof},
		"txTxEncode":             of{"tx": json.RawMessage(s.read("signed.json"))},
		"txSimulate":             of{"tx_bytes": txBytes},
		"txBroadcastTx":          of{"tx_bytes": txBytes, "mode": "BROADCAST_MODE_SYNC"},
	}
}

func (u *user) toJSON(value any) string {
	raw, err := json.Marshal(value)
	require.NoError(u.t, err)
	return string(raw)
}

func (s stocked) callEveryRoute() {
	s.signed(&relaytypes.MsgAddDeposit{Relayer: s.address("faucet"), RelayId: 3, Amount: sdk.NewInt64Coin(app.NativeDenom, 1)})
	api, operations := s.operations()
	examples, bodies := s.examples(), s.bodies()
	require.ElementsMatch(s.t, slices.Collect(maps.Keys(operations)), slices.Collect(maps.Keys(examples)), "each route needs an example")

	// In reverse order the simulation comes before the broadcast that uses its sequence up.
	for _, id := range slices.Backward(slices.Sorted(maps.Keys(operations))) {
		op, e := operations[id], examples[id]
		asWritten, escaped := op.url(e.values, func(v string) string { return v }), op.url(e.values, url.PathEscape)
		for _, path := range slices.Compact([]string{asWritten, escaped}) {
			var status int
			var answer string
			s.await("the node's generators", func() bool {
				status, _, answer = s.request(op.verb, path, s.toJSON(bodies[id]))
				return !strings.Contains(answer, "still loading")
			})
			require.Equal(s.t, http.StatusOK, status, "%s: %s", path, answer)
			require.Equal(s.t, e.want, s.parse(answer).text(e.field), "%s: %s", path, answer)
			require.Empty(s.t, api.mismatches(id, op.Responses["200"].Content["application/json"].Schema, s.parse(answer).value))
		}
	}

	// The routes that the document leaves out are still served.
	require.NotZero(s.t, s.get("/cosmos/bank/v1beta1/denoms_metadata").at("metadatas.#"))
	require.Equal(s.t, 1, s.get("/cosmos/staking/v1beta1/validators").at("validators.#"))
	for _, list := range []string{"/cosmos/bank/v1beta1/balances/" + s.crosser, "/cosmos/bank/v1beta1/denom_owners/" + token} {
		key := s.get("%s?pagination.limit=1", list).text("pagination.next_key")
		s.get("%s?pagination.key=%s", list, url.QueryEscape(key))
	}
}

// pageThroughChanges expects every bridge of the peg, one to a page, with the latest change last.
func (s stocked) pageThroughChanges() {
	var ids []string
	for key := any(""); key != nil; {
		page := s.get("%s/pegs/1/changed_bridges?pagination.limit=1&pagination.key=%s", bridgeRoutes, url.QueryEscape(key.(string)))
		require.Equal(s.t, 1, page.at("bridges.#"))
		ids, key = append(ids, page.text("bridges.0.id")), page.at("pagination.next_key")
	}
	require.Equal(s.t, s.reserved, ids[len(ids)-1])
	slices.Sort(ids)
	require.Len(s.t, slices.Compact(ids), s.get("%s/bridges?peg_id=1", bridgeRoutes).at("bridges.#").(int))
}

func (s stocked) loadThePage() {
	status, header, page := s.request("get", "/docs", "")
	require.Equal(s.t, http.StatusOK, status)
	s.contains(header.Get("Content-Security-Policy"), "default-src 'none'")
	links := regexp.MustCompile(`(?:src|href)="([^"]+)"`).FindAllStringSubmatch(page, -1)
	require.Len(s.t, links, 4)
	for _, link := range links {
		if link[1] != "data:," {
			status, _, _ := s.request("get", "/"+link[1], "")
			require.Equal(s.t, http.StatusOK, status, link[1])
		}
	}
}
