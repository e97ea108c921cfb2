// Brings the pairs of all groups into the user's layout.
#pragma once

#include "eps/group.h"

namespace zolo {

/// Appends each group's pairs to `all`, less those that a group below it has too. Groups worked apart, so
/// their vectors are orthogonalized here; returns false if that would spoil them, which leaves the count
/// uncertified. Pairs of an unfinished group are simply appended.
[[nodiscard]] bool mergeGroups(const Teams& groups, Group& mine, Found& all, Judge& judge,
                               const Slice& whole);

}  // namespace zolo
