# A SLEPc-style makefile for a C and a Fortran program.
include ${SLEPC_DIR}/lib/slepc/conf/slepc_common
include ${ZOLO_PREFIX}/share/zolo/zolo.mk

c-program: program.o
	${CLINKER} -o $@ $^ ${ZOLO_LIB} ${SLEPC_EPS_LIB}

slepcepszolo.F90: ${ZOLO_FORTRAN_MODULE}
	cp $< $@

string.o: slepcepszolo.o

fortran-program: slepcepszolo.o string.o
	${FLINKER} -o $@ $^ ${ZOLO_LIB} ${SLEPC_EPS_LIB}
