"""The loop, and the tasks and executors that run a design through it."""
