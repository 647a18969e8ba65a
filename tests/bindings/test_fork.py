"""Objects that a forked child inherits."""

import io
import os
import signal
import threading
import traceback

import pytest

import hfilter
from support import MIB, PATIENCE, numbers

pytestmark = [
    pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork()"),
    pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning"),
]

DATA = numbers(3 * MIB)
STREAM = hfilter.compress(DATA)


def in_child(work):
    child = os.fork()
    if child == 0:
        try:
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.alarm(PATIENCE)
            work()
            assert hfilter.decompress(hfilter.compress(DATA, threads=2), threads=2) == DATA
            os._exit(0)
        except BaseException:
            traceback.print_exc()
        finally:
            os._exit(1)
    assert os.waitpid(child, 0)[1] == 0


def test_idle_objects_go_on_in_both_processes():
    compressor, decompressor = hfilter.Compressor(), hfilter.Decompressor()
    coded, decoded = compressor.compress(DATA[:-5]), decompressor.decompress(STREAM, 5)

    def finish():
        assert coded + compressor.compress(DATA[-5:]) + compressor.flush() == STREAM
        assert decoded + decompressor.decompress(b"") == DATA

    in_child(finish)
    finish()


def test_objects_with_threads_of_their_own():
    objects = [hfilter.Compressor(threads=2), hfilter.open(io.BytesIO(STREAM * 3), threads=2)]
    coded = objects[0].compress(DATA)
    assert objects[1].read(len(DATA)) == DATA

    def finish():
        stream = coded + objects[0].compress(DATA) + objects[0].flush()
        assert hfilter.decompress(stream) == DATA * 2
        assert objects[1].read(2 * len(DATA)) == DATA * 2
        objects.clear()

    in_child(objects.clear)
    in_child(finish)
    finish()


@pytest.mark.parametrize("mode", "rw")
def test_a_file_that_another_thread_was_using(mode):
    entered, may_leave = threading.Event(), threading.Event()

    class Slow:
        def read(self, _size):
            entered.set()
            may_leave.wait(PATIENCE)
            return STREAM

        write = read

    def refuse():
        for call in use, file.close:
            with pytest.raises(RuntimeError, match="in use when the process forked"):
                call()

    with hfilter.open(Slow(), mode) as file:
        use = file.peek if mode == "r" else file.flush
        thread = threading.Thread(target=use)
        thread.start()
        entered.wait(PATIENCE)
        try:
            in_child(refuse)
        finally:
            may_leave.set()
            thread.join()


def test_a_compressor_that_another_thread_keeps_busy():
    compressor, done = hfilter.Compressor(), threading.Event()

    def keep_busy():
        while not done.is_set():
            compressor.compress(DATA)

    def work_or_refuse():
        try:
            compressor.flush()
        except RuntimeError as error:
            if "in use when the process forked" not in str(error):
                raise

    thread = threading.Thread(target=keep_busy)
    thread.start()
    try:
        for _ in range(5):
            in_child(work_or_refuse)
    finally:
        done.set()
        thread.join()
