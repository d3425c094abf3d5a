package failover

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"
)

const (
	// maxLags is how many health checks in a row may find a node behind before it counts as faulty. No two nodes get
	// a block at the same moment.
	maxLags = 2
	// suspectTimeouts is how long a failed request counts against a node, as a multiple of the timeout.
	suspectTimeouts = 12
)

// health orders nodes from the best to the worst.
type health int

const (
	healthy health = iota
	// A suspect node passed the last health check, but has recently failed a request.
	suspect
	// A faulty node failed the last health check, and is used only if every node failed it.
	faulty
	// A rejected node is not known to be on the right chain, and is never used.
	rejected
)

var (
	errNotChecked = errors.New("it has not been checked yet")
	errPassedOver = errors.New("it was passed over during the request")
)

// Status is the health of one node.
type Status struct {
	// Address holds no credentials.
	Address string `json:"address"`
	InUse   bool   `json:"in_use"`
	// Fault says why the node is passed over. It is empty for a healthy node.
	Fault string `json:"fault,omitempty"`
}

// member is what a selector knows of one node.
type member struct {
	address      string
	onRightChain bool
	// fault is from the last health check, and failure from a request.
	fault, failure error
	failedAt       time.Time
	lags           int
	// serving is cancelled when the node is passed over for a healthy one.
	serving     context.Context
	stopServing context.CancelFunc
}

func (m *member) health() health {
	switch {
	case !m.onRightChain:
		return rejected
	case m.fault != nil:
		return faulty
	case m.failure != nil:
		return suspect
	}
	return healthy
}

// selector chooses among the nodes of one chain, which it knows by their indexes in the settings. It is safe
// for concurrent use.
type selector struct {
	// timeout is how long a node may take to answer before another is preferred.
	timeout time.Duration

	mu      sync.Mutex
	members []*member
	chosen  int
}

func newSelector(addresses []string, timeout time.Duration) *selector {
	s := &selector{timeout: timeout}
	for _, address := range addresses {
		m := &member{address: address, fault: errNotChecked}
		m.serving, m.stopServing = context.WithCancel(context.Background())
		s.members = append(s.members, m)
	}
	return s
}

// Statuses returns the health of each node, in the order of the settings.
func (s *selector) Statuses() []Status {
	s.mu.Lock()
	defer s.mu.Unlock()
	statuses := make([]Status, len(s.members))
	for i, m := range s.members {
		statuses[i] = Status{Address: m.address, InUse: i == s.chosen && m.onRightChain}
		if reason := cmp.Or(m.fault, m.failure); reason != nil {
			statuses[i].Fault = reason.Error()
		}
	}
	return statuses
}

// AllFailedWith returns an error that lists the nodes' faults, if every node has failed with one of the causes.
// Otherwise it returns nil.
func (s *selector) AllFailedWith(causes ...error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, m := range s.members {
		if !isAny(m.fault, causes...) {
			return nil
		}
	}
	return s.faults()
}

func (s *selector) faults() error {
	var faults []string
	for _, m := range s.members {
		faults = append(faults, fmt.Sprintf("%s: %v", m.address, m.fault))
	}
	return fmt.Errorf("no node can be used: %s", strings.Join(faults, "; "))
}

// update changes what is known of a node, and chooses again.
func (s *selector) update(node int, change func(*member)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	change(s.members[node])
	s.choose()
}

// noteFault records that a node failed a health check.
func (s *selector) noteFault(node int, fault error) {
	s.update(node, func(m *member) { m.fault = fault })
}

// reject records that a node is not on the right chain.
func (s *selector) reject(node int, fault error) {
	s.update(node, func(m *member) { m.onRightChain, m.fault = false, fault })
}

// noteFailure records that a node failed a request, unless the selector itself cancelled that request.
func (s *selector) noteFailure(node int, failure error) {
	if !errors.Is(failure, errPassedOver) {
		s.update(node, func(m *member) { m.failure, m.failedAt = failure, time.Now() })
	}
}

// noteHealth records the nodes that a health check found on the right chain. lags maps each of them to an error that
// says how far it is behind the best node, or to nil if it is not behind.
func (s *selector) noteHealth(lags map[int]error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for node, lag := range lags {
		m := s.members[node]
		m.onRightChain = true
		if lag == nil {
			m.fault, m.lags = nil, 0
			continue
		}
		m.lags++
		if m.lags > maxLags || m.fault != nil {
			m.fault = lag
		}
	}
	s.choose()
}

func (s *selector) choose() {
	for _, m := range s.members {
		if time.Since(m.failedAt) > suspectTimeouts*s.timeout {
			m.failure = nil
		}
	}
	s.chosen = s.ranking()[0]
	hasHealthy := s.members[s.chosen].health() == healthy
	for _, m := range s.members {
		if hasHealthy && m.health() != healthy {
			m.stopServing()
		} else if m.serving.Err() != nil {
			m.serving, m.stopServing = context.WithCancel(context.Background())
		}
	}
}

// ranking lists the nodes, best first. Among suspect nodes, the one whose failure is oldest comes first. Among
// other equals, the one in use does.
func (s *selector) ranking() []int {
	nodes := []int{s.chosen}
	for node := range s.members {
		if node != s.chosen {
			nodes = append(nodes, node)
		}
	}
	slices.SortStableFunc(nodes, func(i, j int) int {
		a, b := s.members[i], s.members[j]
		if a.health() == suspect && b.health() == suspect {
			return a.failedAt.Compare(b.failedAt)
		}
		return cmp.Compare(a.health(), b.health())
	})
	return nodes
}

// usable lists the nodes that passed the last health check, best first. If none passed, it lists those on the right
// chain, and passed is false.
func (s *selector) usable() (nodes []int, passed bool, _ error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	best := s.members[s.chosen].health()
	if best == rejected {
		return nil, false, s.faults()
	}
	return slices.DeleteFunc(s.ranking(), func(node int) bool { return s.members[node].health() > max(best, suspect) }), best < faulty, nil
}

// request sends a request to a node. A slow request counts against the node, and a request is cancelled when
// its node is passed over for a healthy one. While there is no healthy node to switch to, it may take as long
// as it needs.
func (s *selector) request(ctx context.Context, node int, send func(context.Context) error) error {
	s.mu.Lock()
	serving := s.members[node].serving
	s.mu.Unlock()
	if serving.Err() != nil {
		return errPassedOver
	}
	sending, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(serving, cancel)()
	defer time.AfterFunc(s.timeout, func() { s.noteFailure(node, s.timeoutError()) }).Stop()
	err := send(sending)
	if err != nil && sending.Err() != nil {
		return cmp.Or(ctx.Err(), errPassedOver)
	}
	return err
}

func (s *selector) timeoutError() error { return fmt.Errorf("it did not answer within %s", s.timeout) }

// probeAll probes all nodes concurrently, each under the timeout, and waits for them. It records each failure
// immediately, so a node that hangs does not delay noticing that another is down.
func (s *selector) probeAll(ctx context.Context, probe func(ctx context.Context, node int) error) {
	var probes sync.WaitGroup
	for node := range s.members {
		probes.Go(func() {
			limited, cancel := context.WithTimeout(ctx, s.timeout)
			defer cancel()
			switch err := probe(limited, node); {
			case err == nil || ctx.Err() != nil:
			case limited.Err() != nil:
				s.noteFault(node, s.timeoutError())
			default:
				s.noteFault(node, err)
			}
		})
	}
	probes.Wait()
}
