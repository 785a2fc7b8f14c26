"""Which column of a table of real data is which series."""

import pytest

from baranov import InputError
from baranov.formats.observations import read_observations


def read(folder, *headers):
    file = folder / "data.csv"
    values = ",".join(str(place) for place, _ in enumerate(headers, 1))
    file.write_text(f"Year,{','.join(headers)}\n2024,{values}\n")
    return read_observations(file)


def test_a_unit_in_its_header_does_not_make_the_catch_an_index(tmp_path):
    data = read(tmp_path, "Catch (tonnes)", "Landings (t)", "TAC (mt)", "Q1", "Catch per hour")
    assert data.indices == ["q1_index", "catch_per_hour_index"]
    assert (data.series["observed_catch"], data.advice, data.series["q1_index"]) == (1, 3, 4)


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("Catch (kg)", "call it 'catch' and give it in tonnes"),
        ("Agreed TAC", "call it 'advice'"),
        ("Catch length (mm)", "call it 'mean_length'"),
        ("spring_index", "'spring' names the same index"),
    ],
)
def test_a_column_that_might_be_something_else_is_refused(tmp_path, header, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, "spring", header)
