"""Northern anchovy, and the flowchart for updating its OFL and ABC."""
