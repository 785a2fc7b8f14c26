"""Small experiments."""

STOCKS = ("summer-flounder", "scup", "butterfish")


def experiment(model="scup", assessment="catch-at-age", rule="p-star", **keys):
    def entries(given):
        listed = given if isinstance(given, list) else [given]
        return [{"use": entry} if isinstance(entry, str) else entry for entry in listed]

    parts = {"model": entries(model), "assessment": entries(assessment), "rule": entries(rule)}
    return {"years": 10, "replicates": 4, "metrics": ["yield"], **parts, **keys}
