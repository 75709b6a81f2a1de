"""Potentials by linear programming, over the checker's own states and moves. It trusts none of this."""
