"""How a solve may use the machine, and what it tells meanwhile."""
import operator
import re
import sys
from typing import Any, Callable, Mapping, NamedTuple, Optional, Union

Options = Union[str, Mapping[str, Any], None]
ShowProgress = Callable[[str, Optional[float]], None]
Progress = Union[bool, ShowProgress]

CERTIFICATES = ("auto", "inertia", "filter")
# These would change the request behind the back of the arguments.
ARGUMENTS = {"eps_nev": "k", "eps_tol": "tol", "eps_max_it": "maxiter", "eps_interval": "interval", "eps_target": "sigma",
             "eps_zolo_indices": "subset_by_index", "eps_(smallest|largest|target)_[a-z]+|eps_all": "which",
             "eps_threshold_[a-z]+|rg_[a-z_]+": "interval"}


def _as_text(options: Options) -> str:
    if options is None or isinstance(options, str):
        return options or ""
    words = []
    for name, value in options.items():
        words.append("-" + name.lstrip("-"))
        if value is not None and value is not True:
            words.append("0" if value is False else f'"{value}"')
    return " ".join(words)


class Settings(NamedTuple):
    options: str = ""  # all of them, as PETSc takes them
    progress: Progress = False

    @staticmethod
    def of(memory: Optional[float], threads: Optional[int], certificate: str, options: Options,
           progress: Progress) -> "Settings":
        words = [_as_text(options)]
        for names, argument in ARGUMENTS.items():
            found = re.search(rf"(?<!\S)-({names})(?!\S)", words[0])
            if found:
                raise ValueError(f"leave {found[0]} out of the options; the argument {argument} sets that")
        if memory is not None:
            if not 0 < memory < float("inf"):
                raise ValueError(f"memory must be a positive number of megabytes, not {memory}")
            words.append(f"-eps_zolo_memory {float(memory)}")
        if threads is not None:
            if operator.index(threads) < 1:
                raise ValueError(f"threads must be at least 1, not {threads}")
            words.append(f"-eps_zolo_threads {threads}")
        if certificate not in CERTIFICATES:
            raise ValueError(f"certificate must be one of {', '.join(CERTIFICATES)}, not {certificate!r}")
        if certificate != "auto":
            words.append(f"-eps_zolo_certificate {certificate}")
        return Settings(" ".join(words).strip(), progress)


class Bar:
    """One line of standard error, which is cleared at the end of a `with`."""
    WIDTH = 20

    def __init__(self) -> None:
        self._length = 0

    def __call__(self, text: str, share: Optional[float]) -> None:
        line = f"[{'#' * round(self.WIDTH * (share or 0)):{self.WIDTH}}] {text}"
        print(f"\r{line:{self._length}}", end="", file=sys.stderr, flush=True)
        self._length = len(line)

    def __enter__(self) -> "Bar":
        return self

    def __exit__(self, *exception: Any) -> None:
        if self._length > 0:
            print(f"\r{'':{self._length}}\r", end="", file=sys.stderr, flush=True)
