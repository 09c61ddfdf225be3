"""Read and build the notebooks, make a sheet from a solution, and lay the course out for a student."""
