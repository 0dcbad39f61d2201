"""A file that grows much as strokes says so."""

import pytest

import linefix


@pytest.mark.parametrize(("padding", "warned"), [(0, True), (100_000, False)])
def test_growth_over_twice_is_warned_of(padding, warned):
    lines = "".join(f'<path d="M0 {y}H99"/>' for y in range(2, 400, 4))
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" stroke="#ccc" stroke-width=".3">{lines}'
    data = f"{svg}<!--{'x' * padding}--></svg>".encode()
    report = linefix.fix(data)
    assert (len(report.data) > 2 * len(data)) == warned
    assert ["times the size" in warning for warning in report.warnings] == [True] * warned
