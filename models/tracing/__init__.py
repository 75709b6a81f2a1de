"""Turns a Python function into a decision program, and compares it with a stored one."""
