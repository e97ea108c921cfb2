// A matrix as its file has it: entries in any order, perhaps of one triangle, perhaps without a size.
#pragma once

#include <complex>
#include <deque>

#include "formats/input.h"

namespace zolo::formats {

using Complex = std::complex<double>;

struct Limits {
  int rows = 50'000'000;
  /// Rows beyond two for each entry. They take memory that the file has not earned.
  int emptyRows = 100'000;
  double entries = entriesThatFit();

  /// The file, until it has been read to its end once. Packed data may claim more memory than its size earns,
  /// but gets it only in a second reading, so that a damaged file takes little.
  const ByteInput* unproven = nullptr;

  [[nodiscard]] double earnedEntries() const {
    constexpr double allowance = 1e6, perByte = 4;  // ordinary packed files have under 1
    return unproven == nullptr
               ? HUGE_VAL
               : allowance + perByte * (std::isfinite(unproven->mostBytes()) ? unproven->mostBytes()
                                                                             : unproven->fetched());
  }
  static double entriesThatFit();
  /// These refuse the claims of a header, with a message that starts with its `place`.
  [[nodiscard]] int checkedSize(const std::string& place, double rowCount, double columnCount) const;
  void checkCount(const std::string& place, double count, double mostInFile) const;
};

struct Entry {
  int row, column;  ///< from 0, or see Numbering
  Complex value;
  std::uint32_t line = 0;
  std::int16_t rowComponent = 0, columnComponent = 0;
};

/// A deque grows without a second copy.
using EntryList = std::deque<Entry>;

enum class Symmetry { general, symmetric, hermitian, skew, unstated };

enum class Numbering {
  stated,    ///< the file gives the size
  open,      ///< rows and columns are as written, from 0 or from 1
  labelled,  ///< rows and columns are nodes, with components
};

enum class Duplicates { summed, once, refused };

struct StoredMatrix {
  StoredMatrix(const ByteInput& bytes, const Limits& bounds) : path(bytes.path()), limits(bounds) {}

  void add(const Entry& entry) {
    if (count++ < room_) return entries.push_back(entry);
    addBeyondRoom(entry);
  }
  /// With the entry's line, if it has one.
  [[noreturn]] void fail(const Entry& entry, const std::string& cause) const;

  std::string path;
  Limits limits;
  std::string note;  ///< on what was inferred
  int size = 0;
  Numbering numbering = Numbering::stated;
  Symmetry symmetry = Symmetry::unstated;
  Duplicates duplicates = Duplicates::summed;
  bool wholeBlocks = false;  ///< an upper triangle may come with whole blocks on the diagonal
  EntryList entries;
  double count = 0;   ///< of all that were added
  bool whole = true;  ///< otherwise some were not kept; see Limits::unproven

 private:
  void addBeyondRoom(const Entry& entry);

  double room_ = 0;
};

/// The pointers of compressed rows or columns. Empty ones take no memory.
class Pointers {
 public:
  /// The next pointer, from 0. False if they do not start at 0 or do not ascend.
  bool add(double pointer);
  [[nodiscard]] double count() const { return count_; }
  [[nodiscard]] double last() const { return runs_.empty() ? 0 : runs_.back().end; }
  /// The row or column of an entry below last(). Ask in ascending order.
  int ownerOf(double entry);

 private:
  struct Run {
    int owner;
    std::uint32_t end;
  };

  std::vector<Run> runs_;
  std::size_t current_ = 0;
  int count_ = 0;
};

}  // namespace zolo::formats
