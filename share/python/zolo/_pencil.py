"""A pencil, and the requests that a worker answers about it."""
import itertools
import math
from contextlib import contextmanager
from typing import Any, Iterator, List, NamedTuple, Optional, Sequence, Tuple

import numpy

from . import _worker
from ._advice import for_python
from ._errors import Error, NoConvergence, warn
from ._matrices import SMALL, Array, Operator, Pairs, compressed_rows
from ._settings import Bar, Settings

Interval = Tuple[float, float]
WHOLE_LINE = (-math.inf, math.inf)

new_name = itertools.count().__next__


def ends_of(interval: Interval) -> Interval:
    a, b = interval
    if not a < b:
        raise ValueError(f"the interval ({a}, {b}) is empty; give (a, b) with a < b")
    return float(a), float(b)


class Solve(NamedTuple):
    """One of the solves that a request has taken. Only one that is described has the last three."""
    values: Array
    seconds: float
    error_bounds: Array = numpy.empty(0)
    certificate: str = ""
    route: Tuple[Tuple[str, ...], ...] = ()


class Pencil:
    """Its matrices never change. One that takes over the name of another inherits what the worker has learnt of that.

    A worker that lacks it is sent it, so it outlives an interrupt or a fork.
    """

    def __init__(self, A: Any, M: Any, name: int, settings: Settings) -> None:
        if M is not None and M.shape != A.shape:
            raise ValueError(f"A has the shape {A.shape}, but M has {M.shape}")
        self.A, self.M, self.name, self._version = A, M, name, new_name()
        self._matrices = [A] if M is None else [A, M]
        self.size: int = A.shape[0]
        self.dtype = numpy.result_type(*(matrix.dtype for matrix in self._matrices))
        self.is_complex = self.dtype.kind == "c"
        self.has_entries = not any(isinstance(matrix, Operator) for matrix in self._matrices)
        self.rounding = 0.0  # how far a rounding of the entries can move the values of the request in hand
        self.solves: List[Solve] = []  # for that request
        self.describes = False  # those solves
        self.settings = settings
        self.preconditioner: Any = None
        self._shift, self._inverse = math.nan, None

    @contextmanager
    def inverted_by(self, shift: float, inverse: Any) -> Iterator[None]:
        """Meanwhile the solver may call on this inverse of A - shift M."""
        self._shift, self._inverse = shift, inverse
        try:
            yield
        finally:
            self._shift, self._inverse = math.nan, None

    def solve(self, order: str, count: int, target: float, region: Interval, tol: float, passes: int,
              with_vectors: bool, start: Optional[Array] = None) -> Pairs:
        """The first `count` in an order of src/cli/worker.cpp, or "all", within the region. They ascend."""
        small = self.has_entries and self.size <= SMALL
        numbers = [count, target, *region, tol, passes, with_vectors, small, self._shift, self.preconditioner is not None]
        with _worker.borrow(self.is_complex, self.name) as worker:
            reply = self._ask_of(worker, "solve", numbers, order, [numpy.empty(0) if start is None else start])
            method = self._ask_of(worker, "describe", []) if self.describes and reply.word != "failed" else None
        self._checked(reply)
        solve = Solve(reply.numbers[:-2], float(reply.numbers[-1]))
        if method is not None:
            certificate, *stages = self._checked(method).text.split("\n")
            solve = solve._replace(error_bounds=method.numbers, certificate=certificate,
                                   route=tuple(tuple(stage.split("\t")) for stage in stages))
        self.solves.append(solve)
        ascending = numpy.argsort(solve.values, kind="stable")
        self.rounding = max(self.rounding, float(reply.numbers[-2]))
        values, vectors = reply.numbers[ascending], reply.vectors.reshape(-1, self.size).T
        if vectors.size > 0 and (numpy.diff(ascending) < 0).any():
            vectors = vectors[:, ascending]
        if reply.word == "incomplete":
            raise NoConvergence(f"zolo {reply.text}; raise maxiter or tol", values, vectors)
        if reply.word == "uncertified":
            warn("the pairs are accurate, but nothing proves that none is missing: the products are too inexact, M may "
                 "be singular, or the last eigenvalue has many copies. Give the matrices")
        return values, vectors if with_vectors else numpy.empty((0, len(values)))

    def count(self, interval: Interval) -> int:
        return int(self._ask("count", interval).numbers[0])

    def first_index(self) -> int:
        if len(self.solves) != 1:
            raise Error("the last answer is not that of one solve of these matrices; use below() with its lowest value")
        return int(self._ask("first", []).numbers[0]) - 1

    def below(self, points: Sequence[float]) -> Array:
        return self._ask("below", points).numbers.astype(int)

    def project(self, name: int, interval: Interval, tol: float, block: Array, adjoint: bool) -> Array:
        """The worker keeps the projector under its own name."""
        with _worker.borrow(self.is_complex, name if block.size > 0 else self.name) as worker:
            reply = None
            if name not in worker.held:
                reply = self._ask_of(worker, "projector", [name, *interval, tol])
            if reply is None or reply.word != "failed":
                worker.held[name] = 0
                product = worker.ask("apply", [name, adjoint and self.M is not None], arrays=[worker.columns(block)])
                reply = product._replace(text=product.text or (reply.text if reply else ""))
        image: Array = self._checked(reply).vectors.reshape(-1, self.size).T
        return image if self.is_complex else image.real

    def _ask(self, word: str, numbers: Sequence[float]) -> _worker.Reply:
        with _worker.borrow(self.is_complex, self.name) as worker:
            reply = self._ask_of(worker, word, numbers)
        return self._checked(reply)

    def _ask_of(self, worker: _worker.Worker, word: str, numbers: Sequence[float], text: str = "",
                vectors: Sequence[Array] = ()) -> _worker.Reply:
        options, progress = self.settings
        if worker.held.get(self.name) != self._version:
            arrays = [array for matrix in self._matrices for array in compressed_rows(matrix, worker.scalar)]
            reply = worker.ask("load", [self.name, self.size, len(self._matrices), bool(progress)], options, arrays)
            worker.held[self.name] = -1 if reply.word == "failed" else self._version
            if reply.word == "failed":
                return reply
        with Bar() as bar:
            reply = worker.ask(word, [self.name, *numbers], text, [worker.columns(vector) for vector in vectors],
                               [self.A, self.M, self._inverse, self.preconditioner], progress if callable(progress) else bar)
        if options:
            worker.pass_on_output()
        return reply

    @staticmethod
    def _checked(reply: _worker.Reply) -> _worker.Reply:
        if reply.word == "failed":
            raise Error(for_python(reply.text))
        for line in reply.text.split("\n") if reply.word in ("done", "uncertified") else ():
            if line:
                warn(line)
        return reply
