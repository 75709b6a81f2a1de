"""Proofs for packets of bounded span, however many. docs/methods/bounded-span.md gives the argument."""
