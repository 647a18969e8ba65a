"""Threads, signals and leaks."""

import contextlib
import ctypes
import gc
import io
import mmap
import os
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import hfilter
from support import KIB, MIB, PATIENCE, WINDOWS, flip, numbers, run, run_python

DATA = numbers(300 * KIB)
STREAM = hfilter.compress(DATA)


def in_threads(work):
    with ThreadPoolExecutor(4) as pool:
        return list(pool.map(work, range(40), timeout=PATIENCE))


def test_one_compressor_in_many_threads():
    compressor, whole = hfilter.Compressor(threads=2), hfilter.compress(DATA * 40)
    pieces = [*in_threads(lambda _: compressor.compress(DATA)), compressor.flush()]
    assert sum(map(len, pieces)) == len(whole)
    assert all(piece in whole for piece in pieces)


def test_one_decompressor_in_many_threads():
    decompressor = hfilter.Decompressor()
    decompressor.decompress(hfilter.compress(DATA * 40), 0)
    assert in_threads(lambda _: decompressor.decompress(b"", len(DATA))) == [DATA] * 40
    assert decompressor.eof


def test_one_file_in_many_threads(tmp_path):
    with hfilter.open(tmp_path / "file", "w") as file:
        in_threads(lambda number: file.write(bytes([number]) + DATA))
    with hfilter.open(tmp_path / "file") as file:
        records = in_threads(lambda _: file.read(1 + len(DATA)))
    assert sorted(records) == [bytes([number]) + DATA for number in range(40)]


def test_closing_a_file_that_is_in_use():
    def work(number):
        with contextlib.suppress(ValueError):
            return file.write(DATA) if number % 20 != 19 else file.close()

    file = hfilter.open(holder := io.BytesIO(), "w")
    written = in_threads(work).count(len(DATA))
    assert hfilter.decompress(holder.getvalue()) == DATA * written


@contextlib.contextmanager
def signalled(action):
    """Run `action` in a handler, once two signals have found one call of the extension at work.

    A Python thread sends them, so that call must also have released the GIL.
    """
    places, done = [None], threading.Event()

    def handle(_number, frame):
        places.append((frame, frame.f_lasti))
        is_ours = frame.f_globals["__name__"].startswith("hfilter.")
        if is_ours and places[-1] == places[-2] and not done.is_set():
            done.set()
            action()

    def send():
        while not done.wait(0.01):
            if WINDOWS:
                signal.raise_signal(signal.SIGINT)
            else:
                signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    before, sender = signal.signal(signal.SIGINT, handle), threading.Thread(target=send)
    sender.start()
    try:
        yield
    finally:
        done.set()
        sender.join()
        signal.signal(signal.SIGINT, before)


def interrupt():
    raise KeyboardInterrupt


@pytest.fixture
def endless():
    """More zeros than there is memory. Windows maps only what it has, so there they are fewer."""
    if WINDOWS:
        zeros = mmap.mmap(-1, 4 << 30)
    else:
        zeros = mmap.mmap(-1, 100 << 30, flags=mmap.MAP_PRIVATE, prot=mmap.PROT_READ)
    with zeros:
        yield zeros


@pytest.mark.parametrize("threads", [1, 2])
def test_interrupting_compress(endless, threads):
    with signalled(interrupt), pytest.raises(KeyboardInterrupt):
        hfilter.compress(endless, threads=threads)


def test_interrupting_decompress():
    terabyte = hfilter.compress(bytes(4 * MIB), 1, block_size=4 * MIB) * 250_000
    with signalled(interrupt), pytest.raises(KeyboardInterrupt):
        hfilter.decompress(terabyte)


def test_an_interrupted_compressor_does_not_go_on(endless):
    compressor = hfilter.Compressor()
    with signalled(interrupt), pytest.raises(KeyboardInterrupt):
        compressor.compress(endless)
    with pytest.raises(RuntimeError, match="output was lost"):
        compressor.flush()


def test_an_interrupted_write_leaves_a_sound_file(tmp_path, endless):
    with hfilter.open(tmp_path / "file", "w") as file:
        file.write(DATA)
        with signalled(interrupt), pytest.raises(KeyboardInterrupt):
            file.write(endless)
        size = file.tell()
    with hfilter.open(tmp_path / "file") as file:
        assert file.read(len(DATA)) == DATA
        assert file.seek(0, os.SEEK_END) == size < len(endless)


def test_a_handler_that_uses_the_same_object(endless):
    compressor = hfilter.Compressor()
    with signalled(compressor.flush), pytest.raises(RuntimeError, match="reentrant"):
        compressor.compress(endless)


def test_interrupting_a_wait_for_another_thread():
    entered, may_leave = threading.Event(), threading.Event()

    class Slow:
        def write(self, _data):
            entered.set()
            may_leave.wait(PATIENCE)

    with hfilter.open(Slow(), "w") as file, ThreadPoolExecutor(1) as pool:
        pool.submit(file.flush)
        entered.wait(PATIENCE)
        with signalled(interrupt), pytest.raises(KeyboardInterrupt):
            file.write(b"waits")
        may_leave.set()


@pytest.mark.parametrize("mode", ["wt", "wb", "rb"])
def test_python_ends_while_a_daemon_thread_is_in_a_file(mode):
    code = """if True:
        import hfilter, sys, threading, types
        entered = threading.Event()
        # It gets globals of its own, or its thread would keep `last` alive.
        never = eval("lambda _: (entered.set(), threading.Event().wait())", {**globals()})
        file = hfilter.open(types.SimpleNamespace(read=never, write=never), sys.argv[1])
        use = file.read if sys.argv[1] == "rb" else file.flush
        threading.Thread(target=use, daemon=True).start()
        entered.wait()

        class Last:
            def __del__(self, close=file.close, write=sys.stdout.write):
                try:
                    close()
                except RuntimeError as error:
                    write(str(error))

        last = Last()
    """
    assert "daemon thread" in run_python(code, mode)


def test_python_ends_while_a_daemon_thread_prints(tmp_path):
    code = """if True:
        import hfilter, sys, threading
        sys.stdout, started = hfilter.open(sys.argv[1], "wt"), threading.Event()

        def chatter():
            while True:
                print("line", flush=True)
                started.set()

        threading.Thread(target=chatter, daemon=True).start()
        started.wait()
    """
    # Python's status is 120 if it could not flush its standard output.
    assert run(sys.executable, "-c", code, tmp_path / "log", check=False).returncode in (0, 120)
    with hfilter.open(tmp_path / "log") as file:
        assert file.readline() == f"line{os.linesep}".encode()


def allocated_bytes_on_windows():
    class HeapInfo(ctypes.Structure):
        _fields_ = [("entry", ctypes.c_void_p), ("size", ctypes.c_size_t), ("used", ctypes.c_int)]

    walk, info, total, more_follows = ctypes.cdll.ucrtbase._heapwalk, HeapInfo(), 0, -2
    while walk(ctypes.byref(info)) == more_follows:
        total += info.size * info.used
    assert total > len(DATA)
    return total


def allocated_bytes():
    if WINDOWS:
        return allocated_bytes_on_windows()
    libc = ctypes.CDLL(None)
    if hasattr(libc, "__sanitizer_get_current_allocated_bytes"):
        libc.__sanitizer_get_current_allocated_bytes.restype = ctypes.c_size_t
        return libc.__sanitizer_get_current_allocated_bytes()
    if not hasattr(libc, "mallinfo2"):
        pytest.skip("needs glibc 2.33")

    class Mallinfo(ctypes.Structure):
        _fields_ = [("counts", ctypes.c_size_t * 10)]

    libc.mallinfo2.restype = Mallinfo
    counts = libc.mallinfo2().counts
    return counts[4] + counts[7]  # Mapped, and on the heap.


def test_nothing_leaks():
    data = DATA[:3000]
    stream = hfilter.compress(data)
    damaged, mutable = flip(stream, 100), bytearray(stream)

    def use_everything():
        hfilter.decompress(hfilter.compress(data, threads=2))
        hfilter.decompress_into(mutable, bytearray(len(data)))
        hfilter.Compressor().compress(data)
        for given in stream, mutable:
            decompressor = hfilter.Decompressor()
            decompressor.decompress(given, 0)
            decompressor.decompress(given, 1)
        with hfilter.open(holder := io.BytesIO(), "w") as file:
            file.write(data)
        holder.seek(0)
        with hfilter.open(holder) as file:
            file.read(1)
            file.seek(-9, os.SEEK_END)
            file.readinto(bytearray(9))
            file.readlines()
        for call, *arguments in (
            (hfilter.decompress, damaged),
            (hfilter.decompress, stream[:-1]),
            (hfilter.decompress_into, stream, bytearray(1)),
            (hfilter.decompress_into, mutable, mutable),
            (hfilter.decompress_into, stream, data),
            (hfilter.Decompressor().decompress, damaged),
            (hfilter.compress, data, 10),
            (hfilter.decoded_size, stream[:-1]),
            (hfilter.open(io.BytesIO(damaged)).readinto, bytearray(300 * KIB)),
            (hfilter.open(io.StringIO(), "w").close,),
        ):
            with contextlib.suppress(hfilter.Error, EOFError, ValueError, TypeError):
                call(*arguments)

    def measure(rounds):
        for _ in range(rounds):
            use_everything()
        gc.collect()
        watched = (data, stream, damaged, mutable, hfilter.Error, hfilter._hfilter.Stream)
        return allocated_bytes(), sys.getallocatedblocks(), [sys.getrefcount(x) for x in watched]

    before, after = measure(200), measure(1000)
    assert after[0] - before[0] < 16 * 1000
    assert after[1] - before[1] < 500
    assert after[2] == before[2]
