// NumPy's .npy, and the sparse matrices that SciPy saves as several of them.
#pragma once

#include <map>

#include "formats/readers.h"

namespace zolo::formats {

/// The header is read first, and then the items in the order of the file.
class NumpyArray {
 public:
  explicit NumpyArray(ByteInput& bytes);

  [[nodiscard]] const std::vector<double>& shape() const { return shape_; }
  [[nodiscard]] double count() const { return count_; }
  [[nodiscard]] bool byColumns() const { return byColumns_; }
  [[nodiscard]] bool complex() const { return kind_ == 'c'; }

  Complex number();
  int index();
  std::string word();

 private:
  double part(int width);

  ByteInput& bytes_;
  std::vector<double> shape_;
  double count_ = 1;
  char kind_ = 0;
  int width_ = 0;
  bool bigEndian_ = false, byColumns_ = false;
};

/// Collects the members of an .npz in any order: CSR, CSC, COO, BSR or DIA.
class ScipyMatrix {
 public:
  explicit ScipyMatrix(const Reading& reading) : reading_(reading) {}

  /// False if the member is none of these.
  bool take(const std::string& member, ByteInput& bytes);
  [[nodiscard]] bool hasFormat() const { return !format_.empty(); }
  StoredMatrix finish(const ByteInput& archive);

 private:
  struct Indices {
    std::vector<int> list;
    double count = 0;
    int least = 0, most = 0;

    [[nodiscard]] bool fit(double expected, int size) const {
      return count == expected && least >= 0 && most < size;
    }
  };

  void takeData(NumpyArray& array);
  [[nodiscard]] Complex item(std::size_t k) const;
  bool addCoordinates(StoredMatrix& matrix);
  bool addCompressed(StoredMatrix& matrix);
  bool addDiagonals(StoredMatrix& matrix);

  const Reading& reading_;
  std::string format_;
  std::map<std::string, Indices> indices_;
  Pointers pointers_;
  std::vector<double> data_, dataShape_;
  std::size_t items_ = 0;
  bool complex_ = false, byColumns_ = false;
  bool whole_ = true;  ///< otherwise the arrays are only checked; see Limits::unproven
};

}  // namespace zolo::formats
