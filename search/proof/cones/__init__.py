"""What the provers share: covers of cones, the loop that closes them, and guesses at their limits."""
