#include "cli/arguments.h"

#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "formats/matrix_file.h"

namespace zolo::cli {
namespace {

bool isOption(const std::string& word) {
  return word.size() > 1 && word[0] == '-' &&
         (std::isalpha(static_cast<unsigned char>(word[1])) != 0 || word[1] == '-') &&
         word.rfind("-inf,", 0) != 0;
}

/// A colon marks a viewer, as in ascii:out.mtx.
bool namesMatrixMarketFile(std::string word) {
  for (char& c : word) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  std::filesystem::path path = word;
  if (path.extension() == ".gz") path.replace_extension();
  return path.extension() == ".mtx" && word.find(':') == std::string::npos;
}

/// PETSc gives every option the word after it, even one that takes no value.
bool isValueOf(const std::string& option, const std::string& word) {
  if (!isOption(option) || option == "-count") return false;
  const bool namesOutput = option == "-values" || option == "-vectors";
  return namesOutput || !namesMatrixMarketFile(word);
}

}  // namespace

Arguments::Arguments(int argc, char** argv) : options{argv[0]} {
  for (int k = 1; k < argc; ++k) {
    const std::string word = argv[k];
    shortHelp = shortHelp || word == "-help" || word == "--help" || word == "-h";
    if (word == "-help_all")
      argv[k][std::string("-help").size()] = '\0';  // PETSc's own, which lists everything
    if (isOption(argv[k]) || (k > 1 && isValueOf(argv[k - 1], argv[k]))) {
      options.push_back(argv[k]);
    } else {
      files.emplace_back(argv[k]);
    }
  }
  options.push_back(nullptr);
}

void handOverComplexFiles(const Arguments& arguments, char** argv) {
  std::error_code failure;
  const std::filesystem::path self = std::filesystem::read_symlink("/proc/self/exe", failure);
  const std::filesystem::path twin =
      self.parent_path().parent_path().parent_path() / "complex" / "bin" / "zolo-eigs";
  if (failure || twin == self ||
      std::none_of(arguments.files.begin(), arguments.files.end(), formats::holdsComplexNumbers))
    return;
  execv(twin.c_str(), argv);  // on failure, reading the file says what is needed
}

}  // namespace zolo::cli
