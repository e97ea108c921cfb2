#include "cli/arguments.h"

#include <algorithm>
#include <charconv>
#include <filesystem>

#include "formats/lines.h"
#include "formats/matrix_file.h"

namespace zolo::cli {
namespace {

using formats::isAmong;
using formats::quote;

enum class Takes { nothing, truth, count, number, range, maybeRange, numbers, word, file };

struct Option {
  const char* name;
  Takes takes;
  bool own = false;  ///< PETSc does not see it
};

const std::vector<Option> ownOptions{{"-help", Takes::nothing, true},
                                     {"-help_all", Takes::nothing, true},
                                     {"-version", Takes::nothing, true},
                                     {"-count", Takes::truth, true},
                                     {"-hz", Takes::maybeRange, true},
                                     {"-modes", Takes::count, true},
                                     {"-mass_fraction", Takes::number, true},
                                     {"-dofs", Takes::file, true},
                                     {"-mesh", Takes::file, true},
                                     {"-values", Takes::file, true},
                                     {"-vectors", Takes::file, true},
                                     {"-plot", Takes::file, true},
                                     {"-report", Takes::file, true},
                                     {"-max_rows", Takes::count, true},
                                     {"-max_entries", Takes::count, true},
                                     {"-mirror", Takes::truth, true},
                                     {"-progress", Takes::truth, true},
                                     {"-check_ends", Takes::truth, true},
                                     {"-table", Takes::truth, true},
                                     {"-eps_interval", Takes::range},
                                     {"-eps_nev", Takes::count},
                                     {"-eps_target", Takes::number},
                                     {"-eps_tol", Takes::number},
                                     {"-eps_ncv", Takes::count},
                                     {"-eps_mpd", Takes::count},
                                     {"-eps_max_it", Takes::count},
                                     {"-eps_type", Takes::word},
                                     {"-eps_smallest_real", Takes::truth},
                                     {"-eps_smallest_magnitude", Takes::truth},
                                     {"-eps_largest_real", Takes::truth},
                                     {"-eps_largest_magnitude", Takes::truth},
                                     {"-eps_target_real", Takes::truth},
                                     {"-eps_target_magnitude", Takes::truth},
                                     {"-eps_all", Takes::truth},
                                     {"-eps_hermitian", Takes::truth},
                                     {"-eps_gen_hermitian", Takes::truth},
                                     {"-eps_gen_indefinite", Takes::truth},
                                     {"-eps_zolo_indices", Takes::numbers},
                                     {"-eps_zolo_order", Takes::numbers},
                                     {"-eps_zolo_gaps", Takes::numbers},
                                     {"-eps_zolo_operator", Takes::word},
                                     {"-eps_zolo_extraction", Takes::word},
                                     {"-eps_zolo_certificate", Takes::word},
                                     {"-eps_zolo_drop_null_space", Takes::truth},
                                     {"-eps_zolo_block_size", Takes::count},
                                     {"-eps_zolo_solver", Takes::word},
                                     {"-eps_zolo_partitions", Takes::count},
                                     {"-eps_zolo_threads", Takes::count},
                                     {"-eps_zolo_check", Takes::truth},
                                     {"-eps_zolo_memory", Takes::number},
                                     {"-rg_interval_endpoints", Takes::numbers},
                                     {"-options_file", Takes::file},
                                     {"-options_file_yaml", Takes::file},
                                     {"-dll_append", Takes::file},
                                     {"-dll_prepend", Takes::file}};

bool isFalse(std::string_view word) { return isAmong(word, " 0 false no off "); }
bool isTruth(std::string_view word) { return isFalse(word) || isAmong(word, " 1 true yes on "); }

/// As PETSc spells them.
std::optional<double> parseNumber(std::string_view word) {
  if (isAmong(word, " petsc_infinity ")) return HUGE_VAL;
  if (isAmong(word, " petsc_ninfinity ninfinity ")) return -HUGE_VAL;
  if (isAmong(word, " petsc_decide decide ")) return -1;
  if (isAmong(word, " petsc_default default ")) return -2;
  if (word.substr(0, 1) == "+") word.remove_prefix(1);
  double value = 0;
  const auto [stop, status] = std::from_chars(word.data(), word.data() + word.size(), value);
  return status == std::errc() && stop == word.data() + word.size() && !std::isnan(value)
             ? std::optional(value)
             : std::nullopt;
}

/// Empty if one is malformed.
std::vector<double> parseNumbers(const std::string& text) {
  formats::Words fields;
  formats::splitFields(text, ',', fields);
  std::vector<double> numbers;
  for (const std::string_view field : fields) {
    const std::optional<double> number = parseNumber(field);
    if (!number) return {};
    numbers.push_back(*number);
  }
  return numbers;
}

bool isOption(const std::string& word) {
  return word.size() > 1 && word[0] == '-' && (formats::isLetter(word[1]) || word[1] == '-') &&
         !parseNumber(word.substr(0, word.find(',')));
}

/// A colon after a name that is no file marks a viewer, as in ascii:out.mtx.
bool namesMatrixFile(const std::string& word) {
  std::filesystem::path path = formats::Operand(word).path;
  std::error_code ignored;
  if (path == "-" || (std::filesystem::exists(path, ignored) &&
                      !std::filesystem::is_directory(path, ignored) && parseNumbers(word).empty()))
    return true;
  path = formats::lowerCase(word);
  if (path.extension() == ".gz") path.replace_extension();
  return path.extension() == ".mtx" && word.find(':') == std::string::npos;
}

bool isValue(const Option* option, const std::string& word) {
  if (isOption(word)) return false;
  if (option == nullptr) return !namesMatrixFile(word);
  switch (option->takes) {
    case Takes::nothing: return false;
    case Takes::truth: return isTruth(word);
    case Takes::maybeRange: return !namesMatrixFile(word);
    default: return true;
  }
}

std::string faultInRange(const std::string& name, const std::string& value) {
  const std::vector<double> ends = parseNumbers(value);
  if (ends.size() == 2 && ends[0] < ends[1]) return "";
  const std::size_t comma = value.find(',');
  if (ends.size() == 2) {
    return name + " needs a < b, not " + quote(value) +
           (ends[0] > ends[1]
                ? "; did you mean " + value.substr(comma + 1) + "," + value.substr(0, comma) + "?"
                : "");
  }
  std::string guess = value;
  if (comma == std::string::npos)
    std::replace_if(
        guess.begin(), guess.end(), [](char c) { return c == ':' || c == ';'; }, ',');
  guess.erase(std::remove_if(guess.begin(), guess.end(),
                             [](char c) { return c == '[' || c == ']' || c == '(' || c == ')'; }),
              guess.end());
  for (std::size_t at = 0; parseNumbers(guess).size() > 2 && (at = guess.rfind(',')) != std::string::npos;) {
    if (guess.size() - at - 1 == 0 || (guess.size() - at - 1) % 3 != 0) break;
    guess.erase(at, 1);  // it groups thousands
  }
  return name + " takes two numbers a,b with one comma and no blank, not " + quote(value) +
         (parseNumbers(guess).size() == 2 ? "; did you mean " + guess + "?"
                                          : "; for example " + name + " 0,4e6");
}

std::string faultInValue(const Option& option, const std::string& value) {
  const std::string name = option.name, given = value.empty() ? "" : ", not " + quote(value);
  const std::vector<double> numbers = parseNumbers(value);
  switch (option.takes) {
    case Takes::nothing: return value.empty() ? "" : name + " takes no value";
    case Takes::truth: return value.empty() || isTruth(value) ? "" : name + " takes 0 or 1" + given;
    case Takes::count: {
      const bool whole =
          numbers.size() == 1 && numbers[0] == std::floor(numbers[0]) && std::abs(numbers[0]) < 2147483648.0;
      return whole && (numbers[0] > 0 || !(option.own || name == "-eps_nev"))
                 ? ""
                 : name + " needs a positive whole number below 2^31" + given + "; for example " + name +
                       " 20";
    }
    case Takes::number:
      return numbers.size() == 1 || (name == "-eps_target" && value.size() > 1 && value.back() == 'i')
                 ? ""
                 : name + " needs one number" + given + "; for example " + name + " 1.5e-3";
    case Takes::maybeRange: return value.empty() ? "" : faultInRange(name, value);
    case Takes::range: return faultInRange(name, value);
    case Takes::numbers:
      return numbers.empty() ? name + " needs numbers with commas between them" + given : "";
    case Takes::word: return value.empty() ? name + " needs a value; see -help_all" : "";
    case Takes::file: return value.empty() ? name + " needs a file name" : "";
  }
  return "";
}

}  // namespace

Arguments::Arguments(const std::vector<std::string>& words) {
  for (auto word = words.begin(); word != words.end(); ++word) {
    if (*word == "--") {
      files.insert(files.end(), word + 1, words.end());
      break;
    }
    if (!isOption(*word)) {
      files.push_back(*word);
      continue;
    }
    const std::size_t dashes = (*word)[1] == '-' ? 1 : 0, equals = word->find('=');
    std::string name = formats::lowerCase(word->substr(0, equals).substr(dashes));
    std::replace(name.begin() + 1, name.end(), '-', '_');
    if (name == "-h") name = "-help";
    const auto match = std::find_if(ownOptions.begin(), ownOptions.end(),
                                    [&](const Option& option) { return name == option.name; });
    const Option* option = match != ownOptions.end() ? &*match : nullptr;
    std::string value = equals != std::string::npos ? word->substr(equals + 1) : "";
    if (equals == std::string::npos && word + 1 != words.end() && isValue(option, word[1])) value = *++word;
    if (option != nullptr && fault.empty()) fault = faultInValue(*option, value);
    values_[name] = value;
    if (option == nullptr) foreign.push_back(name);
    if (option != nullptr && option->own) continue;
    forPetsc.push_back(name);
    if (!value.empty()) forPetsc.push_back(value);
  }
}

void Arguments::complete(const std::function<std::optional<std::string>(const char*)>& lookUp) {
  for (const Option& option : ownOptions) {
    if (!option.own || option.takes == Takes::nothing || has(option.name)) continue;
    const std::optional<std::string> value = lookUp(option.name);
    if (value && fault.empty()) fault = faultInValue(option, values_[option.name] = *value);
  }
}

std::string Arguments::text(const std::string& option) const { return has(option) ? values_.at(option) : ""; }

std::vector<double> Arguments::numbers(const std::string& option) const { return parseNumbers(text(option)); }

bool Arguments::flag(const std::string& option, bool otherwise) const {
  return has(option) ? !isFalse(text(option)) : otherwise;
}

std::vector<std::string> commonOptions() {
  std::vector<std::string> names(ownOptions.size());
  std::transform(ownOptions.begin(), ownOptions.end(), names.begin(),
                 [](const Option& option) { return option.name; });
  return names;
}

}  // namespace zolo::cli
