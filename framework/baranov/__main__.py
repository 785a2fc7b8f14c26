"""`python -m baranov`, for machines on which the `baranov` command is not on the path."""

from baranov.cli import main

if __name__ == "__main__":
    main()
