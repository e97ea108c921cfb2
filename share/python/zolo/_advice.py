"""The solver's messages speak of PETSc's calls and options. These are the same cures for a Python user."""
import re

# In this order. The last turns any option that is left into an argument.
REWRITES = (
    (r"use (\d+|more) nodes, or |[Uu]se more (nodes|ranks), (fewer -eps_zolo_partitions, )?", ""),
    (r"\. (a smaller|or a lower) ", ". Try a lower "),
    (r"\. or ", ". Try "),
    (r" on each rank", ""),
    (r"allow (\d+) MB with -eps_zolo_memory", r"pass memory=\1"),
    (r"-eps_zolo_memory", "memory"),
    (r"-eps_zolo_threads (\d+)", r"threads=\1"),
    (r"-eps_zolo_certificate (\w+)", r'certificate="\1"'),
    (r"-eps_zolo_indices", "subset_by_index"),
    (r"-eps_nev", "k"),
    (r"-eps_interval", "interval"),
    (r"-eps_tol", "tol"),
    (r"([Ll]eave) -eps_zolo_check on", r"\1 the checks on"),
    (r", or use MATSBAIJ", ""),
    (r"Use MatZeroRowsColumns\(\).*", "Set those columns to zero too"),
    (r"pass -eps_zolo_drop_null_space if there are unused unknowns, ", ""),
    (r"(Pass -eps_zolo_drop_null_space|Give the common null space).*, or remove", "Remove"),
    (r"check its MatMult", "check its matvec"),
    (r"shell matrices and the ksp back end do not give.*", "operators do not give. Pass sparse matrices or arrays"),
    (r"a shell matrix", "an operator"),
    (r"([Dd]rop) (-[a-z]+_\w+)( dense)?", r"\1 `\2\3` from the options"),
    (r"(?<![`\w])(-(?:eps|st|mat)_\w+(?: (?:mumps|ksp))?)", r"`\1` in the options"),
)


def for_python(message: str) -> str:
    for pattern, replacement in REWRITES:
        message = re.sub(pattern, replacement, message)
    return message
