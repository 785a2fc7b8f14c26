"""The bundled readers of stock files."""
