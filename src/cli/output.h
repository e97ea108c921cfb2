// What zolo-eigs prints and writes. The extension of a path chooses the format.
#pragma once

#include "cli/answer.h"
#include "cli/load.h"

namespace zolo::cli {

/// Whether it ends in .vtu.
bool isGrid(const std::string& path);

/// Names the format of each output whose extension does not.
std::vector<std::string> notesOnFormats(const Arguments& arguments);

/// Ascending, to 17 digits: .csv, .npy, or one a line.
std::string valuesAs(const std::string& path, const Answer& answer);

/// In that order: the columns of .csv, .npy or a Matrix Market array, the arrays of a grid, and otherwise
/// PETSc binary vectors. The first entry within 1% of a vector's largest is positive.
void writeVectors(EPS eps, const Answer& answer, const LoadedPencil& pencil, const std::string& path);

/// Where the labels go if the format of the vectors has no place for them; otherwise empty.
std::string labelsPathFor(const std::string& vectorsPath);

/// From the first rank; fails on all.
void writeWhole(Comm comm, const std::string& path, const std::string& contents);

/// One line an eigenvalue, with the digits that its error bound supports.
std::string tableOf(const Answer& answer);

/// An SVG picture of the filter over the computed spectrum.
std::string filterPlot(EPS eps, const Answer& answer);

/// The run as JSON; docs/command-line.md lists the keys.
std::string reportOf(EPS eps, const Arguments& arguments, const Answer& answer);

/// Of zolo and the libraries that it was built with.
std::string versionText();

/// Mode shapes on their mesh, as an unstructured grid in VTK's XML, for ParaView. The file is this, then each
/// mode's array, and then the end.
std::string startOfGrid(const formats::Mesh& mesh, const Answer& answer);
std::string shapeArray(const LoadedPencil& pencil, int number, Block vector);
inline constexpr const char* endOfGrid = "</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";

}  // namespace zolo::cli
