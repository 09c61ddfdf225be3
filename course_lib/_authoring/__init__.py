"""Build the notebooks from their text, and the exercise sheets from the solutions."""
