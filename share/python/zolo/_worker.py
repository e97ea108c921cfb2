"""Child processes that run the solver, and stay for the next call.

One process can hold only one scalar type of PETSc, and starts MPI only once. Workers serve real and complex input
alike, leave this process as it was, and can be stopped at any moment. Each ends when its socket closes.

All data are arrays, each after its length in bytes. A request is a word, a text and numbers, of which the first names
a pencil or a projector; matrices or vectors follow. A reply is a word, a text, numbers and vectors. The reply
"multiply" asks for a product with an operator, "progress" tells of a solve, and after either another reply follows.
src/cli/worker.cpp is the other side.
"""
import atexit
import os
import socket
import subprocess
import sys
import threading
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Dict, Iterator, List, NamedTuple, Optional, Sequence, Tuple

import numpy

from . import _builds
from ._errors import Error
from ._matrices import Array
from ._settings import ShowProgress


class Reply(NamedTuple):
    word: str
    text: str
    numbers: Array
    vectors: Array  # the columns, one after another


def _environment() -> Dict[str, str]:
    """Of one rank alone, even if this process is a rank of a job. It needs no network, so it starts sooner."""
    inherited = ("OMPI_", "PMIX_", "PMI_", "PETSC_OPTIONS", "HYDI_", "SLURM_")
    alone = {"OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self"}
    return {**{name: value for name, value in os.environ.items() if not name.startswith(inherited)}, **alone}


Kind = Tuple[Path, Optional[str]]  # the program, and the limit on its threads


class Worker:
    def __init__(self, kind: Kind) -> None:
        self.kind, self.busy = kind, threading.Lock()
        self.held: Dict[int, int] = {}  # the version of each name that it has
        self.unwanted: List[int] = []
        self.scalar = numpy.dtype(float)
        self._socket, theirs = socket.socketpair()
        self._socket.settimeout(None)
        self._log, output = socket.socketpair()
        output.setblocking(False)  # it is read only between requests
        with theirs, output:
            # In a session of its own, it misses the Ctrl-C that is meant for a prompt.
            self._process = subprocess.Popen([kind[0], "--python-worker"], stdin=theirs.fileno(), stdout=output.fileno(),
                                             stderr=output.fileno(), env=_environment(), start_new_session=True)

    def greet(self) -> None:
        self.scalar = numpy.dtype(self._read_text())

    def ask(self, word: str, numbers: Sequence[float], text: str = "", arrays: Sequence[Array] = (),
            operators: Sequence[Any] = (), show: Optional[ShowProgress] = None) -> Reply:
        self._request(word, text, numbers, arrays)
        while True:
            reply = Reply(self._read_text(), self._read_text(), self._read(float), self._read(self.scalar))
            if reply.word == "multiply":
                operator = operators[int(reply.numbers[0])]
                self._write(self.columns(operator @ reply.vectors.reshape(-1, operator.shape[0]).T))
            elif reply.word != "progress":
                return reply
            elif show is not None:
                show(reply.text, float(reply.numbers[0]) if reply.numbers[0] >= 0 else None)

    def pass_on_output(self) -> None:
        """What options such as -eps_view have printed."""
        self._log.setblocking(False)
        with suppress(BlockingIOError):
            for chunk in iter(lambda: self._log.recv(1 << 16), b""):
                sys.stdout.write(chunk.decode(errors="replace"))
        self._log.setblocking(True)

    def columns(self, block: Array) -> Array:
        return numpy.ascontiguousarray(block.T, self.scalar)

    def drop_unwanted(self) -> None:
        while self.unwanted:
            name = self.unwanted.pop()
            if self.held.pop(name, None) is not None:
                self._request("drop", "", [name], ())

    def has_ended(self) -> bool:
        return self._process.poll() is not None

    def stop(self) -> None:
        self._socket.shutdown(socket.SHUT_RDWR)
        self._process.wait()
        self.abandon()

    def abandon(self) -> None:
        self._socket.close()
        self._log.close()
        self._process.returncode = self._process.returncode or 0  # so that Popen does not wait for it

    def _request(self, word: str, text: str, numbers: Sequence[float], arrays: Sequence[Array]) -> None:
        letters = [numpy.frombuffer(string.encode(), numpy.uint8) for string in (word, text)]
        for array in (*letters, numpy.array(numbers, float), *arrays):
            self._write(array)

    def _write(self, array: Array) -> None:
        try:
            self._socket.sendall(numpy.uint64(array.nbytes).tobytes(), socket.MSG_NOSIGNAL)
            self._socket.sendall(array.reshape(-1).view(numpy.uint8).data, socket.MSG_NOSIGNAL)
        except ConnectionError:
            raise self._death() from None

    def _read(self, dtype: Any) -> Array:
        return self._read_bytes(int(self._read_bytes(8).view(numpy.uint64)[0])).view(dtype)

    def _read_text(self) -> str:
        return self._read(numpy.uint8).tobytes().decode(errors="replace")

    def _read_bytes(self, count: int) -> Array:
        data = numpy.empty(count, numpy.uint8)
        rest = data.data
        while len(rest) > 0:
            try:
                received = self._socket.recv_into(rest)
            except ConnectionError:
                received = 0
            if received == 0:
                raise self._death()
            rest = rest[received:]
        return data

    def _death(self) -> Error:
        status = self._process.wait()
        last_words = self._log.recv(1 << 16).decode(errors="replace").strip()
        return Error(f"the solver ended with status {status}: {last_words or 'it may have run out of memory'}")


_workers: List[Worker] = []


def _idle_worker(kind: Kind, name: int) -> Optional[Worker]:
    for worker in sorted(_workers, key=lambda worker: name not in worker.held):
        if worker.kind == kind and worker.busy.acquire(blocking=False):
            if not worker.has_ended():
                return worker
            _retire(worker)
    return None


def _retire(worker: Worker) -> None:
    _workers.remove(worker)
    worker.stop()


def _tidy(worker: Worker) -> None:
    while worker.unwanted and worker.busy.acquire(blocking=False):
        try:
            worker.drop_unwanted()
        except Error:
            return _retire(worker)
        worker.busy.release()


@contextmanager
def borrow(is_complex: bool, name: int) -> Iterator[Worker]:
    """An idle worker, if possible the one that holds this name. Another starts only if none is idle.

    Any exception inside stops it, since it may be in the middle of a request.
    """
    kind = (_builds.program(is_complex), os.environ.get("OMP_NUM_THREADS"))
    idle = _idle_worker(kind, name)
    worker = idle or Worker(kind)
    try:
        if idle is None:
            worker.busy.acquire()
            _workers.append(worker)
            worker.greet()
        yield worker
    except BaseException:
        _retire(worker)
        raise
    worker.busy.release()
    _tidy(worker)


def forget(name: int) -> None:
    """Frees what the workers hold under it. A finalizer may call this at any moment, so it never waits."""
    for worker in list(_workers):
        if name in worker.held:
            worker.unwanted.append(name)
            _tidy(worker)


def stop_workers() -> None:
    """Ends the idle child processes. A later call starts a new one."""
    for worker in list(_workers):
        if worker.busy.acquire(blocking=False):
            _retire(worker)


def _leave_to_parent() -> None:
    while _workers:
        _workers.pop().abandon()


atexit.register(stop_workers)
os.register_at_fork(after_in_child=_leave_to_parent)
