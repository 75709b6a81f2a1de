"""Verifies an upper bound on the ratio of a stored program. It runs no user's code, and solves nothing."""
