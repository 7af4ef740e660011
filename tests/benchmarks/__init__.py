"""Benchmarks: `make bench`, or `make bench ONLY=startup`. Each `bench_*` module has a `main`."""
