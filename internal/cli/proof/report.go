package proof

import (
	"fmt"
	"io"
	"math/big"
	"strings"
	"time"
)

// A report is what a valid file shows.
type report struct {
	Valid   bool   `json:"valid"`
	Network string `json:"network"`
	Headers int    `json:"headers"`
	// StartHash is that of the block before the first, which is not proved.
	StartHash   string `json:"start_hash"`
	FirstHeight uint32 `json:"first_height"`
	FirstHash   string `json:"first_hash"`
	LastHeight  uint32 `json:"last_height"`
	LastHash    string `json:"last_hash"`
	// Work is decimal text, as it outgrows the numbers of most JSON readers.
	Work       string `json:"work"`
	LatestTime uint32 `json:"latest_time"`
}

// failure is the JSON form of an error.
type failure struct {
	Valid bool   `json:"valid"`
	Error string `json:"error"`
}

func (f *file) describe() report {
	start, end := f.pieces[0].Statement.Start, f.pieces[len(f.pieces)-1].Statement.End
	r := report{
		Valid: true, Network: f.pieces[0].Statement.Network.Name(), StartHash: start.Hash.String(),
		FirstHeight: f.first.Height, FirstHash: f.first.Hash.String(),
		LastHeight: end.Height, LastHash: end.Hash.String(),
		Work: new(big.Int).Sub(end.Work(), start.Work()).String(),
	}
	for _, piece := range f.pieces {
		r.Headers += piece.Statement.Headers()
		r.LatestTime = max(r.LatestTime, piece.Statement.LatestTime)
	}
	return r
}

func (r report) print(out io.Writer, verdict string, more ...string) error {
	noun := "headers"
	if r.Headers == 1 {
		noun = "header"
	}
	lines := []string{
		fmt.Sprintf("%-8s %d %s of %s", verdict+":", r.Headers, noun, r.Network),
		fmt.Sprintf("after:   %d %s", r.FirstHeight-1, r.StartHash),
		fmt.Sprintf("first:   %d %s", r.FirstHeight, r.FirstHash),
		fmt.Sprintf("last:    %d %s", r.LastHeight, r.LastHash),
		"work:    " + r.Work,
		"latest:  " + time.Unix(int64(r.LatestTime), 0).UTC().Format(time.DateTime) + " UTC",
	}
	_, err := fmt.Fprintln(out, strings.Join(append(lines, more...), "\n"))
	return err
}
