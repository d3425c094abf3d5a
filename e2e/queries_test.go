//go:build e2e

package e2e

import (
	"bytes"
	"encoding/json"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/cosmos/gogoproto/proto"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	reflectionv1 "google.golang.org/grpc/reflection/grpc_reflection_v1"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/wowbridge/wowbridge/internal/cli/root"
)

// query runs a query command in this process, since starting two hundred others would take half a minute. Its
// result is what the command prints, or its error.
func (d *devnet) query(line string) string {
	var out bytes.Buffer
	args := slices.Concat([]string{"query", "--home", filepath.Join(d.dir, ".wowd")}, strings.Fields(line))
	if err := root.Execute(args, &out); err != nil {
		return "Error: " + err.Error()
	}
	return out.String()
}

func (d *devnet) grpcAddress() string { return d.find(`  gRPC +(\S+)`, d.read(d.log)) }

// servedMethods asks the node which services it has, and returns the full name of each of their methods.
func (d *devnet) servedMethods() (names []string) {
	conn, err := grpc.NewClient(d.grpcAddress(), grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithNoProxy())
	require.NoError(d.t, err)
	defer conn.Close()
	stream, err := reflectionv1.NewServerReflectionClient(conn).ServerReflectionInfo(d.t.Context())
	require.NoError(d.t, err)
	require.NoError(d.t, stream.Send(&reflectionv1.ServerReflectionRequest{MessageRequest: &reflectionv1.ServerReflectionRequest_ListServices{}}))
	listed, err := stream.Recv()
	require.NoError(d.t, err)
	for _, service := range listed.GetListServicesResponse().GetService() {
		if strings.HasPrefix(service.GetName(), "grpc.reflection.") {
			continue // it is gRPC's own, and streams
		}
		found, err := proto.HybridResolver.FindDescriptorByName(protoreflect.FullName(service.GetName()))
		require.NoError(d.t, err)
		methods := found.(protoreflect.ServiceDescriptor).Methods()
		for i := range methods.Len() {
			names = append(names, string(methods.Get(i).FullName()))
		}
	}
	return names
}

// watchQueries puts a proxy before the node's RPC. It returns the proxy's host:port, and a function that takes
// the names of the methods that were called since its last call.
func (d *devnet) watchQueries() (address string, take func() []string) {
	target, err := url.Parse(d.rpc)
	require.NoError(d.t, err)
	var lock sync.Mutex
	var called []string
	proxy := httputil.NewSingleHostReverseProxy(target)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		var call struct{ Params struct{ Path string } }
		if json.Unmarshal(body, &call) == nil && call.Params.Path != "" {
			lock.Lock()
			called = append(called, strings.ReplaceAll(call.Params.Path[1:], "/", "."))
			lock.Unlock()
		}
		r.Body = io.NopCloser(bytes.NewReader(body))
		proxy.ServeHTTP(w, r)
	}))
	d.t.Cleanup(server.Close)
	return server.Listener.Addr().String(), func() (taken []string) {
		lock.Lock()
		defer lock.Unlock()
		taken, called = called, nil
		return taken
	}
}

// runEveryQuery runs a command for each method that the node serves, and checks that it calls that method.
func (s stocked) runEveryQuery() {
	examples := s.queryExamples(s.stockTheSDK())
	served := slices.DeleteFunc(s.servedMethods(), func(name string) bool { return name == "cosmos.tx.v1beta1.Service.BroadcastTx" })
	assert.ElementsMatch(s.t, served, slices.Collect(maps.Keys(examples)), "each method needs a command, and an example of it")

	node, takeCalls := s.watchQueries()
	overGRPC := " --grpc-insecure --grpc-addr " + s.grpcAddress()
	for method, e := range examples {
		// Both ways must work, but for a service that the node has only on gRPC.
		assert.Contains(s.t, s.query(e.line+overGRPC), e.want, "%s over gRPC", e.line)
		if !strings.Contains(method, ".v2alpha1.") {
			assert.Contains(s.t, s.query(e.line+" --node "+node), e.want, e.line)
			assert.Contains(s.t, takeCalls(), method, e.line)
		}
	}
	s.useQueryFlags(overGRPC)
}

func (s stocked) useQueryFlags(overGRPC string) {
	firstPage := s.parse(s.query("auth accounts --limit 1 --output json"))
	atGenesis := s.query("bank balance faucet ustake --height 1")
	require.NotEqual(s.t, atGenesis, s.query("bank balance faucet ustake"))
	consensusKey := s.run("comet show-validator")
	for line, want := range map[string]string{
		"bank balance faucet ustake --height 1" + overGRPC:                                    atGenesis,
		"bridge bridges --height 1 --status crossed" + overGRPC:                               "bridges: []",
		"bank total --height -1":                                                              "--height is negative",
		"bank total --grpc-insecure --grpc-addr tcp://" + s.grpcAddress():                     "denom: ustake",
		"bank total --grpc-addr " + s.grpcAddress():                                           "add --grpc-insecure",
		"bank total --chain-id any --no-indent -o json":                                       `{"supply":[{`,
		"staking validators --page-limit 1 --page-count-total":                                `total: "2"`,
		"auth accounts -o json --limit 1 --page-key " + firstPage.text("pagination.next_key"): s.query("auth accounts -o json --limit 1 --offset 1"),
		"staking validators --status BOND_STATUS_UNBONDING":                                   "validators: []",
		"gov proposals --proposal-status rejected":                                            "proposals: []",
		"slashing signing-info " + consensusKey:                                               "tombstoned: false",
		"consensus comet tendermint-validator-set":                                            "voting_power",
		"comet-validator-set":                                                                 "voting_power",
		"ibc client consensus-state 07-tendermint-0 --latest-height":                          "next_validators_hash",
		"ibc client self-consensus-state":                                                     "next_validators_hash",
		"ibc channel end transfer channel-0 --prove=false":                                    "proof: null",
		"ibc channel end transfer channel-0 --prove":                                          "proof: C",
		"ibc channel-client channel-2":                                                        "identified_client_state:",
		"ibc channel packet-commitments transfer channel-0 --page-key %":                      "is not the next_key",
		"ibc channel unreceived-packets transfer channel-1 --sequences 1,x":                   `--sequences: "x" is not a whole number`,
	} {
		assert.Contains(s.t, s.query(line), want, line)
	}
}
