"""The benchmarks, and the order flows that they use."""
