package demo

import "context"

// introduce funds the Hodler, brings the relay up to date, and presents the cast.
func introduce(ctx context.Context, s *stage) error {
	if err := s.loadKeys(ctx); err != nil {
		return err
	}
	s.say("The cast:")
	s.print("\n" +
		wrap("    Hodler    ", "has DOGE and nothing else, and wants to use it on the host.") +
		wrap("    Sponsor   ", "pays what a newcomer cannot, for a fee.") +
		wrap("    Operator  ", "runs bridges: it looks after the DOGE, and posts STAKE as collateral, so that nobody has to trust it.") +
		wrap("    Relayer   ", "tells the host which Dogecoin blocks exist, and challenges anyone who says otherwise.") +
		wrap("    Reporter  ", "proves to the host which payments are in them.") +
		wrap("    Cheat     ", "would like tokens without paying for them."))

	if _, err := s.Source.SendToAddress(ctx, s.address(s.hodlerKey), 2000*oneDoge); err != nil {
		return err
	}
	if _, err := s.relay(ctx, 1); err != nil {
		return err
	}
	opened, err := s.Host.Pool(ctx, poolID)
	if err != nil {
		return err
	}
	held, err := s.balances(ctx)
	if err != nil {
		return err
	}
	s.say("The Operator has put %s of collateral in a pool, which opens a bridge for anyone who asks, at a rate of %s DOGE for each STAKE. "+
		"Its token is called %s: one of them is worth one DOGE or, failing that, 1/%s of a STAKE.",
		stake.format(opened.Free.Int64()), opened.Y, wow.name, opened.Y)
	s.showBalances(held)
	return nil
}
