//go:build linux && amd64 && !purego

package scrypt

import (
	"context"
	"crypto/sha256"
	"debug/elf"
	"debug/gosym"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
	"unsafe"

	"github.com/stretchr/testify/require"
)

// Where the emulated machine holds each thing.
const (
	kernelAddress     = 0x100000
	stateAddress      = 0x200000
	scratchpadAddress = 0x400000
)

// emulatedRecord holds the SHA-256 of the assembly that last passed in the emulator.
const emulatedRecord = "testdata/emulated.sha256"

var runEmulator = flag.Bool("emulate", false, "run the AVX-512 assembly in Bochs, and record it in "+emulatedRecord+" if it passes")

func assemblyDigest(t *testing.T) []byte {
	assembly, err := os.ReadFile("romix_amd64.s")
	require.NoError(t, err)
	return fmt.Appendf(nil, "%x\n", sha256.Sum256(assembly))
}

// This spares everyone who leaves the assembly alone from installing the emulator.
func TestTheAssemblyIsWhatLastPassedInTheEmulator(t *testing.T) {
	recorded, err := os.ReadFile(emulatedRecord)
	require.NoError(t, err)
	require.Equal(t, string(recorded), string(assemblyDigest(t)), "the assembly has changed: run make asm-test")
}

// Few machines have AVX-512, so Bochs runs the very bytes that this binary holds.
func TestAVX512MatchesXCryptoInAnEmulator(t *testing.T) {
	if !*runEmulator {
		t.Skip("make asm-test runs this")
	}
	_, err := exec.LookPath("bochs")
	require.NoError(t, err, "this test needs Debian's bochs, bochs-term, vgabios and binutils")
	emulated := avx512
	emulated.narrow = emulate(t, "roMixAVX512x4", avx512.perVector)
	emulated.wide = emulate(t, "roMixAVX512x16", avx512.perGroup)
	p := emulated.path()
	require.True(t, p.passesSelfTest())

	inputs := randomInputs(p.lanes)
	want := reference(t, inputs...)
	for size := 1; size <= p.lanes; size++ {
		got := make([][Size]byte, size)
		p.sumAll(got, inputs[p.lanes-size:])
		require.Equal(t, want[p.lanes-size:], got, "%x", inputs[p.lanes-size:])
	}

	t.Run("vectors", func(t *testing.T) {
		inputs, want := vectors(t)
		got := make([][Size]byte, len(inputs))
		p.sumAll(got, inputs)
		require.Equal(t, want, got)
	})
	if !t.Failed() {
		require.NoError(t, os.WriteFile(emulatedRecord, assemblyDigest(t), 0o600))
	}
}

// emulate returns a kernel that starts an emulated Skylake-X for each call.
func emulate(t *testing.T, name string, lanes int) kernel {
	dir, code := t.TempDir(), machineCode(t, name)
	firmware, err := os.ReadFile("testdata/rom.s")
	require.NoError(t, err)
	write := func(file string, content []byte) {
		require.NoError(t, os.WriteFile(filepath.Join(dir, file), content, 0o600))
	}
	run := func(program string, args ...string) {
		ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
		defer cancel()
		cmd := exec.CommandContext(ctx, program, args...)
		cmd.Dir, cmd.Env = dir, append(os.Environ(), "TERM=vt100")
		out, err := cmd.CombinedOutput()
		require.NoError(t, err, "%q", out)
	}
	write("rom.s", firmware)
	write("kernel", code)
	write("bochsrc", fmt.Appendf(nil, `
cpu: model=corei7_skylake_x, reset_on_triple_fault=0
megs: 16
romimage: file=rom
optramimage1: file=kernel, address=%#x
optramimage2: file=state, address=%#x
magic_break: enabled=1
display_library: term
sound: driver=dummy
panic: action=fatal
`, kernelAddress, stateAddress))

	return func(first, _ *uint32, groups int) {
		state := unsafe.Slice((*byte)(unsafe.Pointer(first)), groups*lanes*4*blockWords)
		write("state", state)
		write("script", fmt.Appendf(nil, "continue\nwritemem \"state\" %#x %d\nquit\n", stateAddress, len(state)))
		run("as", strings.Fields(fmt.Sprintf("--defsym KERNEL=%d --defsym STATE=%d --defsym SCRATCHPAD=%d --defsym GROUPS=%d -o rom.o rom.s",
			kernelAddress, stateAddress, scratchpadAddress, groups))...)
		run("objcopy", "-O", "binary", "-j", ".text", "rom.o", "rom")
		run("bochs", "-q", "-f", "bochsrc", "-rc", "script")
		mixed, err := os.ReadFile(filepath.Join(dir, "state"))
		require.NoError(t, err)
		copy(state, mixed)
	}
}

// machineCode finds an assembly function in the test's own binary.
func machineCode(t *testing.T, name string) []byte {
	self, err := elf.Open("/proc/self/exe")
	require.NoError(t, err)
	defer self.Close()
	text := self.Section(".text")
	lines, err := self.Section(".gopclntab").Data()
	require.NoError(t, err)
	table, err := gosym.NewTable(nil, gosym.NewLineTable(lines, text.Addr))
	require.NoError(t, err)
	for _, f := range table.Funcs {
		// The compiler's wrapper has the same name.
		if file, _, _ := table.PCToLine(f.Entry); f.BaseName() == name && strings.HasSuffix(file, ".s") {
			code := make([]byte, f.End-f.Entry)
			_, err := text.ReadAt(code, int64(f.Entry-text.Addr))
			require.NoError(t, err)
			return code
		}
	}
	require.FailNow(t, "the binary has no "+name)
	return nil
}
