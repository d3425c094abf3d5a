package sponsor

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestAVisitorIsItsAddressOrPrefix(t *testing.T) {
	for name, c := range map[string]struct {
		remote    string
		forwarded []string
		trusted   bool
		want      string
	}{
		"IPv4":                      {"192.0.2.1:5", nil, false, "192.0.2.1"},
		"IPv4 in IPv6":              {"[::ffff:192.0.2.1]:5", nil, false, "192.0.2.1"},
		"IPv6":                      {"[2001:db8:1:2ff:3::4%eth0]:5", nil, false, "2001:db8:1:200::/56"},
		"a header that is not ours": {"192.0.2.1:5", []string{"192.0.2.9"}, false, "192.0.2.1"},
		"the proxy's entry":         {"192.0.2.1:5", []string{"192.0.2.7", "192.0.2.8, 192.0.2.9"}, true, "192.0.2.9"},
		"no entry":                  {"192.0.2.1:5", nil, true, "192.0.2.1"},
		"an entry that is any text": {"192.0.2.1:5", []string{"me"}, true, "invalid IP"},
	} {
		request := &http.Request{RemoteAddr: c.remote, Header: http.Header{"X-Forwarded-For": c.forwarded}}
		require.Equal(t, c.want, visitorOf(request, c.trusted), name)
	}
}

func TestEachVisitorHasARateInBoundedMemory(t *testing.T) {
	v := newVisitors(2, time.Hour)
	require.Zero(t, v.admit("a"))
	require.Zero(t, v.admit("a"))
	require.InDelta(t, 30, v.admit("a").Minutes(), 5)
	for i := range maxVisitors + 10 {
		require.Zero(t, v.admit(fmt.Sprint(i)))
	}
	require.Equal(t, maxVisitors, v.limiters.Len())
}
