package scryptcircuit

import (
	"slices"
	"testing"

	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"
	"github.com/stretchr/testify/require"
	"golang.org/x/crypto/scrypt"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/circuittest"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/shacircuit"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/word"
)

const (
	testLogN = 3
	testN    = 1 << testLogN
)

// A forger makes witnesses for two hashes, of which the second is honest. It runs
// the first one step by step, wherever a cheat takes it, and claims the output
// that results. So a witness has no fault but the one that the cheat puts in.
type forger struct {
	*Circuit
	circuit    *bp.Circuit
	compressor *shacircuit.Compressor
	results    *bp.Channel

	statement *bp.Statement
	witness   *bp.Witness
	x         []uint32
	memory    [testN][]uint32
}

var inputs = [2][InputBytes]byte{{1}, {2}}

func newForger() *forger {
	var b bp.Builder
	f := &forger{compressor: shacircuit.NewCompressor(&b), results: b.Channel("result", 1+shacircuit.StateLimbs)}
	f.Circuit = New(&b, f.compressor, testLogN)
	f.Table.Send(f.results, bp.Int(1), word.Fields([]bp.Expr{f.ID}, f.Output)...)
	f.circuit = b.Build()
	return f
}

func (f *forger) writes() *bp.Table { return f.romix.write.program.Table() }
func (f *forger) reads() *bp.Table  { return f.romix.read.program.Table() }

// spare is a row of the first loop that no hash needs.
const spare = 2 * testN

func (f *forger) start(t *testing.T) {
	t.Helper()
	f.statement = &bp.Statement{Circuit: f.circuit, Rows: f.Rows(len(inputs))}
	f.statement.Rows[f.compressor.Table()] = len(inputs) * f.Compressions()
	f.statement.Rows[f.writes()]++
	var err error
	f.witness, err = bp.NewWitness(f.statement)
	require.NoError(t, err)
	f.deactivate(f.writes(), spare)
	f.Fill(f.witness, 0, 1, inputs[1])
	f.claim(1, trueOutput(t, 1))
	f.x = f.firstState(inputs[0])
}

func trueOutput(t *testing.T, id int) []uint32 {
	t.Helper()
	output, err := scrypt.Key(inputs[id][:], inputs[id][:], testN, 1, 1, 32)
	require.NoError(t, err)
	return word.BigEndian(output)
}

func (f *forger) claim(id uint64, output []uint32) {
	fields := append([]fr.Element{fr.NewElement(id)}, word.Elements(output)...)
	f.statement.Messages = append(f.statement.Messages, bp.Message{Channel: f.results, Count: -1, Fields: fields})
}

func (f *forger) deactivate(table *bp.Table, row int) {
	f.witness.Row(table, row).Set(table.Active(), fr.Element{})
}

// write takes these steps of the first loop.
func (f *forger) write(steps ...int) {
	for _, i := range steps {
		f.memory[i], f.x = f.x, f.romix.step(f.witness, f.romix.write, 0, i, f.x)
	}
}

// read takes these steps of the second loop.
func (f *forger) read(steps ...int) {
	for _, i := range steps {
		j := f.romix.cell(f.x)
		f.readFrom(i, j, f.memory[j])
	}
}

// readFrom takes a step with the given content, and counts it as a read of a row.
func (f *forger) readFrom(i, row int, content []uint32) {
	writer := f.witness.Row(f.writes(), row)
	count := writer.Eval(f.romix.reads.Value())
	writer.SetBits(f.romix.reads, count.Uint64()+1)
	f.x = f.romix.step(f.witness, f.romix.read, 0, i, f.x, content)
}

func (f *forger) finish() []uint32 {
	output := f.fillEnds(f.witness, 0, 0, inputs[0], f.x).OfLimbs(f.Output)
	f.claim(0, output)
	return output
}

var all = []int{0, 1, 2, 3, 4, 5, 6, 7}

func (f *forger) honest(t *testing.T) {
	t.Helper()
	f.start(t)
	f.write(all...)
	f.read(all...)
	require.Equal(t, trueOutput(t, 0), f.finish())
}

// The cheats below would show nothing if the forger itself spoiled a witness.
func TestTheForgerProvesWhenItDoesNotCheat(t *testing.T) {
	f := newForger()
	f.honest(t)
	require.NoError(t, bp.Check(f.statement, f.witness))
	circuittest.RequireVerdict(t, f.statement, f.witness, nil)
}

func TestCheatsInARowAreRefused(t *testing.T) {
	f := newForger()
	t.Run("a non-bit that keeps every sum", func(t *testing.T) {
		f.honest(t)
		row := f.witness.Row(f.Table, 0)
		circuittest.Add(row, circuittest.Column(t, f.Table, "input 3[0]"), 2)
		circuittest.Add(row, circuittest.Column(t, f.Table, "input 3[1]"), -1)
		circuittest.RequireRefused(t, f.statement, f.witness, bp.Violation{Table: "scrypt", Constraint: "input 3[0] is a bit"})
	})
	t.Run("a wrong carry", func(t *testing.T) {
		f.honest(t)
		const sum = "second salsa round 7 word 15"
		circuittest.Flip(f.witness.Row(f.reads(), 5), circuittest.Column(t, f.reads(), sum+" carry[0]"))
		circuittest.RequireRefused(t, f.statement, f.witness, bp.Violation{Table: "romix read", Row: 5, Constraint: sum + " holds"})
	})
}

func TestCheatsInROMixAreRefused(t *testing.T) {
	f := newForger()
	// lastReadFrom is honest up to the last step, which reads what choose returns.
	lastReadFrom := func(choose func(cell int) (row int, content []uint32)) func() {
		return func() {
			f.write(all...)
			f.read(all[:testN-1]...)
			row, content := choose(f.romix.cell(f.x))
			f.readFrom(testN-1, row, content)
		}
	}
	secondWriter := func(cell int) (int, []uint32) {
		content := slices.Repeat([]uint32{7}, stateWords)
		f.romix.write.program.Fill(f.witness, spare, []uint32{0}, []uint32{uint32(cell)}, content)
		return spare, content
	}
	const memory, chain = "channel romix memory balances", "channel romix chain balances"
	for name, cheat := range map[string]struct {
		run  func()
		want string
	}{
		"a read of the wrong cell": {lastReadFrom(func(cell int) (int, []uint32) {
			return cell ^ 1, f.memory[cell^1]
		}), memory},
		"a read from another hash's memory": {lastReadFrom(func(cell int) (int, []uint32) {
			x := f.firstState(inputs[1])
			for i := range cell {
				x = f.romix.step(f.witness, f.romix.write, 1, i, x)
			}
			return testN + cell, x
		}), memory},
		"a read from a padding row": {lastReadFrom(secondWriter), "padding is silent on romix memory holds"},
		"a read from a second writer": {lastReadFrom(func(cell int) (int, []uint32) {
			circuittest.Flip(f.witness.Row(f.writes(), spare), f.writes().Active())
			return secondWriter(cell)
		}), chain},
		"a skipped round": {func() {
			f.write(all...)
			f.read(all[:testN-1]...)
			f.deactivate(f.reads(), testN-1)
		}, chain},
		"a first state that the input did not give": {func() {
			f.x[0] ^= 1
			f.write(all...)
			f.read(all...)
		}, chain},
		"last states traded between hashes": {func() {
			f.write(all...)
			f.read(all...)
			f.statement.Messages = nil
			f.claim(1, f.fillEnds(f.witness, 0, 1, inputs[1], f.x).OfLimbs(f.Output))
			f.x = f.romix.fill(f.witness, 1, f.firstState(inputs[1]))
		}, chain},
		"reordered rounds": {func() {
			f.write(0, 1, 3, 2, 4, 5, 6, 7)
			f.read(all...)
		}, chain},
	} {
		t.Run(name, func(t *testing.T) {
			f.start(t)
			cheat.run()
			require.NotEqual(t, trueOutput(t, 0), f.finish(), "the cheat claims a false hash")

			var found *bp.Violation
			require.ErrorAs(t, bp.Check(f.statement, f.witness), &found)
			require.Equal(t, cheat.want, found.Constraint)
			circuittest.RequireVerdict(t, f.statement, f.witness, bp.ErrFalse)
		})
	}
}
