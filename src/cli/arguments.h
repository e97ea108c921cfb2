// The command line: matrix files, the program's own options, and those for PETSc's database.
#pragma once

#include <functional>
#include <map>
#include <optional>

#include <string>
#include <vector>

namespace zolo::cli {

class Arguments {
 public:
  /// Keeps the first fault, since only one rank should print it.
  explicit Arguments(const std::vector<std::string>& words);

  /// Takes the program's own options from elsewhere too, such as a file of options.
  void complete(const std::function<std::optional<std::string>(const char* option)>& lookUp);

  [[nodiscard]] bool has(const std::string& option) const { return values_.count(option) > 0; }
  /// Empty if it is not given.
  [[nodiscard]] std::string text(const std::string& option) const;
  [[nodiscard]] std::vector<double> numbers(const std::string& option) const;
  [[nodiscard]] bool flag(const std::string& option, bool otherwise) const;

  std::vector<std::string> files;
  std::vector<std::string> forPetsc;  ///< names and values
  std::vector<std::string> foreign;   ///< names that only the libraries can judge
  std::string fault;

 private:
  std::map<std::string, std::string> values_;
};

/// Those that Arguments knows itself.
std::vector<std::string> commonOptions();

/// Tells the real options of PETSc and SLEPc from typing mistakes, after the solver has read its options.
/// Throws on an unused one that cannot be meant for a library.
void refuseMistypedOptions(const Arguments& arguments);

/// After the solve.
void warnOfUnusedOptions(const Arguments& arguments, std::vector<std::string>& warnings);

}  // namespace zolo::cli
