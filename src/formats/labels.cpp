#include "formats/model.h"
#include "formats/numbers.h"
#include "formats/origin.h"
#include "formats/table.h"

namespace zolo::formats {

std::vector<Label> readLabels(const std::string& path) {
  constexpr int mostComponent = 99;
  ByteInput bytes = openBytes(path);
  LineInput lines(bytes);
  const NumberReader numbers(lines);
  std::vector<Label> labels;
  Words words;
  for (std::string line; lines.read(line);) {
    if (Table::isComment(line)) continue;
    for (char& c : line) c = c == '.' || c == ',' || c == ';' || c == '"' ? ' ' : c;
    splitWords(line, words);
    if (words.size() != 2) lines.fail("each line must be 'node.direction', as in the .dof file of CalculiX");
    if (labels.empty() && lowerCase(words[0]) == "node") continue;
    labels.push_back({numbers.index(words[0], "the node", -largestIndex),
                      numbers.index(words[1], "the direction", 0, mostComponent)});
  }
  return labels;
}

}  // namespace zolo::formats
