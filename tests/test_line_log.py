import pickle
import tracemalloc

from linefix import LineReport, LineStyle
from linefix.report import LineLog


def page(number):
    style = LineStyle((9.0, 9.0, 9.0), 0.2)
    return [
        LineReport(
            number, f"path {n}", None, (n * 1.5, 0.0, n + 9.5, 9.0), style, reason="solid" * (n % 4 == 0)
        )
        for n in range(1200)
    ]


def test_it_reads_like_the_plain_list():
    log, plain = LineLog(), []
    for number in range(6):
        log.extend(page(number))
        plain += page(number)
    assert list(log) == plain and log == pickle.loads(pickle.dumps(log)) != plain[1:]
    assert [log[at] for at in (0, 2399, 2400, -1)] == [plain[at] for at in (0, 2399, 2400, -1)]
    assert log[2000:5000:7] == tuple(plain[2000:5000:7])
    assert log.reasons == {"": 5400, "solid": 1800}


def test_earlier_pages_take_little_room():
    log = LineLog(page(0))
    tracemalloc.start()
    for number in range(20):
        log.extend(page(number))
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held < 100 * len(log)
