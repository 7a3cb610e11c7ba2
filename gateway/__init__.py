"""Order entry: SoupBinTCP, OUCH and FIX."""
