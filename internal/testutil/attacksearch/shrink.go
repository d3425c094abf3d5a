package attacksearch

import "slices"

// Shrink makes a plan that breaks a rule as simple as it can, one step at a time, while it breaks that rule.
func (p *Player) Shrink(plan Plan, outcome Outcome) Finding {
	for _, simpler := range simplifications(plan) {
		if next := p.Play(simpler, nil); next.Broken == outcome.Broken {
			return p.Shrink(simpler, next)
		}
	}
	return Finding{plan, outcome}
}

// simplifications returns the plan without each move, then with each move starting sooner, and then with
// each word replaced by a common one that comes before it.
func simplifications(plan Plan) (plans []Plan) {
	replace := func(i int, with ...Move) { plans = append(plans, plan.with(plan.Moves[:i], with, plan.Moves[i+1:])) }
	for i := range plan.Moves {
		replace(i)
	}
	for i, m := range plan.Moves {
		if m.From > 0 {
			replace(i, Move{0, m.Verb, m.Words})
		}
	}
	for i, m := range plan.Moves {
		for index, c := range m.verb().choices {
			for _, word := range c.common[:min(len(c.common), slices.Index(c.words(), m.Words[index]))] {
				replace(i, m.withWord(index, word))
			}
		}
	}
	return plans
}
