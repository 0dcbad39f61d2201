"""Mutated content streams and display lists are handled or refused, and never crash."""

from benchmarks.fuzz_pages import fuzz


def test_a_short_seeded_fuzz():
    counts = fuzz(runs=60, seed=1)
    assert {result for _, result in counts} == {"done", "refused"}
    assert min(counts["pdf", "done"], counts["json", "done"]) >= 10
