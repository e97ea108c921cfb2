# For SLEPc-style makefiles. Include it after slepc_common; it follows that PETSc's scalar type.
#
#   program: program.o
#   	${CLINKER} -o $@ $^ ${ZOLO_LIB} ${SLEPC_EPS_LIB}

ZOLO_DIR := $(abspath $(dir $(lastword $(MAKEFILE_LIST)))/../..)
ZOLO_LIB_DIR = $(ZOLO_DIR)/lib/zolo/$(PETSC_SCALAR)/lib
ZOLO_LIB = -Wl,-rpath,$(ZOLO_LIB_DIR) -L$(ZOLO_LIB_DIR) -lzolo
ZOLO_PLUGIN = $(ZOLO_LIB_DIR)/libzolo.so
ZOLO_FORTRAN_MODULE = $(ZOLO_DIR)/share/zolo/fortran/slepcepszolo.F90

CPPFLAGS += -I$(ZOLO_DIR)/include
