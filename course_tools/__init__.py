"""The `descent` command: it lays out, builds, assigns, grades and publishes the course. Nothing here is for import."""
