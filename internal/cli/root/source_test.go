package root_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

func TestSourceStatusSaysWhatIsWrongWithANode(t *testing.T) {
	slow.Test(t)
	u := newUser(t)
	statusOf := func(genesis any, version int) string {
		results := map[string]string{
			"getblockhash":      fmt.Sprintf("%q", genesis),
			"getblockchaininfo": fmt.Sprintf(`{"blocks":400,"headers":400,"mediantime":%d}`, time.Now().Add(3*time.Hour).Unix()),
			"getnetworkinfo":    fmt.Sprintf(`{"version":%d}`, version),
			"getmempoolinfo":    `{"size":90000}`,
			"estimatesmartfee":  `{"feerate":-1}`,
			"getchainstates":    fmt.Sprintf(`{"chainstates":[{"snapshot_blockhash":%q}]}`, genesis),
			"getblockheader":    `{"height":299}`,
		}
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
			var call struct{ Method string }
			assert.NoError(t, json.NewDecoder(request.Body).Decode(&call))
			assert.Contains(t, results, call.Method)
			_, _ = fmt.Fprintf(w, `{"result":%s}`, results[call.Method])
		}))
		t.Cleanup(server.Close)
		return "source status --output json --source-user a --source-password b --source-url " + server.URL
	}

	stdout, stderr, err := u.try(statusOf(nakamoto.DogecoinRegtest.Genesis().Hash, 1140600))
	require.NoError(t, err, stderr)
	require.Contains(t, stdout, `"mempool":90000`)
	require.Regexp(t, `Warning: .* Dogecoin Core 1.14.6, whose fee estimator does not work`, stderr)
	require.Regexp(t, `Warning: the source's block times are \S+ ahead of this machine's clock`, stderr)

	_, stderr, err = u.try(statusOf(nakamoto.BitcoinRegtest.Genesis().Hash, 280000))
	require.NoError(t, err, stderr)
	require.Contains(t, stderr, "has yet to download the blocks up to height 299")

	require.Contains(t, u.fail(statusOf("00000000da84f2bafbbc53dee25a72ae507ff4914b867c565be350b0da8bf043", 280000)),
		"is on Bitcoin's testnet4. That network is not supported")
}
