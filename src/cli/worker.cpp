#include "cli/worker.h"

#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <system_error>

#include "cli/held_pencil.h"

namespace zolo::cli {
namespace {

class Worker {
 public:
  explicit Worker(const Channel& channel) : channel_(channel) {}

  /// Reads the whole request before anything that can be refused, so that the two sides stay in step.
  void answerRequest() {
    const std::string word = channel_.readText(), text = channel_.readText();
    Numbers numbers = channel_.read<double>();
    const double name = numbers.front();
    numbers.erase(numbers.begin());
    if (word == "drop") return drop(name);
    if (word == "load")
      return load(name, static_cast<int>(numbers[0]), static_cast<int>(numbers[1]), text, numbers[2] != 0);
    if (word == "apply") return apply(projectors_.at(name), channel_.read<Scalar>(), numbers[0] != 0);
    std::vector<Scalar> start = word == "solve" ? channel_.read<Scalar>() : std::vector<Scalar>();
    answer([&] {
      HeldPencil& pencil = pencils_.at(name);
      pencil.takeOptions();
      if (word == "solve") return pencil.solve(text, numbers, std::move(start));
      if (word == "describe") {
        const auto [method, bounds] = pencil.describe();
        reply(channel_, "described", method, bounds);
        return writeBlock(channel_, {});
      }
      if (word == "projector") projectors_[numbers[0]] = pencil.projector(numbers[1], numbers[2], numbers[3]);
      const Numbers counts = word == "count"   ? pencil.count(numbers[0], numbers[1])
                             : word == "below" ? pencil.below(numbers)
                             : word == "first" ? pencil.firstIndex()
                                               : Numbers();
      reply(channel_, "done", pencil.warning(), counts);
      writeBlock(channel_, {});
    });
  }

 private:
  void answer(const std::function<void()>& work) {
    if (const std::optional<std::string> failure = failureOf(work)) {
      reply(channel_, "failed", *failure);
      writeBlock(channel_, {});
    }
  }

  void drop(double name) {
    pencils_.erase(name);
    projectors_.erase(name);
    returnFreedMemory();
  }

  void load(double name, int size, int count, const std::string& options, bool progress) {
    std::vector<formats::SparseMatrix> given(count);
    for (formats::SparseMatrix& rows : given) {
      rows.starts = channel_.read<int>();
      rows.columns = channel_.read<int>();
      rows.values = channel_.read<double>();
    }
    answer([&] {
      std::vector<LoadedMatrix> matrices(count);
      for (int k = 0; k < count; ++k) {
        if (given[k].starts.empty()) matrices[k].matrix = remoteOperator(channel_, size, k);
        if (!given[k].starts.empty()) matrices[k] = toPetsc(PETSC_COMM_WORLD, std::move(given[k]));
      }
      pencils_.try_emplace(name, channel_, options, progress).first->second.replace(std::move(matrices));
      reply(channel_, "done");
      writeBlock(channel_, {});
    });
  }

  void apply(Mat projector, std::vector<Scalar> entries, bool adjoint) {
    answer([&] {
      const Layout layout = Layout::rowsOf(projector);
      const int rows = layout.total();
      const Dense y = layout.allocate(static_cast<int>(entries.size() / rows));
      const Block x{entries.data(), rows, y.cols, rows};
      const auto byAdjoint = [&](Vec from, Vec to) { call(MatMultHermitianTranspose(projector, from, to)); };
      adjoint ? forEachColumn(projector, x, y, byAdjoint) : multiplyByPetsc(projector, x, y);
      reply(channel_, "done");
      writeBlock(channel_, y);
    });
  }

  const Channel& channel_;
  std::map<double, HeldPencil> pencils_;
  std::map<double, OwnedMat> projectors_;
};

/// MPI gets a temporary folder that goes at once, so that no way of ending the worker leaves files.
void startSlepc() {
  std::string folder = folderForMpi() + "/zolo-XXXXXX";
  if (mkdtemp(folder.data()) == nullptr) throw std::system_error(errno, std::generic_category(), folder);
  setenv("TMPDIR", folder.c_str(), 1);
  static std::array<std::string, 3> words{"zolo-eigs", "-skip_petscrc", "-no_signal_handler"};
  static std::array<char*, 4> pointers{words[0].data(), words[1].data(), words[2].data()};
  int count = sizeOf(words);
  char** options = pointers.data();
  const PetscErrorCode code = SlepcInitialize(&count, &options, nullptr, nullptr);
  std::filesystem::remove_all(folder);
  call(code);
}

}  // namespace

void serve(const Channel& channel) {
  startSlepc();
  (void)std::signal(SIGPIPE, SIG_IGN);  // a write after Python has gone then just fails
  channel.watch();
  channel.write(std::string(isComplex<Scalar> ? "complex128" : "float64"));
  for (Worker worker(channel);;) worker.answerRequest();
}

}  // namespace zolo::cli
