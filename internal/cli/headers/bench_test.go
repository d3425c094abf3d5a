//go:build unix

package headers_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/cputime"
	"github.com/wowbridge/wowbridge/internal/testutil/shareddata"
)

// BenchmarkVerify runs the whole command, from opening the file to printing.
func BenchmarkVerify(b *testing.B) {
	for _, file := range []string{"dogecoin-mainnet-headers-5610330-5611351.txt", "dogecoin-mainnet-headers-0-11278.txt"} {
		b.Run(file, func(b *testing.B) {
			path := shareddata.Path(b, file)
			cputime.ReportInU(b, len(shareddata.Lines(b, file)), func() {
				_, err := run("verify", "--network", "dogecoin", path)
				require.NoError(b, err)
			})
		})
	}
}
