"""Which eigenvalues SciPy's `which`, `sigma` and `mode` pick, and the solves that find them."""
import math
from typing import List, NamedTuple, Optional

import numpy

from ._matrices import Array, Pairs
from ._pencil import WHOLE_LINE, Interval, Pencil

WHICH = ("LM", "SM", "LA", "SA", "BE")
MODES = ("normal", "buckling", "cayley")
# Of vectors from different solves. More shows that the solves have met in one eigenvalue.
MOST_OVERLAP = 1e-9


class Transform(NamedTuple):
    """`which` refers to the key offset + factor / (w - sigma), or to w itself without a sigma."""
    sigma: Optional[float] = None
    offset: float = 0
    factor: float = 1

    @staticmethod
    def of(sigma: Optional[float], mode: str) -> "Transform":
        if sigma is None or mode == "normal":
            return Transform(sigma)
        if sigma == 0:
            raise ValueError(f"with sigma=0, mode={mode!r} takes every eigenvalue to 1; give another sigma")
        return Transform(sigma, 1, sigma if mode == "buckling" else 2 * sigma)

    def keys(self, values: Array) -> Array:
        with numpy.errstate(divide="ignore"):
            return values if self.sigma is None else self.offset + self.factor / (values - self.sigma)

    def values(self, keys: Array) -> Array:
        with numpy.errstate(divide="ignore"):
            return keys if self.sigma is None else self.sigma + self.factor / (keys - self.offset)


def _at_lower_end(k: int, which: str) -> int:
    return {"LM": 0, "LA": 0, "SM": k, "SA": k, "BE": k // 2}[which]


def wanted(values: Array, k: int, which: str, transform: Transform) -> Array:
    """Their positions, by ascending value."""
    keys = transform.keys(values)
    order = numpy.argsort(abs(keys) if which in ("LM", "SM") else keys, kind="stable")
    lower = _at_lower_end(k, which)
    chosen = numpy.concatenate([order[:lower], order[len(order) - (k - lower):]])
    ascending: Array = chosen[numpy.argsort(values[chosen], kind="stable")]
    return ascending


class Search(NamedTuple):
    """Finds pairs among which the wanted ones lie.

    With its ends joined, the real line is a circle, and the key runs once around it from sigma back to sigma.
    """
    pencil: Pencil
    transform: Transform
    tol: float
    passes: int
    start: Optional[Array]

    def candidates(self, k: int, which: str, with_vectors: bool) -> Pairs:
        sigma, offset, factor = self.transform
        if offset == 0 and which == ("SM" if sigma is None else "LM"):
            return self._first(k, "nearest", sigma or 0, with_vectors=with_vectors)
        if sigma is None and which in ("LM", "LA", "SA"):
            order = {"LM": "magnitude", "LA": "largest", "SA": "smallest"}[which]
            return self._first(k, order, with_vectors=with_vectors)
        if which == "SM":
            root = None if sigma is None or offset == 0 else sigma - factor / offset
            return self._joined(self._walk(root, k, True) + self._walk(root, k, False))
        largest_above = sigma is not None and factor > 0
        if which == "LM":
            return self._largest_in_magnitude(k, largest_above)
        lower = _at_lower_end(k, which)
        return self._joined(self._walk(sigma, lower, not largest_above) + self._walk(sigma, k - lower, largest_above))

    def all_in(self, interval: Interval, with_vectors: bool) -> Pairs:
        return self._first(0, "all", region=interval, with_vectors=with_vectors)

    def numbered(self, first: int, k: int, with_vectors: bool) -> Pairs:
        """`first` counts from 0."""
        return self._first(k, "numbered", first + 1, with_vectors=with_vectors)

    def _largest_in_magnitude(self, k: int, largest_above: bool) -> Pairs:
        """Keys beyond the offset in magnitude fall with the distance from sigma; the far ones tend to the offset."""
        near = self._walk(self.transform.sigma, k, largest_above, around=False)
        other = self._walk(self.transform.sigma, k, not largest_above, around=False)
        keys = self.transform.keys(numpy.concatenate([near[0][0], other[0][0]]))
        enough = (abs(keys) >= self.transform.offset).sum() >= k or len(other[0][0]) < k
        return self._joined(near + other + ([] if enough else self._walk(None, k - len(near[0][0]), largest_above)))

    def _walk(self, origin: Optional[float], k: int, upward: bool, around: bool = True) -> List[Pairs]:
        """The next k from a point, or from infinity. Beyond one end of the spectrum, it goes on from the other."""
        if k == 0:
            return []
        if origin is None:
            return [self._first(k, "smallest" if upward else "largest")]
        near = self._first(k, "nearest", origin, (origin, math.inf) if upward else (-math.inf, origin))
        return [near] + self._walk(None, k - len(near[0]) if around else 0, upward)

    def _first(self, k: int, order: str, target: float = 0, region: Interval = WHOLE_LINE,
               with_vectors: bool = True) -> Pairs:
        return self.pencil.solve(order, k, target, region, self.tol, self.passes, with_vectors, self.start)

    def _joined(self, parts: List[Pairs]) -> Pairs:
        values, vectors = (numpy.concatenate(arrays, axis=-1) for arrays in zip(*parts))
        gram = abs(vectors.conj().T @ (vectors if self.pencil.M is None else self.pencil.M @ vectors))
        lengths = numpy.sqrt(gram.diagonal())
        if len(parts) == 1 or (numpy.triu(gram, 1) <= MOST_OVERLAP * numpy.outer(lengths, lengths)).all():
            return values, vectors
        return self.all_in(WHOLE_LINE, True)
