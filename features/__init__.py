"""What models observe: words, co-indexation, dependencies, counts and feature templates."""
