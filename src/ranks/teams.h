// Where factorizations happen: a pencil on some ranks, and the one ordering that all of them share.
#pragma once

#include <memory>
#include <optional>

#include "pencil/pencil.h"
#include "supernodal/analysis.h"

namespace zolo {

/// The bytes of a real factor on all ranks, by each library's own analysis; 0 until that has run. MUMPS's
/// are those of its busiest rank, times the ranks.
struct LibraryNeeds {
  double mumps = 0, superlu = 0;
};

struct SymbolicFactor {
  supernodal::Ordering ordering;
  double factorEntries = ordering.factorEntries(), factorFlops = ordering.factorFlops(),
         chainColumns = ordering.chainColumns();
  mutable std::shared_ptr<const supernodal::Analysis> analysis = nullptr;  ///< made on first use
  mutable LibraryNeeds needs = {};
  mutable double mostBytes = infinity;  ///< that the latest plan leaves on a rank for a factor by MUMPS
};

/// Orders on the first node, which gathers the pattern but no values.
std::shared_ptr<const SymbolicFactor> orderPencil(const Pencil& pencil, supernodal::Workload workload);

class OrderedPencil {
 public:
  OrderedPencil(std::shared_ptr<const Pencil> pencil, std::shared_ptr<const SymbolicFactor> symbolic,
                std::unique_ptr<SplitComm> comm = nullptr)
      : comm_(std::move(comm)), pencil_(std::move(pencil)), symbolic_(std::move(symbolic)) {}

  [[nodiscard]] const Pencil& pencil() const { return *pencil_; }
  [[nodiscard]] Comm comm() const { return pencil_->comm(); }
  [[nodiscard]] const std::shared_ptr<const SymbolicFactor>& symbolic() const { return symbolic_; }
  /// Both are collective, and made on first use. The peers are null unless the ranks share memory, which the
  /// analysis needs.
  [[nodiscard]] const std::shared_ptr<const Peers>& peers() const;
  [[nodiscard]] std::shared_ptr<const supernodal::Analysis> analysis() const;

 private:
  std::unique_ptr<SplitComm> comm_;
  std::shared_ptr<const Pencil> pencil_;
  std::shared_ptr<const SymbolicFactor> symbolic_;
  mutable std::optional<std::shared_ptr<const Peers>> peers_;
};

/// A pencil's ranks divided into teams of neighbours, each with its own copy of the pencil.
class Teams {
 public:
  Teams(std::shared_ptr<OrderedPencil> whole, int count);
  /// `earlier` itself if it divides the same ranks in the same way, since new teams copy the pencil.
  static std::shared_ptr<const Teams> reusing(const std::shared_ptr<const Teams>& earlier,
                                              const std::shared_ptr<OrderedPencil>& whole, int count) {
    return earlier->whole() == whole && earlier->count() == count ? earlier
                                                                  : std::make_shared<Teams>(whole, count);
  }

  [[nodiscard]] int count() const { return count_; }
  /// This rank's team.
  [[nodiscard]] int index() const { return index_; }
  [[nodiscard]] int firstRankOf(int team) const {
    return static_cast<int>(std::find(teamOf_.begin(), teamOf_.end(), team) - teamOf_.begin());
  }
  [[nodiscard]] const std::shared_ptr<OrderedPencil>& whole() const { return whole_; }
  [[nodiscard]] const std::shared_ptr<OrderedPencil>& mine() const { return mine_; }
  /// Moves rows from the layout of all ranks to that of each team. Requires more than one team.
  [[nodiscard]] const Redistribution& rows() const { return *rows_; }

  /// The teams' lists of trivially copyable items, one after another, on every rank.
  template <class T>
  [[nodiscard]] std::vector<T> fromEach(std::vector<T> items) const {
    if (count_ == 1) return items;
    if (mine_->comm().rank() != 0) items.clear();
    return whole_->comm().concatenate(items);
  }

 private:
  std::shared_ptr<OrderedPencil> whole_, mine_;
  int count_, index_ = 0;
  std::vector<int> teamOf_{0};  ///< by rank, if there are several teams
  std::optional<Redistribution> rows_;
};

}  // namespace zolo
