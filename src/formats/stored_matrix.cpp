#include "formats/stored_matrix.h"

#include <unistd.h>

#include <algorithm>

namespace zolo::formats {
namespace {

constexpr double bytesPerEntry = 60;  // at the peak of reading

std::string beyondLimit(double entries) {
  return "more than the limit of " + countText(entries) + "; raise it with -max_entries if the memory allows";
}

}  // namespace

double Limits::entriesThatFit() {
  const double bytes =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  return bytes > 0 ? std::min<double>(std::floor(bytes / bytesPerEntry), largestIndex) : largestIndex;
}

int Limits::checkedSize(const std::string& place, double rowCount, double columnCount) const {
  if (rowCount < 1 || rowCount != columnCount)
    throw FileError(place + ": the matrix is " + countText(rowCount) + " by " + countText(columnCount) +
                    ", but an eigenproblem needs a square one with at least one row");
  if (rowCount <= rows) return static_cast<int>(rowCount);
  throw FileError(place + ": the header claims " + countText(rowCount) + " rows, more than the limit of " +
                  countText(rows) + "; raise it with -max_rows");
}

void Limits::checkCount(const std::string& place, double count, double mostInFile) const {
  const std::string claim = place + ": the header claims " + countText(count) + " entries, ";
  if (count < 0) throw FileError(place + ": the number of entries is negative");
  if (count > mostInFile)
    throw FileError(claim + "more than the file can hold; it is truncated, or the header is wrong");
  if (count > entries) throw FileError(claim + beyondLimit(entries));
}

void StoredMatrix::addBeyondRoom(const Entry& entry) {
  if (count > limits.entries) fail(entry, "the entries are " + beyondLimit(limits.entries));
  if (whole) room_ = std::min(limits.entries, limits.earnedEntries());
  whole = whole && count <= room_;
  if (whole) return entries.push_back(entry);
  if (!std::isfinite(std::abs(entry.value))) fail(entry, "an entry is not finite");
}

void StoredMatrix::fail(const Entry& entry, const std::string& cause) const {
  throw FileError(path + (entry.line > 0 ? ":" + std::to_string(entry.line) : "") + ": " + cause);
}

bool Pointers::add(double pointer) {
  if (!(pointer >= last() && pointer <= (count_ == 0 ? 0 : largestIndex)) || count_ == largestIndex)
    return false;
  if (pointer > last()) runs_.push_back({count_ - 1, static_cast<std::uint32_t>(pointer)});
  ++count_;
  return true;
}

int Pointers::ownerOf(double entry) {
  while (runs_.at(current_).end <= entry) ++current_;
  return runs_[current_].owner;
}

}  // namespace zolo::formats
