"""What a user's function does outside the protocol. Whatever a call changes there becomes part of its memory,
and a random draw is refused."""
