"""The matching engine: a pure function of the sequenced log, for a range of symbols."""
