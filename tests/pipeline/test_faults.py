"""Runs that are killed, interrupted or short of disk or memory."""

import signal
import struct
import sys
import time
import zlib

import pytest

from o2pdb import O2pdbWarning
from o2pdb.imaging import segment
from support.commands import start
from support.runs import assert_same_contents

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


def run_until_after(project, stage, **options):
    process = start("run", project.path, "--reference", "control-1", **options)
    assert any(line.startswith(stage) for line in process.stderr)
    return process


def limited(name, amount):
    import resource

    return lambda: resource.setrlimit(getattr(resource, name), (amount, amount))


def test_killed_again_and_again_it_ends_as_an_undisturbed_run(fresh, analysed):
    for stage, delay in (("accession", 0.3), ("landmark", 0.05), ("pair", 0.2), ("build", 0.06)):
        with run_until_after(fresh, stage) as process:
            time.sleep(delay)
            process.kill()
        assert len(fresh.status()) == 6
    fresh.run(reference="control-1", jobs=3)
    assert_same_contents(fresh, analysed)
    assert len(list((fresh.path / "tmp").glob("[!.]*.png"))) == 11


@posix
def test_ctrl_c_stops_with_a_message(fresh, analysed):
    def as_in_the_foreground():  # a shell's background job ignores SIGINT, and so do its children
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with run_until_after(fresh, "accession", preexec_fn=as_in_the_foreground) as process:
        process.send_signal(signal.SIGINT)
        log = process.communicate(timeout=60)[1]
    assert (process.returncode, "Traceback" in log) == (130, False)
    assert set(fresh.status()["state"]) == {"missing"}
    fresh.run(reference="control-1")
    assert_same_contents(fresh, analysed)


@posix
def test_out_of_disk_it_says_so_and_carries_on_later(fresh, analysed):
    for stage, room in (("accession", 20_000), ("segment", 150_000)):
        process = start(
            "run", fresh.path, "--reference", "control-1", preexec_fn=limited("RLIMIT_FSIZE", room)
        )
        log = process.communicate(timeout=300)[1]
        assert (process.returncode, "Traceback" in log) == (2, False), log
        assert "Free some space" in log
        fresh.run(reference="control-1", until=stage)
    fresh.run()
    assert_same_contents(fresh, analysed)


@pytest.mark.parametrize(
    ("error", "message"), [(MemoryError(), "memory ran out"), (IndexError(7), "please report it")]
)
def test_a_job_that_dies_is_reported_and_tried_again(fresh, monkeypatch, error, message):
    def fail(*_, **__):
        raise error

    with monkeypatch.context() as patch, pytest.warns(O2pdbWarning, match=message):
        patch.setattr(segment, "search", fail)
        assert set(fresh.run()["state"]) == {"failed"}
    assert set(fresh.run(until="segment")["stage"]) <= {"landmark", "build"}


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on memory")
def test_a_huge_image_is_refused_unread(tmp_path):
    def chunk(kind, data):
        return (
            struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        )

    header = chunk(b"IHDR", struct.pack(">IIBBBBB", 90_000, 90_000, 8, 0, 0, 0, 0))
    pixels = chunk(b"IDAT", zlib.compress(bytes(90_001)))
    (tmp_path / "huge.png").write_bytes(
        b"\x89PNG\r\n\x1a\n" + header + pixels + chunk(b"IEND", b"")
    )
    process = start("run", tmp_path, preexec_fn=limited("RLIMIT_DATA", 3 << 30))
    log = process.communicate(timeout=120)[1]
    assert process.returncode == 1
    assert "90000 × 90000 pixels, and the limit is 200,000,000" in log
