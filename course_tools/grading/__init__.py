"""From solutions to a handout, and from a pile of submissions to marks."""
