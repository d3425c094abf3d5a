//go:build e2e

package e2e

import (
	"net/http"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
)

// manualOrigin is the page that docs/api.md admits.
const manualOrigin = "https://wallet.example"

// admitBrowsers makes the changes to the home's settings that the manual gives.
func (u *user) admitBrowsers() {
	blocks := fenced(u.openManual("docs/api.md"), "toml")
	require.Len(u.t, blocks, 2)
	for _, block := range blocks {
		file, setting := ".wowd/"+u.find(`# (config/[\w.]+)`, block), u.find(`(?m)^(\S+ = .*)$`, block)
		key, _, _ := strings.Cut(setting, " ")
		u.write(file, regexp.MustCompile(`(?m)^`+key+` = .*$`).ReplaceAllLiteralString(u.read(file), setting))
	}
}

// admits says whether a browser would let a page of that origin post JSON to the URL, and read the answer.
func (u *user) admits(origin, url string) bool {
	admitted := true
	for _, method := range []string{http.MethodOptions, http.MethodPost} {
		req, err := http.NewRequestWithContext(u.t.Context(), method, url, strings.NewReader("{}"))
		require.NoError(u.t, err)
		req.Close, req.Header = true, http.Header{"Origin": {origin}}
		if method == http.MethodOptions {
			req.Header.Set("Access-Control-Request-Method", http.MethodPost)
			req.Header.Set("Access-Control-Request-Headers", "content-type")
		}
		var res *http.Response
		u.await(url+" to answer", func() bool { res, err = http.DefaultClient.Do(req); return err == nil }) //nolint:bodyclose // on the next line
		require.NoError(u.t, res.Body.Close())
		allowed := res.Header.Get("Access-Control-Allow-Origin")
		admitted = admitted && (allowed == origin || allowed == "*")
		if method == http.MethodOptions {
			admitted = admitted && res.StatusCode/100 == 2 && strings.EqualFold(res.Header.Get("Access-Control-Allow-Headers"), "content-type")
		}
	}
	return admitted
}

func (u *user) checkCORS(rest, rpc string, admitted bool) {
	u.t.Helper()
	require.Equal(u.t, admitted, u.admits(manualOrigin, rest+"/cosmos/tx/v1beta1/txs"))
	require.Equal(u.t, admitted, u.admits(manualOrigin, rest+"/wowbridge/relay/v1/relays/1/verify_header"))
	require.Equal(u.t, admitted, u.admits(manualOrigin, rpc))
	require.False(u.t, u.admits("https://other.example", rpc))
}

// TestNodeManual does the same for wowd start.
func TestDevnetAdmitsBrowsersOnceToldTo(t *testing.T) {
	u := newUser(t)
	d := u.startQuickDevnet()
	u.checkCORS(d.rest, d.rpc, false)
	require.Zero(t, d.signal(syscall.SIGINT))

	u.admitBrowsers()
	d = u.startDevnet()
	u.checkCORS(d.rest, d.rpc, true)
}
