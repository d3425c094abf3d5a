package host_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/client/host"
)

func TestNodeURL(t *testing.T) {
	for text, want := range map[string]string{
		"127.0.0.1:26657":             "tcp://127.0.0.1:26657",
		"\tlocalhost:26657\n":         "tcp://localhost:26657",
		"[::1]:26657":                 "tcp://[::1]:26657",
		"me:hunter2@localhost:26657":  "tcp://me:hunter2@localhost:26657",
		"tcp://localhost:26657":       "tcp://localhost:26657",
		"https://rpc.example.com/key": "https://rpc.example.com/key",
		"unix:///run/wowd.sock":       "unix:///run/wowd.sock",
	} {
		got, err := host.NodeURL(text)
		require.NoError(t, err, text)
		require.Equal(t, want, got)
	}
	for _, text := range []string{"", "localhost", "26657", "localhost:port", "htp://localhost:26657", "http://", "tcp:/localhost:26657", "http://me:a/b@localhost:1"} {
		_, err := host.NodeURL(text)
		require.ErrorIs(t, err, host.ErrNodeAddress, text)
	}
}
