import io
import threading

import pytest

from headloss.tables.output.write_queue import write_parts


@pytest.fixture(autouse=True)
def two_threads(monkeypatch):
    monkeypatch.setenv("HEADLOSS_THREADS", "2")


def test_a_part_that_is_made_first_waits_its_turn():
    file, is_made = io.BytesIO(), threading.Event()
    write_parts(file, [lambda: is_made.wait() and b"a", lambda: is_made.set() or b"b"])
    assert file.getvalue() == b"ab"


@pytest.mark.parametrize("after", [0, 1, 1000])
def test_a_failure_is_raised_and_ends_the_writing(after):
    def failing():
        raise OSError("no space left")

    file, parts = io.BytesIO(), iter([lambda: b"a", failing, *[lambda: b"b"] * after])
    with pytest.raises(OSError, match="no space left"):
        write_parts(file, parts)
    assert file.getvalue() == b"a"
    assert len(list(parts)) > after - 10
