"""Operating models from stock tables, ASAP3 and Stock Synthesis output."""
