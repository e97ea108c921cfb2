// Nested dissection level by level, and constrained minimum degree within the pieces. METIS orders no better
// in twice the time, and cannot run in threads: it draws from the C library's one random generator.
#include "supernodal/dissection.h"

#include <camd.h>

#include <array>
#include <atomic>
#include <stdexcept>

#include "dense/matrix.h"
#include "supernodal/separator.h"

namespace zolo::supernodal {
namespace {

constexpr std::size_t denseRow = 20;  // rows this many times longer than the average go last
constexpr int pieceSize = 400;        // rows; smaller pieces take longer to order, and save 1% of the factor
/// From this many parts on, each part uses only the separator search that won in its parent. That saves a
/// third of the time, and enlarges the factor by 1%; the first separators matter more.
constexpr int manyParts = 12;

/// A part of the graph, as a range of positions in the ordering.
struct Part {
  int begin, end;
  Searches searches = Searches::both;

  [[nodiscard]] int size() const { return end - begin; }
};

struct Outcome {
  int second, separator;  ///< the positions at which the second side and the separator begin
  Searches promising;
};

class Dissection {
 public:
  Dissection(const Pattern& pattern, const Peers& peers)
      : peers_(peers), start_(pattern.start.data()), column_(pattern.column.data()), stacks_(threadCount()) {
    const std::size_t n = peers.fromFirst(pattern.rows());
    if (peers.size() > 1) {
      start_ = (sharedStart_ = {peers, pattern.start}).data();
      column_ = (sharedColumn_ = {peers, pattern.column}).data();
    }
    rowAt_ = {peers, n};
    positionOf_ = {peers, n};
    outcomes_ = {peers, n};
    taken_ = {peers, 1};
  }

  std::vector<int> order() {
    std::vector<Part> parts{withoutDenseRows()}, pieces;
    std::vector<std::vector<Part>> separators;
    while (!parts.empty()) {
      forEach(parts, [&](Part part, Stack& stack) { outcomes_[part.begin] = dissect(part, stack); });
      separators.emplace_back();
      for (const Part& part : std::exchange(parts, {})) {
        const auto [second, separator, promising] = outcomes_[part.begin];
        for (const Part half : {Part{part.begin, second, promising}, Part{second, separator, promising}}) {
          if (half.size() > 0)
            (half.size() > pieceSize && half.size() < part.size() ? parts : pieces).push_back(half);
        }
        separators.back().push_back({separator, part.end});
      }
    }
    forEach(pieces, [&](Part piece, Stack& stack) { orderPiece(piece, stack); });
    for (auto level = separators.rbegin(); level != separators.rend(); ++level)
      forEach(*level, [&](Part separator, Stack& /*stack*/) { alignWithPieces(separator); });
    return peers_.rank() == 0 ? std::vector(rowAt_.begin(), rowAt_.end()) : std::vector<int>();
  }

 private:
  /// Runs `work` on each part, the largest first, on any free thread. The first few parts get several each.
  template <class Work>
  void forEach(std::vector<Part> parts, Work work) {
    std::stable_sort(parts.begin(), parts.end(), [](Part x, Part y) { return x.size() > y.size(); });
    if (parts.empty()) return;
    if (peers_.rank() == 0) taken_[0] = 0;
    peers_.barrier();
    peers_.together([&] {
      const int threads = threadsFor(static_cast<double>(start_[rowAt_.size()]));
      if (peers_.size() == 1 && 2 * sizeOf(parts) <= threads)
        return onCrews(evenCrews(sizeOf(parts)), [&](int k) { work(parts[k], stacks_[k]); });
      onThreads(std::min(sizeOf(parts), threads), [&](int thread) {
        for (int k = taken_[0]++; k < sizeOf(parts); k = taken_[0]++) work(parts[k], stacks_[thread]);
      });
    });
    peers_.barrier();
  }

  [[nodiscard]] std::size_t lengthOf(int row) const { return start_[row + 1] - start_[row]; }

  Part withoutDenseRows() {
    const int n = sizeOf(rowAt_);
    const auto sparse = [&, most = denseRow * start_[n] / n](int row) { return lengthOf(row) <= most; };
    int count = 0;
    if (peers_.rank() == 0) {
      std::iota(rowAt_.begin(), rowAt_.end(), 0);
      count = static_cast<int>(std::stable_partition(rowAt_.begin(), rowAt_.end(), sparse) - rowAt_.begin());
      notePositions({0, n});
    }
    return {0, static_cast<int>(peers_.fromFirst(count))};
  }

  /// Visits the neighbours' positions. Those lie in the same part, or in separators that no thread is moving.
  template <class Visit>
  void forNeighbours(int position, Visit visit) const {
    const int row = rowAt_[position];
    for (std::size_t e = start_[row]; e < start_[row + 1]; ++e) visit(positionOf_[column_[e]]);
  }

  void notePositions(Part part) const {
    forEachRow(part.size(), 1, [&](int k) { positionOf_[rowAt_[part.begin + k]] = part.begin + k; });
  }

  [[nodiscard]] std::size_t entriesOf(Part part) const {
    return std::accumulate(&rowAt_[part.begin], rowAt_.data() + part.end, std::size_t{0},
                           [&](std::size_t sum, int row) { return sum + lengthOf(row); });
  }

  /// Sorts the part into two sides and a separator.
  Outcome dissect(Part part, Stack& stack) const {
    const int size = part.size();
    const std::size_t entries = entriesOf(part);
    stack.reset(size, entries);
    const Graph graph{size, stack.take(size + 1), stack.take(size, 1), stack.take(entries + 1)};
    int edges = 0;
    for (int p = part.begin; p < part.end; ++p) {
      graph.start[p - part.begin] = edges;
      forNeighbours(p, [&](int other) {
        graph.adjacent[edges] = other - part.begin;
        edges += static_cast<int>((other < part.end) & (other != p));
      });
    }
    graph.start[size] = edges;
    const bool large = size > sizeOf(rowAt_) / manyParts;
    const auto [sides, promising] = findSeparator(graph, large ? Searches::both : part.searches, stack);
    const int second = part.begin + static_cast<int>(std::count(sides, sides + size, 0)),
              separator = second + static_cast<int>(std::count(sides, sides + size, 1));
    if (second == part.begin || second == separator) return {part.end, part.end, promising};
    std::array next{part.begin, second, separator};
    const int* rows = std::copy_n(&rowAt_[part.begin], size, graph.weights) - size;
    for (int k = 0; k < size; ++k) rowAt_[next[sides[k]]++] = rows[k];
    notePositions(part);
    return {second, separator, promising};
  }

  /// The separators around the piece count in its degrees, and are eliminated last.
  void orderPiece(Part piece, Stack& stack) const {
    const int size = piece.size();
    const std::size_t entries = entriesOf(piece);
    stack.reset(size, entries);
    std::vector<int> halo;
    for (int p = piece.begin; p < piece.end; ++p) {
      forNeighbours(p, [&](int other) {
        if (other >= piece.end) halo.push_back(other);
      });
    }
    std::sort(halo.begin(), halo.end());
    halo.erase(std::unique(halo.begin(), halo.end()), halo.end());
    const int n = size + sizeOf(halo);
    int *const start = stack.take(n + 1), *const columns = stack.take(entries), *const order = stack.take(n),
               *const stage = stack.take(n, 1), count = 0;
    for (int k = 0; k < size; ++k) {
      start[k] = count;
      stage[k] = 0;
      forNeighbours(piece.begin + k, [&](int other) {
        if (other >= piece.end) {
          columns[count++] =
              size + static_cast<int>(std::lower_bound(halo.begin(), halo.end(), other) - halo.begin());
        } else if (other > piece.begin + k) {
          columns[count++] = other - piece.begin;
        }
      });
      std::sort(columns + start[k], columns + count);
    }
    std::fill(start + size, start + n + 1, count);
    const int status = camd_order(n, start, columns, order, nullptr, nullptr, stage);
    if (status == CAMD_OUT_OF_MEMORY) throw std::bad_alloc();
    if (status == CAMD_INVALID) throw std::logic_error("CAMD refused the pattern");
    const int* rows = std::copy_n(&rowAt_[piece.begin], size, stage) - size;
    for (int k = 0, position = piece.begin; k < n; ++k) {
      if (order[k] < size) rowAt_[position++] = rows[order[k]];
    }
    notePositions(piece);
  }

  /// Rows that the same subtree reaches become neighbours, so that its updates fall on consecutive entries.
  void alignWithPieces(Part separator) const {
    std::vector<std::pair<int, int>> keyed;
    for (int p = separator.begin; p < separator.end; ++p) {
      int first = p;
      forNeighbours(p, [&](int other) { first = std::min(first, other); });
      keyed.emplace_back(first, rowAt_[p]);
    }
    std::sort(keyed.begin(), keyed.end());
    for (int k = 0; k < sizeOf(keyed); ++k) rowAt_[separator.begin + k] = keyed[k].second;
    notePositions(separator);
  }

  const Peers& peers_;
  const std::size_t* start_;
  const int* column_;
  SharedArray<std::size_t> sharedStart_;
  SharedArray<int> sharedColumn_, rowAt_, positionOf_;
  SharedArray<Outcome> outcomes_;  ///< of dissecting the part that begins at each position
  SharedArray<std::atomic<int>> taken_;
  std::vector<Stack> stacks_;
};

}  // namespace

std::vector<int> dissectionOrder(const Pattern& pattern, const Peers& peers) {
  return Dissection(pattern, peers).order();
}

}  // namespace zolo::supernodal
