#include "formats/stored_matrix.h"

#include <sys/mman.h>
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

void Unmap::operator()(Entry* entries) const { munmap(entries, bytes); }

void EntryList::grow() {
  constexpr std::size_t first = 1 << 16;
  const std::size_t old = entries_.get_deleter().bytes, bytes = std::max(2 * old, first);
  void* const larger = old == 0
                           ? mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)
                           : mremap(begin(), old, bytes, MREMAP_MAYMOVE);
  if (larger == MAP_FAILED) throw std::bad_alloc();
  madvise(larger, bytes, MADV_HUGEPAGE);
  (void)entries_.release();  // NOLINT(bugprone-unused-return-value): mremap has taken it
  entries_ = {static_cast<Entry*>(larger), Unmap{bytes}};
}

void StoredMatrix::addBeyondRoom(const Entry& entry) {
  if (count > limits.entries) fail(entry, "the entries are " + beyondLimit(limits.entries));
  if (whole) room_ = std::min(limits.entries, limits.earnedEntries());
  whole = whole && count <= room_;
  if (whole) return entries.append(entry);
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
