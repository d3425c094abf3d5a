package bulletproof_test

import (
	"fmt"

	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"

	"github.com/wowbridge/wowbridge/pkg/bulletproof"
)

func ExampleCheck() {
	var b bulletproof.Builder
	sums, t := b.Channel("sums", 1), b.Table("adder")
	x, y, sum, carry := t.Bits("x", 8), t.Bits("y", 8), t.Bits("sum", 8), t.Bits("carry", 1)
	t.Assert("add", x.Value().Add(y.Value()), bulletproof.Pack(8, sum.Value(), carry.Value()))
	t.Send(sums, bulletproof.Int(1), sum.Value())

	// Two hidden bytes add up to 44, modulo 256.
	statement := &bulletproof.Statement{
		Circuit:  b.Build(),
		Rows:     map[*bulletproof.Table]int{t: 1},
		Messages: []bulletproof.Message{{Channel: sums, Count: -1, Fields: []fr.Element{fr.NewElement(44)}}},
	}
	witness, err := bulletproof.NewWitness(statement)
	if err != nil {
		panic(err)
	}
	row := witness.Row(t, 0)
	row.SetBits(x, 200)
	row.SetBits(y, 100)
	row.SetBits(sum, 44)
	fmt.Println(bulletproof.Check(statement, witness))
	row.SetBits(carry, 1)
	fmt.Println(bulletproof.Check(statement, witness))
	// Output:
	// row 0 of table "adder" breaks "add holds"
	// <nil>
}
