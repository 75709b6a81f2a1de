"""State that a user's function keeps outside `memory`. Whatever a call changes there becomes memory too."""
