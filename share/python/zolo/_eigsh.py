"""The arguments and results of scipy.sparse.linalg.eigsh."""
import operator
from typing import Any, NamedTuple, Optional, Tuple

import numpy

from . import _worker
from ._errors import Error, NoConvergence
from ._matrices import Array, Operator, Pairs, as_matrix
from ._order import MODES, WHICH, Search, Transform, wanted
from ._pencil import Interval, Pencil, ends_of, new_name

# For tol=0. An eigenvalue's error is about the square of its residual, so this gives all its digits.
FULL_TOLERANCE = 1e-12


class Request(NamedTuple):
    k: int
    which: str
    transform: Transform
    interval: Optional[Interval]
    tol: float
    passes: int
    with_vectors: bool
    buckling: bool
    first: Optional[int]  # of the pairs, if they are asked for by number
    start: Optional[Array]


class Info(NamedTuple):
    """How an answer was found."""
    route: Tuple[Tuple[str, ...], ...]  # the operator and the extraction of each stage that ran
    certificate: Optional[str]  # what proves that none is missing; None if nothing does
    error_bounds: Array  # one for each eigenvalue
    rounding: float  # how far a rounding of the entries can move an eigenvalue
    solver_seconds: float
    seconds: float  # of the whole call

    @staticmethod
    def of(pencil: Pencil, values: Array, seconds: float) -> "Info":
        solves = pencil.solves
        found, bounds = (numpy.concatenate([solve[field] for solve in solves]) for field in (0, 2))
        # Copies of an eigenvalue share their largest bound. A value in single precision has moved from the one found.
        distances = (abs(found - value) for value in values.astype(float))
        own = numpy.array([(bounds + distance)[distance == distance.min()].max() for distance in distances])
        certificates = dict.fromkeys(solve.certificate for solve in solves)
        return Info(tuple(stage for solve in solves for stage in solve.route),
                    None if "" in certificates else " and ".join(certificates), own, pencil.rounding,
                    sum(solve.seconds for solve in solves), seconds)


def checked_preconditioner(given: Any, pencil: Pencil) -> Any:
    """As for lobpcg, a function of a block serves too."""
    if given is None:
        return None
    plain = callable(given) and not hasattr(given, "matvec")
    matrix = Operator(pencil.size, pencil.dtype, given) if plain else as_matrix(given, "preconditioner")
    if matrix.shape != pencil.A.shape:
        raise ValueError(f"A has the shape {pencil.A.shape}, but the preconditioner has {matrix.shape}")
    if matrix.dtype.kind == "c" and not pencil.is_complex:
        raise TypeError("the preconditioner is complex, but A and M are real; give a real one")
    return None if pencil.has_entries else matrix


def _checked_start(v0: Any, pencil: Pencil) -> Optional[Array]:
    if v0 is None:
        return None
    start: Array = numpy.ravel(v0)
    if start.size != pencil.size or not numpy.isfinite(start).all():
        raise ValueError(f"v0 must have {pencil.size} finite entries")
    return start if pencil.is_complex else start.real


def checked_request(pencil: Pencil, k: int, sigma: Optional[float], which: str, v0: Any, maxiter: Optional[int], tol: float,
                    with_vectors: bool, mode: str, interval: Optional[Interval],
                    subset_by_index: Optional[Tuple[int, int]]) -> Request:
    size, first = pencil.size, None
    if subset_by_index is not None:
        if interval is not None or sigma is not None or which != "LM":
            raise ValueError("subset_by_index is a whole request; leave out interval, sigma and which")
        first, last = map(operator.index, subset_by_index)
        if not 0 <= first <= last < size:
            raise ValueError(f"subset_by_index must be (i, j) with 0 <= i <= j < {size}, not ({first}, {last})")
        k = last - first + 1
    if mode not in MODES:
        raise ValueError(f"mode must be one of {', '.join(MODES)}, not {mode!r}")
    if which not in WHICH:
        raise ValueError(f"which must be one of {', '.join(WHICH)}, not {which!r}")
    if sigma is not None and (numpy.imag(sigma) != 0 or not numpy.isfinite(sigma)):
        raise ValueError(f"sigma must be real and finite, not {sigma}")
    if interval is not None and (sigma is not None or which != "LM"):
        raise ValueError("an interval asks for all eigenvalues in it; leave out sigma and which")
    if interval is None and not 0 < operator.index(k) <= size:
        raise ValueError(f"k must be from 1 to the size of A, {size}, not {k}")
    if maxiter is not None and maxiter <= 0:
        raise ValueError(f"maxiter must be positive, not {maxiter}")
    return Request(0 if interval is not None else operator.index(k), which,
                   Transform.of(None if sigma is None else float(numpy.real(sigma)), mode),
                   None if interval is None else ends_of(interval), float(tol) if tol > 0 else FULL_TOLERANCE,
                   0 if maxiter is None else min(int(maxiter), 2**31 - 1), bool(with_vectors),
                   mode == "buckling" and sigma is not None, first, _checked_start(v0, pencil))


def _by_worker(pencil: Pencil, request: Request) -> Pairs:
    search = Search(pencil, request.transform, request.tol, request.passes, request.start)
    if request.first is not None:
        return search.numbered(request.first, request.k, request.with_vectors)
    if request.interval is not None:
        return search.all_in(request.interval, request.with_vectors)
    values, vectors = search.candidates(request.k, request.which, request.with_vectors)
    if len(values) < request.k:
        raise Error(f"M is singular, and only {len(values)} eigenvalues are finite; lower k")
    chosen = wanted(values, request.k, request.which, request.transform)
    return (values, vectors) if numpy.array_equal(chosen, range(len(values))) else (values[chosen], vectors[:, chosen])


def _by_inverse(pencil: Pencil, request: Request, inverse: Any) -> Pairs:
    sigma = request.transform.sigma or 0
    if not request.buckling:
        with pencil.inverted_by(sigma, inverse):
            return _by_worker(pencil, request)

    # In buckling only A is definite, so the two matrices trade places, and the eigenvalues are inverted.
    def restored(values: Array, vectors: Array) -> Pairs:
        order = numpy.argsort(1 / values, kind="stable")
        return 1 / values[order], vectors[:, order]

    identity = Operator(pencil.size, pencil.dtype, lambda block: block)
    traded = Pencil(identity if pencil.M is None else pencil.M, pencil.A, new_name(), pencil.settings)
    traded.describes = pencil.describes
    solve = Operator(pencil.size, inverse.dtype, lambda block: -sigma * (inverse @ block))
    try:
        with traded.inverted_by(1 / sigma, solve):
            return restored(*_by_worker(traded, request._replace(transform=Transform(1 / sigma, 0, -1 / sigma),
                                                                 with_vectors=True)))
    except NoConvergence as error:
        raise NoConvergence(str(error), *restored(error.eigenvalues, error.eigenvectors)) from None
    finally:
        if pencil.describes:
            pencil.solves = [own._replace(values=1 / own.values, error_bounds=own.error_bounds / own.values**2)
                             for own in traded.solves]
        _worker.forget(traded.name)


def _as_given(pencil: Pencil, request: Request, values: Array, vectors: Array) -> Pairs:
    """In the caller's precision, and for buckling scaled as SciPy scales them."""
    vectors = vectors if pencil.is_complex else vectors.real
    if request.buckling and vectors.size > 0:
        vectors = vectors / numpy.sqrt(abs((vectors.conj() * (pencil.A @ vectors)).sum(axis=0)))
    if pencil.dtype in (numpy.float32, numpy.complex64):
        return values.astype(numpy.float32), vectors.astype(pencil.dtype)
    return values, vectors


def solve(pencil: Pencil, request: Request, OPinv: Any) -> Any:
    try:
        if OPinv is not None and request.transform.sigma is not None and not pencil.has_entries:
            inverse = as_matrix(OPinv, "OPinv")
            if inverse.shape != pencil.A.shape:
                raise ValueError(f"A has the shape {pencil.A.shape}, but OPinv has {inverse.shape}")
            pairs = _by_inverse(pencil, request, inverse)
        else:
            pairs = _by_worker(pencil, request)
    except NoConvergence as error:
        error.eigenvalues, error.eigenvectors = _as_given(pencil, request, error.eigenvalues, error.eigenvectors)
        raise
    pairs = _as_given(pencil, request, *pairs)
    return pairs if request.with_vectors else pairs[0]
