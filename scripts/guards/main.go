// Command guards removes each guard of threats.yml in turn, and checks that its test passes with it and
// fails without it. It changes no file of the project. Run it from the project's root.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"regexp"
	"slices"
	"strings"
)

func main() {
	pattern := flag.String("run", "", "remove only the guards whose threat, name, test or test package matches this pattern")
	table := flag.Bool("table", false, "print the table of docs/testing.md, and remove nothing")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	threats, err := readThreats()
	if err == nil && *table {
		fmt.Print(markdown(threats))
	} else if err == nil {
		err = removeEach(ctx, threats, *pattern)
	}
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "guards:", err)
		os.Exit(1)
	}
}

func removeEach(ctx context.Context, threats []threat, pattern string) error {
	guards, err := choose(threats, pattern)
	if err != nil {
		return err
	}
	root, err := os.Getwd()
	if err != nil {
		return err
	}
	scratch, err := os.MkdirTemp("", "guards")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	bench, err := newBench(ctx, root, scratch, guards)
	if err != nil {
		return err
	}
	missed := 0
	for _, g := range guards {
		switch failure, err := bench.check(ctx, g); {
		case ctx.Err() != nil:
			return ctx.Err()
		case err != nil:
			missed++
			fmt.Printf("FAIL  %s: %v\n", g.Name, err)
		default:
			fmt.Printf("ok    %s\n      without it: %s\n", g.Name, failure)
		}
	}
	if missed > 0 {
		return fmt.Errorf("%d of %d guards are not held by their tests", missed, len(guards))
	}
	fmt.Printf("Each of %d guards is held by its test.\n", len(guards))
	return nil
}

// choose returns the guards that match a pattern, with those of a test package together.
func choose(threats []threat, pattern string) (guards []guard, _ error) {
	wanted, err := regexp.Compile(pattern)
	if err != nil {
		return nil, err
	}
	for _, t := range threats {
		for _, g := range t.Guards {
			if slices.ContainsFunc([]string{t.Name, g.Name, g.Test, g.testPackage()}, wanted.MatchString) {
				guards = append(guards, g)
			}
		}
	}
	if len(guards) == 0 {
		return nil, fmt.Errorf("no guard matches %q", pattern)
	}
	slices.SortStableFunc(guards, func(a, b guard) int { return strings.Compare(a.testPackage(), b.testPackage()) })
	return guards, nil
}
