#include "pencil/renumbering.h"

#include "petsc/events.h"
#include "petsc/machine.h"

namespace zolo {
namespace {

constexpr int cachedRows = 1 << 14;  // rows of a panel that fit in a megabyte of cache
constexpr int sampleRows = 1000;

/// Whether most neighbours lie over n / 8 rows apart, which they never do in a large grid in natural order.
bool isScattered(const Pencil& pencil) {
  const supernodal::Pattern& pattern = pencil.rows().pattern;
  const int n = pencil.size(), rows = pattern.rows(), first = pencil.layout().mine().begin;
  if (n < 2 * cachedRows) return false;
  int lead = 0;  // of the far neighbours over the near ones
  for (int i = 0; i < rows; i += n / sampleRows) {
    for (std::size_t e = pattern.start[i]; e < pattern.start[i + 1]; ++e) {
      // A fixed distance, as between the components of a field, is no scatter.
      const int column = pattern.column[e], next = (i + 1) % rows;
      const bool far = std::abs(column - first - i) > n / 8 &&
                       !std::binary_search(&pattern.column[pattern.start[next]],
                                           pattern.column.data() + pattern.start[next + 1], column + 1);
      lead += far ? 1 : -1;
    }
  }
  return pencil.comm().reduced(lead, MPI_SUM) > 0;
}

/// Orders the rows breadth first. It then cuts the ranks in two, and orders each half again from the row
/// reached last, so that the next cut runs across this one. That is far cheaper than nested dissection.
class Bisection {
 public:
  Bisection(const supernodal::Pattern& pattern, const Layout& layout)
      : pattern_(pattern), layout_(layout), rowAt_(pattern.rows()), unseen_(pattern.rows()) {
    std::iota(rowAt_.rbegin(), rowAt_.rend(), 0);
  }

  /// The new number of each row. Empty if a front is so wide that neighbours would stay as far apart as they
  /// were, as in a social network.
  std::vector<int> numbers() && {
    if (search({0, pattern_.rows()}) > pattern_.rows() / 4) return {};
    cut({0, layout_.comm().size()});
    std::vector<int> newOf(rowAt_.size());
    for (int k = 0; k < sizeOf(rowAt_); ++k) newOf[rowAt_[k]] = k;
    return newOf;
  }

 private:
  void cut(Range ranks) {
    const int middle = (ranks.begin + ranks.end) / 2;
    for (const Range half : {Range{ranks.begin, middle}, Range{middle, ranks.end}}) {
      if (half.size() < 2) continue;
      search({layout_.of(half.begin).begin, layout_.of(half.end - 1).end});
      cut(half);
    }
  }

  /// Reorders the rows at these places, and returns the widest front.
  int search(Range places) {
    const std::vector<int> members(rowAt_.begin() + places.begin, rowAt_.begin() + places.end);
    for (const int row : members) unseen_[row] = true;
    int done = places.begin, end = done, widest = 0;
    const auto visit = [&](int row) {
      if (!unseen_[row]) return;
      unseen_[row] = false;
      rowAt_[end++] = row;
      __builtin_prefetch(&pattern_.column[pattern_.start[row]]);
    };
    for (auto root = members.rbegin(); root != members.rend(); ++root) {
      for (visit(*root); done < end && widest <= pattern_.rows() / 4;
           widest = std::max(widest, end - ++done)) {
        const int row = rowAt_[done];
        std::for_each(&pattern_.column[pattern_.start[row]], pattern_.column.data() + pattern_.start[row + 1],
                      visit);
      }
    }
    return widest;
  }

  const supernodal::Pattern& pattern_;
  const Layout& layout_;
  std::vector<int> rowAt_;
  std::vector<bool> unseen_;
};

/// For each local row and each ghost; empty on all ranks if there are none.
std::optional<std::vector<int>> newNumbers(const Pencil& pencil) {
  const Layout& layout = pencil.layout();
  std::vector<int> all;
  withWholePattern(layout, pencil.rows().pattern, [&](const supernodal::Pattern& pattern) {
    if (layout.comm().rank() == 0) all = Bisection(pattern, layout).numbers();
  });
  if (!layout.comm().any(!all.empty())) return std::nullopt;
  if (layout.comm().size() == 1) return all;
  const std::vector<int> mine =
      Redistribution(Layout(layout.comm(), sizeOf(all)), layout.mine()).spreadItems(all);
  const std::vector<double> withGhosts = pencil.product().withGhosts({mine.begin(), mine.end()});
  return std::vector<int>(withGhosts.begin(), withGhosts.end());
}

/// Whether less than half as many entries would then join rows on different ranks.
bool halvesTheCut(const Pencil& pencil, const std::vector<int>& newOf) {
  const Layout& layout = pencil.layout();
  const std::vector<int>& columns = pencil.product().localColumns();
  double excess = 0;
  for (int i = 0; i < layout.localRows(); ++i) {
    const Range home = layout.of(layout.ownerOf(newOf[i]));
    pencil.rows().forRow(i, [&](std::size_t e, int column) {
      excess += (home.contains(newOf[columns[e]]) ? 0 : 2) - (layout.mine().contains(column) ? 0 : 1);
    });
  }
  return layout.comm().reduced(excess, MPI_SUM) < 0;
}

/// The indices of the first `count` numbers, by ascending number. All are distinct, and lie in `range`.
std::vector<int> ascendingOrder(const std::vector<int>& numbers, int count, Range range) {
  std::vector<int> order(range.size(), -1);
  for (int k = 0; k < count; ++k) order[numbers[k] - range.begin] = k;
  order.erase(std::remove(order.begin(), order.end(), -1), order.end());
  return order;
}

template <class T>
std::vector<T> permuted(const std::vector<T>& values, const std::vector<int>& from) {
  std::vector<T> result(from.size());
  forEachRow(sizeOf(from), 1, [&](int i) { result[i] = values[from[i]]; });
  return result;
}

Scales permuted(Scales scales, const std::vector<int>& from) {
  for (std::vector<double>* values : {&scales.a, &scales.b, &scales.units}) *values = permuted(*values, from);
  return scales;
}

/// The rows in this order. columnOf(e) is the new column of the old entry e.
template <class ColumnOf>
Rows permuted(const Rows& old, const std::vector<int>& from, ColumnOf columnOf) {
  Rows rows{{}, {}, {}, permuted(old.bDiagonal, from), old.mass, old.complex};
  reserveLarge(rows.pattern.column, old.pattern.column.size());
  reserveLarge(rows.a.re, old.a.re.size());
  reserveLarge(rows.b.re, old.b.re.size());
  constexpr int lookAhead = 8;                       // rows to prefetch ahead
  std::vector<std::pair<int, std::size_t>> entries;  // a new column, and the old entry
  for (int i = 0, last = sizeOf(from) - 1; i <= last; ++i) {
    const std::size_t ahead = old.pattern.start[from[std::min(i + lookAhead, last)]];
    __builtin_prefetch(&old.pattern.start[from[std::min(i + 2 * lookAhead, last)]]);
    __builtin_prefetch(&old.pattern.column[ahead]);
    __builtin_prefetch(&old.a.re[ahead]);
    if (!old.b.re.empty()) __builtin_prefetch(&old.b.re[ahead]);
    entries.clear();
    old.forRow(from[i], [&](std::size_t e, int /*column*/) { entries.emplace_back(columnOf(e), e); });
    std::sort(entries.begin(), entries.end());
    for (const auto& [column, e] : entries) {
      rows.pattern.column.push_back(column);
      rows.a.append(old.a[e], old.complex);
      if (!old.b.re.empty()) rows.b.append(old.b[e], old.complex);
    }
    rows.pattern.start.push_back(rows.pattern.column.size());
  }
  return rows;
}

void gatherRows(Block from, const std::vector<int>& order, Block to) {
  forEntries(to, [&](int i, int j) { to(i, j) = from(order[i], j); });
}

void scatterRows(Block from, const std::vector<int>& order, Block to) {
  forEntries(from, [&](int i, int j) { to(order[i], j) = from(i, j); });
}

}  // namespace

Renumbering::Renumbering(const Pencil& pencil, double mostBytes) {
  const Layout& layout = pencil.layout();
  const Comm comm = layout.comm();
  if (!pencil.assembled() || pencil.entries() > std::numeric_limits<int>::max()) return;
  const bool scattered = isScattered(pencil);
  if (!scattered && 2 * pencil.ghosts() < pencil.size()) return;
  const double gathered = sizeof(int) * (pencil.entries() + 8.0 * pencil.size());
  if (comm.size() > 1 && gathered > (mostBytes > 0 ? mostBytes : availableMemory(comm)) / 2) return;
  const Timed timed(Phase::order);
  std::optional<std::vector<int>> numbers = newNumbers(pencil);
  if (!numbers || (!scattered && !halvesTheCut(pencil, *numbers))) return;
  comm_ = comm;
  newOf_ = std::move(*numbers);
  comm.together([&] { leaving_ = ascendingOrder(newOf_, layout.localRows(), {0, layout.total()}); });
  if (comm.size() == 1) return;
  const std::vector<int> sorted = permuted(newOf_, leaving_);
  std::vector<int> counts(comm.size());
  for (const int number : sorted) ++counts[layout.ownerOf(number)];
  arriving_ =
      ascendingOrder(exchange_.emplace(comm, counts).spreadItems(sorted), layout.localRows(), layout.mine());
}

std::shared_ptr<const Pencil> Renumbering::apply(std::shared_ptr<const Pencil> pencil) const {
  if (!comm_) return pencil;
  const Timed timed(Phase::order);
  Rows rows;
  comm_->together([&, columns = pencil->product().localColumns().data()] {
    rows = permuted(pencil->rows(), leaving_, [&](std::size_t e) { return newOf_[columns[e]]; });
  });
  Scales scales = permuted(pencil->scales(), leaving_);
  if (exchange_) {
    rows = spreadRows(rows, *exchange_);
    comm_->together(
        [&] { rows = permuted(rows, arriving_, [&](std::size_t e) { return rows.pattern.column[e]; }); });
    scales = permuted(spreadScales(scales, *exchange_), arriving_);
  }
  return std::make_shared<Pencil>(pencil->layout(), std::move(rows), std::move(scales));
}

std::vector<int> Renumbering::oldRows(const std::vector<int>& rows) const {
  if (!comm_) return rows;
  const Dense marks = Dense::zeros(sizeOf(leaving_), 1);
  for (const int i : rows) marks(i, 0) = 1;
  toOld(marks);
  std::vector<int> old;
  for (int i = 0; i < marks.rows; ++i) {
    if (marks(i, 0) != 0.0) old.push_back(i);
  }
  return old;
}

void Renumbering::toNew(Block x) const {
  if (!comm_ || x.cols == 0) return;
  const Dense work(x.rows, 2);
  const Block sent = work.columns(0, 1), received = work.columns(1, 1);
  for (int j = 0; j < x.cols; ++j) {
    gatherRows(x.columns(j, 1), leaving_, sent);
    if (exchange_) exchange_->spread(sent, {0, 1}, received);
    exchange_ ? gatherRows(received, arriving_, x.columns(j, 1)) : copy(sent, x.columns(j, 1));
  }
}

void Renumbering::toOld(Block x) const {
  if (!comm_ || x.cols == 0) return;
  const Dense work(x.rows, 2);
  const Block sent = work.columns(0, 1), received = work.columns(1, 1);
  for (int j = 0; j < x.cols; ++j) {
    exchange_ ? scatterRows(x.columns(j, 1), arriving_, sent) : copy(x.columns(j, 1), received);
    if (exchange_) exchange_->collect(sent, {0, 1}, received);
    scatterRows(received, leaving_, x.columns(j, 1));
  }
}

}  // namespace zolo
