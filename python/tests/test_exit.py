"""Files that a program leaves open. Each case needs a process of its own."""

import subprocess
import sys

import pytest

import huff_archiver as huff

SINK = """
class Sink:
    def write(self, data):
        with open('x', 'ab') as file:
            file.write(data)
"""
LEFT_OPEN = {
    "text": "f = h.open('x', 'wt'); f.write('hello')",
    "binary": "f = h.open('x', 'wb', threads=2); f.write(b'hello')",
    "flushed": "f = h.open('x', 'at'); f.write('hel'); f.flush(); f.write('lo'); sys.exit()",
    "in a cycle": "f = h.open('x', 'wt'); f.write('hello'); c = [f]; c.append(c)",
    "collected": "c = [h.open(open('x', 'wb'), 'wt')]; c.append(c); c[0].write('hello')\n"
    "del c; gc.collect(); os._exit(0)",
    "over a file": "raw = open('x', 'wb'); f = h.open(raw, 'wt'); f.write('hello'); g = lambda: 0",
    "over an object that leads back to it": SINK + "f = h.open(Sink(), 'wt'); f.write('hello')",
    "standard output": "sys.stdout = h.open('x', 'wt'); print(end='hello')",
    "held by a daemon": "f = h.open('x', 'wt'); f.write('hello')\n"
    "threading.Thread(target=lambda f=f: time.sleep(99), daemon=True).start()",
    "inherited by a child": "f = h.open('x', 'wt'); f.write('hel')\n"
    "os.fork() or sys.exit(); os.wait(); f.write('lo')",
    "taken over by a child": "f = h.open('x', 'wt'); f.write('hel')\n"
    "os.fork() and os._exit(0); f.write('lo')",
    "written by a later handler": "f = h.open('x', 'wt'); f.write('hel'); late = 'lo'",
    "written by a finalizer": "class Last:\n"
    "    def __del__(self): self.f.write('lo'); self.f.close()\n"
    "last = Last(); last.f = h.open('x', 'wt'); last.f.write('hel')",
}
# Handlers run from the last to the first, so this one comes after the package's.
START = """
import atexit, gc, os, sys, threading, time
late = None
atexit.register(lambda: late and f.write(late))
import huff_archiver as h
"""


def run(script, folder):
    command = [sys.executable, "-Ic", START + script]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)


@pytest.mark.parametrize("script", LEFT_OPEN.values(), ids=LEFT_OPEN)
def test_a_file_left_open_is_whole(tmp_path, script):
    assert run(script, tmp_path).stderr == ""
    assert huff.decompress((tmp_path / "x").read_bytes()) == b"hello"


def test_one_file_can_be_left_open_inside_another(tmp_path):
    assert run("f = h.open(h.open('x', 'w'), 'w'); f.write(b'hello')", tmp_path).stderr == ""
    assert huff.decompress(huff.decompress((tmp_path / "x").read_bytes())) == b"hello"


def test_a_daemon_that_goes_on_writing_does_not_hold_up_the_exit(tmp_path):
    script = "sys.stdout = f = h.open('x', 'wt'); f.write('hello')\n"
    script += "def chatter():\n    while True: f.write('.')\n"
    script += "threading.Thread(target=chatter, daemon=True).start()\n"
    script += "late = '!'"
    assert run(script, tmp_path).stderr == ""
    assert huff.decompress((tmp_path / "x").read_bytes()).replace(b".", b"") == b"hello!"


def test_a_finalizer_can_read(tmp_path):
    (tmp_path / "x").write_bytes(huff.compress(b"hello"))
    script = "class Last:\n    def __del__(self): self.show(1, self.f.read())\n"
    script += "last = Last(); last.show, last.f = os.write, h.open('x')"
    finished = run(script, tmp_path)
    assert (finished.stdout, finished.stderr) == ("hello", "")


def test_a_file_that_cannot_be_ended_is_reported_and_others_are_ended(tmp_path):
    script = "f = h.open('x', 'w'); raw = open('y', 'wb'); g = h.open(raw, 'w'); raw.close()"
    assert "closed file" in run(script, tmp_path).stderr
    assert huff.decompress((tmp_path / "x").read_bytes()) == b""
