"""Restates a certificate as a theorem, and has Lean check it. The checkers and their proofs are in lean/.

Only the statement need be right. Whatever else is written wrongly here, Lean rejects.
"""
