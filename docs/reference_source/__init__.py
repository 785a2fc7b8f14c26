"""What docs/make_reference.py makes the reference from."""
