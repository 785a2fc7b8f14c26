"""The Gulf of Maine food web, for marine mammals and other predators."""
