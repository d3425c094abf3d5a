// Package failover lets an agent use several source nodes and several host nodes as one of each.
//
// A survey, which runs beside the rounds, asks every node how it stands. The node in use is kept until
// something is wrong with it.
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
	// maxLags is how many surveys in a row may find a node behind. No two nodes get a block at once.
	maxLags = 2
	// suspicion is for how many timeouts a failed request counts against a node.
	suspicion = 12
)

// fitness orders nodes from the best to use to the worst.
type fitness int

const (
	sound fitness = iota
	// suspect passed the last survey, but has lately failed a request.
	suspect
	// faulty failed the last survey, and serves only if every node did.
	faulty
	// barred is not known to be of the right chain, and never serves.
	barred
)

var (
	errNotSurveyed = errors.New("it has not been checked yet")
	errPassedOver  = errors.New("it was passed over during the request")
)

// Status is how one node stands.
type Status struct {
	// Address holds no credentials.
	Address string `json:"address"`
	InUse   bool   `json:"in_use"`
	// Fault says why the node is passed over. It is empty for a sound one.
	Fault string `json:"fault,omitempty"`
}

// member is what a roster knows of one node.
type member struct {
	address  string
	admitted bool
	// fault is from the last survey, and failure from a request.
	fault, failure error
	failedAt       time.Time
	lags           int
	// serving ends when the node is passed over for a sound one.
	serving context.Context
	dismiss context.CancelFunc
}

func (m *member) fitness() fitness {
	switch {
	case !m.admitted:
		return barred
	case m.fault != nil:
		return faulty
	case m.failure != nil:
		return suspect
	}
	return sound
}

// roster chooses among the nodes of one chain, which it knows by their places in the settings. It is
// safe for concurrent use.
type roster struct {
	// timeout is how long a node may take to answer before another is preferred.
	timeout time.Duration

	mu      sync.Mutex
	members []*member
	chosen  int
}

func newRoster(addresses []string, timeout time.Duration) *roster {
	r := &roster{timeout: timeout}
	for _, address := range addresses {
		m := &member{address: address, fault: errNotSurveyed}
		m.serving, m.dismiss = context.WithCancel(context.Background())
		r.members = append(r.members, m)
	}
	return r
}

// Statuses returns how each node stands, in the order of the settings.
func (r *roster) Statuses() []Status {
	r.mu.Lock()
	defer r.mu.Unlock()
	statuses := make([]Status, len(r.members))
	for i, m := range r.members {
		statuses[i] = Status{Address: m.address, InUse: i == r.chosen && m.admitted}
		if reason := cmp.Or(m.fault, m.failure); reason != nil {
			statuses[i].Fault = reason.Error()
		}
	}
	return statuses
}

// Hopeless returns every node's fault if each has one of the causes, and otherwise nil.
func (r *roster) Hopeless(causes ...error) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, m := range r.members {
		if !isAny(m.fault, causes...) {
			return nil
		}
	}
	return r.faults()
}

func (r *roster) faults() error {
	var faults []string
	for _, m := range r.members {
		faults = append(faults, fmt.Sprintf("%s: %v", m.address, m.fault))
	}
	return fmt.Errorf("no node can be used: %s", strings.Join(faults, "; "))
}

// update changes what is known of a node, and chooses again.
func (r *roster) update(node int, change func(*member)) {
	r.mu.Lock()
	defer r.mu.Unlock()
	change(r.members[node])
	r.choose()
}

// noteFault records that a node failed a survey.
func (r *roster) noteFault(node int, fault error) {
	r.update(node, func(m *member) { m.fault = fault })
}

// bar records that a node is not of the right chain.
func (r *roster) bar(node int, fault error) {
	r.update(node, func(m *member) { m.admitted, m.fault = false, fault })
}

// noteFailure records that a node failed a request, unless the roster itself ended that.
func (r *roster) noteFailure(node int, failure error) {
	if !errors.Is(failure, errPassedOver) {
		r.update(node, func(m *member) { m.failure, m.failedAt = failure, time.Now() })
	}
}

// noteSurvey records the nodes that a survey found to be of the right chain: each with how it is
// behind the best, or with nil.
func (r *roster) noteSurvey(lags map[int]error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for node, lag := range lags {
		m := r.members[node]
		m.admitted = true
		if lag == nil {
			m.fault, m.lags = nil, 0
		} else if m.lags++; m.lags > maxLags || m.fault != nil {
			m.fault = lag
		}
	}
	r.choose()
}

func (r *roster) choose() {
	for _, m := range r.members {
		if time.Since(m.failedAt) > suspicion*r.timeout {
			m.failure = nil
		}
	}
	r.chosen = r.ranking()[0]
	hasSound := r.members[r.chosen].fitness() == sound
	for _, m := range r.members {
		if hasSound && m.fitness() != sound {
			m.dismiss()
		} else if m.serving.Err() != nil {
			m.serving, m.dismiss = context.WithCancel(context.Background())
		}
	}
}

// ranking lists the nodes from the best. Suspects take turns, and of other equals the one in use is first.
func (r *roster) ranking() []int {
	nodes := []int{r.chosen}
	for node := range r.members {
		if node != r.chosen {
			nodes = append(nodes, node)
		}
	}
	slices.SortStableFunc(nodes, func(i, j int) int {
		a, b := r.members[i], r.members[j]
		if a.fitness() == suspect && b.fitness() == suspect {
			return a.failedAt.Compare(b.failedAt)
		}
		return cmp.Compare(a.fitness(), b.fitness())
	})
	return nodes
}

// usable lists, from the best, the nodes that passed the last survey. If none did, it lists those of
// the right chain, and says so.
func (r *roster) usable() (nodes []int, passed bool, _ error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	best := r.members[r.chosen].fitness()
	if best == barred {
		return nil, false, r.faults()
	}
	return slices.DeleteFunc(r.ranking(), func(node int) bool { return r.members[node].fitness() > max(best, suspect) }), best < faulty, nil
}

// request makes a request of a node. A slow one counts against the node, and any is ended when the node
// is passed over for a sound one. While there is no such node, it may take its time.
func (r *roster) request(ctx context.Context, node int, send func(context.Context) error) error {
	r.mu.Lock()
	serving := r.members[node].serving
	r.mu.Unlock()
	if serving.Err() != nil {
		return errPassedOver
	}
	sending, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(serving, cancel)()
	defer time.AfterFunc(r.timeout, func() { r.noteFailure(node, r.silence()) }).Stop()
	err := send(sending)
	if err != nil && sending.Err() != nil {
		return cmp.Or(ctx.Err(), errPassedOver)
	}
	return err
}

func (r *roster) silence() error { return fmt.Errorf("it did not answer within %s", r.timeout) }

// probeAll runs a probe of each node at once, under the timeout, and waits for them. A failure is
// recorded at once, so a node that hangs does not delay the news of one that is down.
func (r *roster) probeAll(ctx context.Context, probe func(ctx context.Context, node int) error) {
	var probes sync.WaitGroup
	for node := range r.members {
		probes.Go(func() {
			limited, cancel := context.WithTimeout(ctx, r.timeout)
			defer cancel()
			switch err := probe(limited, node); {
			case err == nil || ctx.Err() != nil:
			case limited.Err() != nil:
				r.noteFault(node, r.silence())
			default:
				r.noteFault(node, err)
			}
		})
	}
	probes.Wait()
}
