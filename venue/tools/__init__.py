"""What operators run beside a venue: checks, the journal's tools, the load test and the demo."""
