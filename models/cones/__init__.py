"""Exact polyhedral cones, for tracing programs and finding invariants. The checker needs none."""
