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

/// VTK has the middle of an edge last, and the base of a wedge turned the other way.
std::vector<int> connectivityOf(const formats::Mesh& mesh) {
  constexpr std::array edge{0, 2, 1};
  constexpr std::array wedge{0, 2, 1, 3, 5, 4, 8, 7, 6, 11, 10, 9, 12, 14, 13};
  std::vector<int> all;
  for (int cell = 0; cell < sizeOf(mesh.types); ++cell) {
    const std::vector<int> places = mesh.placesOf(cell);
    const int type = mesh.types[cell];
    for (int k = 0; k < sizeOf(places); ++k) {
      all.push_back(places[type == formats::quadraticEdge                              ? edge[k]
                           : type == formats::wedge || type == formats::quadraticWedge ? wedge[k]
                                                                                       : k]);
    }
  }
  return all;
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
         dataArray("Int32", "connectivity", connectivityOf(mesh)) + dataArray("Int32", "offsets", mesh.ends) +
         dataArray("UInt8", "types", mesh.types) + "</Cells>\n" +
         (hertz.empty() ? "<PointData>\n" : "<PointData Vectors=\"mode_1\">\n") +
         dataArray("Int32", "node", mesh.nodes);
}

std::string shapeArray(const LoadedPencil& pencil, int number, Block vector) {
  std::vector<double> values(vector.rows);
  for (int i = 0; i < vector.rows; ++i) values[i] = std::real(vector(i, 0));
  return dataArray("Float32", format("mode_%d", number), pencil.shapes.of(values), 3);
}

}  // namespace zolo::cli
