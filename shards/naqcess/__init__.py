"""NAqcess, the small-order system that was proposed in 1995."""
