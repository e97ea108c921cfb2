"""The arguments and results of scipy.sparse.linalg.eigsh."""
import math
import operator
from typing import Any, List, Optional, Tuple

import numpy

from ._program import Array, Error, Pairs, Pencil, ends_text, pencil_in_files

WHICH = ("LM", "SM", "LA", "SA", "BE")
# For tol=0. An eigenvalue's error is about the square of its residual, so this gives all its digits.
FULL_TOLERANCE = 1e-12
# Of vectors from different solves. More shows that the solves have met in one eigenvalue.
MOST_OVERLAP = 1e-9


class _Selector:
    """Finds the pairs among which the wanted ones lie."""

    def __init__(self, pencil: Pencil, options: List[str], sigma: Optional[float]) -> None:
        self.pencil, self.options, self.sigma = pencil, options, sigma

    def first(self, k: int, *order: str, with_vectors: bool = True) -> Pairs:
        return self.pencil.solve([*self.options, "-eps_nev", str(k), *order], with_vectors)

    def end(self, k: int, upper: bool) -> List[Pairs]:
        """Of the eigenvalues, or with a shift of 1 / (w - sigma): those on one side of it, and then the farthest others."""
        if k == 0:
            return []
        if self.sigma is None:
            return [self.first(k, "-eps_largest_real" if upper else "-eps_smallest_real")]
        side = ends_text(self.sigma, math.inf) if upper else ends_text(-math.inf, self.sigma)
        region = ("-rg_type", "interval", "-rg_interval_endpoints", side + ",0,0")
        near = self.first(k, "-eps_target", repr(self.sigma), *region)
        rest = k - len(near[0])
        return [near] + ([self.first(rest, "-eps_smallest_real" if upper else "-eps_largest_real")] if rest > 0 else [])

    def candidates(self, k: int, which: str, with_vectors: bool) -> Pairs:
        if which == "LM" and self.sigma is not None:
            return self.first(k, "-eps_target", repr(self.sigma), with_vectors=with_vectors)
        if which in ("LM", "SM") and self.sigma is None:
            order = "-eps_largest_magnitude" if which == "LM" else "-eps_smallest_magnitude"
            return self.first(k, order, with_vectors=with_vectors)
        if which == "SM":
            return self.joined([self.first(k, "-eps_smallest_real"), self.first(k, "-eps_largest_real")])
        lower = {"LA": 0, "SA": k, "BE": k // 2}[which]
        return self.joined(self.end(lower, upper=False) + self.end(k - lower, upper=True))

    def joined(self, parts: List[Pairs]) -> Pairs:
        if len(parts) == 1:
            return parts[0]
        values, vectors = (numpy.concatenate(arrays, axis=-1) for arrays in zip(*parts))
        gram = abs(vectors.conj().T @ (vectors if self.pencil.M is None else self.pencil.M @ vectors))
        lengths = numpy.sqrt(gram.diagonal())
        if (numpy.triu(gram, 1) <= MOST_OVERLAP * numpy.outer(lengths, lengths)).all():
            return values, vectors
        return self.pencil.solve([*self.options, "-eps_interval", "-inf,inf"], True)


def _wanted(values: Array, k: int, which: str, sigma: Optional[float]) -> Array:
    """Their positions, by ascending value."""
    with numpy.errstate(divide="ignore"):
        keys = values if sigma is None else 1 / (values - sigma)
    order = numpy.argsort(abs(keys) if which in ("LM", "SM") else keys, kind="stable")
    lower = {"LM": 0, "LA": 0, "SM": k, "SA": k, "BE": k // 2}[which]
    chosen = numpy.concatenate([order[:lower], order[len(order) - (k - lower):]])
    ascending: Array = chosen[numpy.argsort(values[chosen], kind="stable")]
    return ascending


def _select(selector: _Selector, k: int, which: str, with_vectors: bool) -> Pairs:
    if not 0 < k <= selector.pencil.size:
        raise ValueError(f"k must be from 1 to the size of A, {selector.pencil.size}, not {k}")
    values, vectors = selector.candidates(k, which, with_vectors)
    if len(values) < k:
        raise Error(f"M is singular, and only {len(values)} eigenvalues are finite; lower k")
    chosen = _wanted(values, k, which, selector.sigma)
    return (values, vectors) if numpy.array_equal(chosen, range(len(values))) else (values[chosen], vectors[:, chosen])


def eigsh(A: Any, k: int = 6, M: Any = None, sigma: Optional[float] = None, which: str = "LM", v0: Any = None,
          ncv: Optional[int] = None, maxiter: Optional[int] = None, tol: float = 0, return_eigenvectors: bool = True,
          Minv: Any = None, OPinv: Any = None, mode: str = "normal", rng: Any = None, *,
          interval: Optional[Tuple[float, float]] = None) -> Any:
    """Eigenvalues w, ascending, and M-orthonormal columns v with A v = w M v; or w alone. None is skipped.

    A and M are Hermitian SciPy sparse matrices or NumPy arrays, real or complex. The arguments are those of
    scipy.sparse.linalg.eigsh: `which` picks k eigenvalues, and with `sigma` it refers to 1 / (w - sigma), so that
    the default gives the nearest. `interval=(a, b)` asks for all in [a, b] instead; an end may be infinite.

    v0, ncv, Minv, OPinv and rng only steer ARPACK, and have no effect. `maxiter` limits the passes.
    Raises `Error` with the cause, or `NoConvergence`; never returns a part of the answer.
    """
    if mode in ("buckling", "cayley"):
        raise NotImplementedError(f"zolo lacks mode={mode!r}. Ask for the eigenvalues by interval=(a, b), or for those "
                                  "nearest to sigma with mode='normal'; M may be indefinite if A is definite")
    if mode != "normal":
        raise ValueError(f"mode must be 'normal', not {mode!r}")
    if which not in WHICH:
        raise ValueError(f"which must be one of {', '.join(WHICH)}, not {which!r}")
    if sigma is not None and (numpy.imag(sigma) != 0 or not numpy.isfinite(sigma)):
        raise ValueError(f"sigma must be real and finite, not {sigma}")
    if interval is not None and (sigma is not None or which != "LM"):
        raise ValueError("an interval asks for all eigenvalues in it; leave out sigma and which")
    options = ["-eps_tol", repr(float(tol) if tol > 0 else FULL_TOLERANCE)]
    if maxiter is not None:
        if maxiter <= 0:
            raise ValueError(f"maxiter must be positive, not {maxiter}")
        options += ["-eps_max_it", str(min(int(maxiter), 2**31 - 1))]

    with pencil_in_files(A, M) as pencil:
        if interval is not None:
            values, vectors = pencil.solve([*options, "-eps_interval", ends_text(*interval)], return_eigenvectors)
        else:
            shift = None if sigma is None else float(numpy.real(sigma))
            values, vectors = _select(_Selector(pencil, options, shift), operator.index(k), which, return_eigenvectors)

    single = pencil.dtype in (numpy.float32, numpy.complex64)
    values = values.astype(numpy.float32) if single else values
    if not return_eigenvectors:
        return values
    vectors = vectors if pencil.dtype.kind == "c" else vectors.real
    return values, vectors.astype(pencil.dtype) if single else vectors
