#include "cli/output.h"

#include <charconv>

namespace zolo::cli {
namespace {

template <class Number>
std::string dataArray(const char* type, const std::string& name, const std::vector<Number>& numbers,
                      int components = 1) {
  std::string text =
      format(R"(<DataArray type="%s" Name="%s" NumberOfComponents="%d" NumberOfTuples="%d" format="ascii">)",
             type, name.c_str(), components, sizeOf(numbers) / components);
  std::array<char, 32> word{};
  for (std::size_t k = 0; k < numbers.size(); ++k) {
    text += k % 12 == 0 ? '\n' : ' ';
    text.append(word.data(), std::to_chars(word.data(), word.data() + word.size(), numbers[k]).ptr);
  }
  return text + "\n</DataArray>\n";
}

}  // namespace

std::string startOfGrid(const formats::Mesh& mesh, const Answer& answer) {
  std::vector<double> hertz, coordinates;
  for (const Mode& mode : answer.ascending())
    hertz.push_back(answer.inHertz ? hertzOf(mode.value) : mode.value);
  for (const auto& point : mesh.points) coordinates.insert(coordinates.end(), point.begin(), point.end());
  const std::string values = dataArray("Float64", answer.inHertz ? "hertz" : "eigenvalues", hertz);
  return "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" "
         "version=\"0.1\">\n<UnstructuredGrid>\n" +
         (hertz.empty() ? "" : "<FieldData>\n" + values + "</FieldData>\n") +
         format("<Piece NumberOfPoints=\"%d\" NumberOfCells=\"%d\">\n", sizeOf(mesh.points),
                sizeOf(mesh.types)) +
         "<Points>\n" + dataArray("Float64", "points", coordinates, 3) + "</Points>\n<Cells>\n" +
         dataArray("Int32", "connectivity", mesh.corners) + dataArray("Int32", "offsets", mesh.ends) +
         dataArray("UInt8", "types", mesh.types) + "</Cells>\n" +
         (hertz.empty() ? "<PointData>\n" : "<PointData Vectors=\"mode_1\">\n") +
         dataArray("Int32", "node", mesh.nodes);
}

std::string shapeArray(const LoadedPencil& pencil, int number, Block vector) {
  // CalculiX expands a node of a shell or a beam into several, which keep its label. Their mean is its
  // motion.
  std::vector<double> sums(3 * pencil.mesh.points.size(), 0.0), counts = sums;
  for (int i = 0; i < vector.rows; ++i) {
    const auto [node, component] = pencil.labels[i];
    const int place = pencil.mesh.placeOf(node);
    if (place < 0 || component < 1 || component > 3) continue;
    sums[3 * place + component - 1] += std::real(vector(i, 0));
    ++counts[3 * place + component - 1];
  }
  std::vector<float> motions(sums.size());
  for (std::size_t k = 0; k < sums.size(); ++k)
    motions[k] = static_cast<float>(sums[k] / std::max(counts[k], 1.0));
  return dataArray("Float32", format("mode_%d", number), motions, 3);
}

}  // namespace zolo::cli
