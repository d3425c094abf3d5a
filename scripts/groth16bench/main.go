//go:build unix

// Command groth16bench proves knowledge of one SHA-256 preimage twice, with
// package powproof and with gnark's Groth16, and prints what each cost in CPU
// time. It is a module of its own, so that the chain does not depend on gnark.
package main

import (
	"context"
	"crypto/sha256"
	"flag"
	"fmt"
	"log"
	"math/rand/v2"
	"runtime"
	"syscall"
	"time"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/powproof"
)

// A system proves and verifies one claim. Proving includes making the witness.
type system interface {
	setUp(message []byte, digest [sha256.Size]byte) error
	prove() (proofBytes int, err error)
	verify() error
}

func main() {
	log.SetFlags(0)
	compressions := flag.Int("compressions", 16, "number of SHA-256 blocks in the padded message")
	flag.Parse()
	if *compressions < 1 || *compressions > powproof.MaxSHA256Blocks {
		log.Fatalf("-compressions must be from 1 to %d", powproof.MaxSHA256Blocks)
	}
	const leastPadding = 9
	message := make([]byte, *compressions*sha256.BlockSize-leastPadding)
	for i := range message {
		message[i] = byte(rand.Uint32())
	}

	fmt.Printf("%d compressions, CPU seconds\n", *compressions)
	fmt.Printf("%-16s %8s %8s %8s %8s\n", "", "set-up", "prove", "verify", "bytes")
	ours, err := measure("bulletproof", new(bulletproof), message)
	if err != nil {
		log.Fatalf("bulletproof: %v", err)
	}
	theirs, err := measure("Groth16, BN254", new(groth), message)
	if err != nil {
		log.Fatalf("Groth16: %v", err)
	}
	fmt.Printf("Groth16 takes %.1f times as long to prove.\n", theirs/ours)
}

// measure prints a line of the table, and returns the time to prove.
func measure(name string, s system, message []byte) (float64, error) {
	var size int
	steps := []func() error{
		func() error { return s.setUp(message, sha256.Sum256(message)) },
		func() (err error) { size, err = s.prove(); return err },
		s.verify,
	}
	seconds := make([]float64, len(steps))
	for i, step := range steps {
		runtime.GC()
		before := cpuTime()
		if err := step(); err != nil {
			return 0, err
		}
		seconds[i] = (cpuTime() - before).Seconds()
	}
	fmt.Printf("%-16s %8.1f %8.2f %8.3f %8d\n", name, seconds[0], seconds[1], seconds[2], size)
	return seconds[1], nil
}

func cpuTime() time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		log.Fatalf("read the CPU time: %v", err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

type bulletproof struct {
	generators *bp.Generators
	preimages  powproof.Preimages
	hashes     powproof.Hashes
	proof      []byte
}

func (b *bulletproof) setUp(message []byte, digest [sha256.Size]byte) error {
	b.preimages.SHA256 = [][]byte{message}
	b.hashes.SHA256 = []powproof.SHA256Hash{{Digest: digest, Length: len(message)}}
	statement, err := b.hashes.Statement()
	if err != nil {
		return err
	}
	size, err := statement.Size()
	if err != nil {
		return err
	}
	b.generators, err = bp.LoadGenerators(context.Background(), "", size)
	return err
}

func (b *bulletproof) prove() (n int, err error) {
	b.proof, err = powproof.ProveHashes(context.Background(), b.generators, b.preimages, nil)
	return len(b.proof), err
}

func (b *bulletproof) verify() error { return powproof.VerifyHashes(b.generators, b.hashes, b.proof) }
