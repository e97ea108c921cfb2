# The front door to the CMake build.
#
#   make            the plugin and zolo-eigs, in build/real and build/complex
#   make demo       solve the paper's 3D Hamiltonian
#   make check      run the tests
#   make check-git  build the last commit as its users do, by pip and by FetchContent
#   make check-conda  run the solver's tests and the DOLFINx tutorial on conda-forge's SLEPc; needs micromamba
#   make install    to PREFIX, by default /usr/local; make uninstall removes it; make package builds a .deb
#   make sanitize   run them under AddressSanitizer and UBSan
#   make races      build with Clang, and run the tests of threads under ThreadSanitizer
#   make aarch64    check that the kernels compile for AArch64
#   make bench      compare with SLEPc's and SciPy's solvers; make paper reproduces the paper; both write to build/figures
#   make scaling    measure the speed-up by the threads of this node
#   make lint       check formatting and run the linters
#
# With SLEPC_DIR, PETSC_DIR and PETSC_ARCH set, that one SLEPc is used; otherwise that of the active conda
# environment, or else Debian's.

JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
# Some of conda's compilers export a BUILD of their own, which names a platform.
ifeq ($(BUILD),$(CONDA_TOOLCHAIN_BUILD))
  BUILD = build
endif
CMAKE_FLAGS ?=
CTEST_FLAGS ?= -LE from-git
GIT_TESTS ?= pip-git|fetch
PYTHON ?= /usr/bin/python3
PREFIX ?= /usr/local
PACKAGE_DIR ?= $(BUILD)

PACKAGES = g++ cmake ninja-build pkg-config libsuitesparse-dev zlib1g-dev libarchive-dev libmatio-dev
ifeq ($(SLEPC_DIR),)
  ifneq ($(and $(CONDA_PREFIX),$(wildcard $(CONDA_PREFIX)/lib/pkgconfig/slepc.pc)),)
    SLEPC_DIR = $(CONDA_PREFIX)
    PETSC_DIR = $(CONDA_PREFIX)
    PETSC_ARCH =
  endif
endif
INSTALL_PACKAGES = share/install-packages
ifneq ($(and $(CONDA_PREFIX),$(filter $(CONDA_PREFIX),$(SLEPC_DIR))),)
  # Everything then comes from the environment.
  export PKG_CONFIG_LIBDIR = $(CONDA_PREFIX)/lib/pkgconfig:$(CONDA_PREFIX)/share/pkgconfig
  INSTALL_PACKAGES = true
endif
ifdef SLEPC_DIR
  export SLEPC_DIR PETSC_DIR PETSC_ARCH
  PETSC_CONF = $(wildcard $(PETSC_DIR)/$(PETSC_ARCH)/include/petscconf.h $(PETSC_DIR)/include/petscconf.h)
  SCALARS = $(if $(shell grep -s 'define PETSC_USE_COMPLEX' $(PETSC_CONF) /dev/null),complex,real)
else
  PACKAGES += libslepc-real-dev libslepc-complex-dev libmumps-dev libsuperlu-dist-dev libopenblas-dev
  SCALARS = $(notdir $(subst slepc-,/,$(shell ls -d /usr/lib/slepcdir/slepc-real /usr/lib/slepcdir/slepc-complex 2>/dev/null)))
endif
PIP_PACKAGES = python3-scipy python3-venv python3-setuptools python3-wheel python3-h5py procps time
TEST_PACKAGES = libgtest-dev libgmp-dev git $(if $(SLEPC_DIR),,gfortran calculix-ccx python3-matplotlib python3-meshio python3-slepc4py-real python3-slepc4py-complex $(PIP_PACKAGES) dpkg-dev lintian)
LINT_PACKAGES = clang-format clang-tidy-22 libomp-dev shellcheck flake8 mypy

# In a recipe, SCALARS must be read after the packages are installed; so such targets call make again.
AGAIN = $(MAKE) --no-print-directory
FIRST = $(BUILD)/$(firstword $(filter real,$(SCALARS)) $(SCALARS))
# CMake remembers its compilers and libraries, so a build for another SLEPc starts anew.
SLEPC_ORIGIN = $(SLEPC_DIR)$(if $(SLEPC_DIR),$(PETSC_DIR)$(PETSC_ARCH))
export OPENBLAS_NUM_THREADS ?= 1

.PHONY: all scalars demo check check-git check-conda install uninstall package sanitize races aarch64 lint bench scaling paper clean run-demo run-scaling run-tests
.NOTPARALLEL:

all: $(addprefix build-,$(SCALARS))
	@test -n "$(SCALARS)" || { echo "No SLEPc was found. Run 'make demo' to install Debian's, or set SLEPC_DIR."; exit 1; }

scalars:
	@echo $(SCALARS)

build-%:
	@mkdir -p $(BUILD)/$* && cd $(BUILD)/$* && if [ "$$(cat slepc-origin 2>/dev/null)" != "$(SLEPC_ORIGIN)" ]; then \
	  rm -rf CMakeCache.txt CMakeFiles; echo "$(SLEPC_ORIGIN)" > slepc-origin; fi
	@cmake -S . -B $(BUILD)/$* -G Ninja --log-level=NOTICE -DZOLO_SCALAR=$* $(CMAKE_FLAGS)
	@cmake --build $(BUILD)/$* -j $(JOBS) $(if $(TARGET),--target $(TARGET))

test-%:
	ctest --test-dir $(BUILD)/$* --output-on-failure --no-tests=error -j $(JOBS) $(CTEST_FLAGS)

demo:
	@$(INSTALL_PACKAGES) $(PACKAGES)
	@$(AGAIN) run-demo TARGET=hamiltonian

run-demo:
	@$(AGAIN) build-$(notdir $(FIRST))
	$(FIRST)/bin/hamiltonian

check:
	@$(INSTALL_PACKAGES) $(PACKAGES) $(TEST_PACKAGES)
	@$(AGAIN) run-tests CMAKE_FLAGS="-DZOLO_TESTS=ON $(CMAKE_FLAGS)"

check-git:
	@$(AGAIN) check SCALARS=real CTEST_FLAGS="-R '$(GIT_TESTS)'"

check-conda:
	@tests/conda.sh "$(abspath $(BUILD))/conda" "$(CMAKE_FLAGS)"

run-tests: all $(addprefix test-,$(SCALARS))

install: all
	@for scalar in $(SCALARS); do cmake --install $(BUILD)/$$scalar --prefix "$(abspath $(PREFIX))" || exit; done

uninstall:
	share/uninstall "$(DESTDIR)$(abspath $(PREFIX))"

package:
	@share/install-packages dpkg-dev
	rm -rf $(PACKAGE_DIR)/stage
	@DESTDIR=$(abspath $(PACKAGE_DIR))/stage $(AGAIN) install PREFIX=/usr
	share/make-package $(PACKAGE_DIR)/stage $(PACKAGE_DIR)

sanitize:
	@$(AGAIN) check BUILD=$(BUILD)/sanitize CMAKE_FLAGS="-DZOLO_SANITIZE=ON -DCMAKE_BUILD_TYPE=None $(CMAKE_FLAGS)"

races:
	@share/install-packages $(PACKAGES) $(TEST_PACKAGES) clang libomp-dev libclang-rt-dev
	@CC=clang CXX=clang++ $(AGAIN) build-real test-real BUILD=$(BUILD)/races TARGET="serial-tests solver-tests" \
	  CMAKE_FLAGS="-DZOLO_TESTS=ON -DZOLO_SANITIZE=thread -DCMAKE_BUILD_TYPE=None $(CMAKE_FLAGS)"

aarch64:
	@share/install-packages g++-aarch64-linux-gnu
	printf '%s\n' src/dense/skinny.cpp src/supernodal/update.cpp src/supernodal/pivoting.cpp src/supernodal/panel_*.cpp src/supernodal/factor.cpp | \
	  xargs -n 1 -P $(JOBS) aarch64-linux-gnu-g++ -std=c++17 -O1 -Wall -Wextra -Wno-psabi -Werror -Isrc -c -o /dev/null

lint:
	@share/install-packages $(PACKAGES) $(TEST_PACKAGES) $(LINT_PACKAGES)
	@.ci/lint $(BUILD)/lint $(JOBS)

bench:
	@$(INSTALL_PACKAGES) $(PACKAGES) python3-scipy
	@$(AGAIN) all TARGET="zolo-bench zolo-eigs zolo-projector"
	mkdir -p $(BUILD)/figures && cd $(BUILD)/figures && ../real/bin/zolo-bench $(CISS_SECONDS)
	OMP_NUM_THREADS=1 ZOLO_LIBRARY=$(FIRST)/lib/libzolo.so PYTHONPATH=share/python $(PYTHON) -B bench/against_scipy.py
	$(FIRST)/bin/zolo-projector

scaling:
	@$(INSTALL_PACKAGES) $(PACKAGES)
	@$(AGAIN) run-scaling TARGET=zolo-study

run-scaling:
	@$(AGAIN) build-$(notdir $(FIRST))
	$(FIRST)/bin/zolo-study -scaling

paper:
	@$(INSTALL_PACKAGES) $(PACKAGES)
	@$(AGAIN) build-real TARGET=zolo-paper
	mkdir -p $(BUILD)/figures && cd $(BUILD)/figures && ../real/bin/zolo-paper

clean:
	rm -rf $(BUILD)
