"""The speed benchmark; tests/benchmarks/run sets it up."""
