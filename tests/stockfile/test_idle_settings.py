"""Settings that can do nothing bring a warning."""

import pytest

import baranov
from tests.stockfile.samples import VALUES, model, saved, simulated
from tests.support import small


@pytest.mark.parametrize(
    ("has_history", "settings", "idle"),
    [
        (False, {"recent_years": 3}, ["recent_years"]),
        (True, {"recent_years": 3}, []),
        (False, {"spr_target": 0.3}, ["spr_target"]),
        (False, {"spr_target": 0.3, "reference": "spr"}, []),
        (True, {"spr_target": 0.3, "recruitment": "resampled"}, []),
    ],
)
def test_a_setting_outside_its_context(tmp_path, has_history, settings, idle):
    file = saved(tmp_path, *((simulated(), "cod.csv") if has_history else (VALUES, "cod.toml")))
    warnings = model(file, **settings).warnings
    assert [text.split()[0] for text in warnings if "has no effect" in text] == idle


@pytest.mark.parametrize(
    ("more", "warned"), [({}, True), ({"end": 3}, False), ({"ages": [1]}, False)]
)
def test_a_lasting_selectivity_of_0(tmp_path, caplog, more, warned):
    changes = [{"what": "selectivity", "factor": 0, **more}]
    stock = {"use": "stock-file", "path": saved(tmp_path, VALUES, "cod.toml"), "changes": changes}
    baranov.run(small(model=stock, years=3, replicates=1), workers=1)
    assert ("no fish can be caught" in caplog.text) == warned
