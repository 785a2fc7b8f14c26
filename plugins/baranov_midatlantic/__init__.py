"""Summer flounder, scup and butterfish, the P* rule and a fitted catch-at-age assessment."""
