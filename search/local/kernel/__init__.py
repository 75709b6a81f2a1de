"""The compiled linear program of a trial. It has a folder to itself, whose files name its cached code."""
