AM_CPPFLAGS = -I$(srcdir)/src -I$(srcdir)/src/released
AM_CFLAGS = $(BASE_CFLAGS) $(MARCH_CFLAGS) $(WARNING_CFLAGS)
ARFLAGS = cq

# ---- The program ----

bin_PROGRAMS = bin/athena
noinst_LIBRARIES = libathena.a

# These two must run on any processor, to say so if the rest cannot.
bin_athena_SOURCES = src/main.c src/base/cpu.c
bin_athena_CFLAGS = $(BASE_CFLAGS) $(WARNING_CFLAGS)
bin_athena_LDADD = $(problem_objects) libathena.a
bin_athena_DEPENDENCIES = $(problem_objects) libathena.a
LDADD = libathena.a

# make finds the other sources by itself.
objects_in = $(patsubst $(srcdir)/src/%.c,objects/%.o,$(wildcard $(patsubst %,$(srcdir)/src/%.c,$(1))))
kernel_objects := $(call objects_in,base/arithmetic base/exact_sum physics/* reconstruct/* riemann/* \
  riemann/*/* integrate/* \
  mesh/poles/filter mesh/poles/smooth mesh/refine/prolong modules/*/* modules/*/*/*)
core_objects := $(filter-out objects/base/cpu.o $(kernel_objects),$(call objects_in,base/* geometry/* input/* \
  input/*/* mesh/* mesh/*/* boundary/* modules/* output/* checkpoint/* import/* run/* classic/flags))
libathena_a_SOURCES =
libathena_a_LIBADD = $(sort $(core_objects) $(kernel_objects))
libathena_a_DEPENDENCIES = $(libathena_a_LIBADD)
track = -MMD -MP -c -o $@

objects/%.o: $(srcdir)/src/%.c src/config.h
	@$(MKDIR_P) $(@D)
	$(AM_V_CC)$(CC) $(DEFS) $(DEFAULT_INCLUDES) $(AM_CPPFLAGS) $(CPPFLAGS) $(AM_CFLAGS) \
	  $(if $(filter $@,$(kernel_objects)),$(KERNEL_CFLAGS)) $(CFLAGS) $(track) $<

# ---- Problems: every file in src/prob that defines THIS_PROBLEM, and the one given to configure ----

shipped := $(sort $(basename $(notdir $(shell grep -l THIS_PROBLEM $(srcdir)/src/prob/*.c))))
linked = $(if $(PROBLEM_FILE),$(filter-out $(PROBLEM_NAME),$(shipped)),$(shipped))
symbol = problem_$(subst +,_,$(subst .,_,$(subst -,_,$(1))))
problem_objects = $(patsubst %,problems/%.o,$(linked)) problems/registry.o \
  $(if $(MODULE_FILE),problems/own_module.o)

# Replaces the target with $@.new only if they differ, so that nothing is rebuilt in vain.
refresh = cmp -s $@.new $@ && rm $@.new || mv $@.new $@

problems/%.o: $(srcdir)/src/prob/%.c
	@$(MKDIR_P) problems
	$(AM_V_CC)$(COMPILE) -Iproblems -DTHIS_PROBLEM=$(call symbol,$*) $(track) $<

problems/registry.o: problems/problem_list.h
problems/problem_list.h: FORCE
	@$(MKDIR_P) problems
	@{ $(if $(PROBLEM_FILE),echo 'PROBLEM(problem_given, "$(PROBLEM_NAME)")';) \
	   $(foreach name,$(linked),echo 'PROBLEM($(call symbol,$(name)), "$(name)")';) } >$@.new; $(refresh)

problems/own_module.c: FORCE
	@$(MKDIR_P) problems
	@printf '#include "%s"\n' "$(MODULE_FILE)" >$@.new; $(refresh)

problems/own_module.o: problems/own_module.c
	$(AM_V_CC)$(COMPILE) $(track) $<

if OWN_PROBLEM
problem_objects += problems/given.o
endif

classic_objects = $(patsubst %,problems/classic_%.o,adapter cylinder eigensystems extensions fft \
  hooks layout library numerics parameters view writers)
if CLASSIC_PARTICLES
classic_objects += $(patsubst %,problems/classic_%.o,grains grain_helpers grain_outputs)
endif

# An old file is held to the C of its day. Athena 4.2 compiles it from the folder above its own.
classic_flags = $(CPPFLAGS) $(BASE_CFLAGS) $(MARCH_CFLAGS) -fno-strict-aliasing -fcommon \
  -Wno-error=implicit-int -Wno-error=incompatible-pointer-types -Wno-error=int-conversion $(CFLAGS)
classic_compile = $(CC) -I$(srcdir)/src/classic/include -Iproblems -I"$$(dirname "$(PROBLEM_FILE)")/.." \
  $(classic_flags)

if CLASSIC_PROBLEM
problem_objects += $(classic_objects)

problems/given.c: FORCE problems/classic_macros.h
	@$(SHELL) $(srcdir)/src/classic/prepare "$(PROBLEM_FILE)" $(classic_compile) >$@.new && { $(refresh); }

problems/given.o: problems/given.c src/config.h
	$(AM_V_CC)$(classic_compile) $(track) $<
else
if FORTRAN_PROBLEM
problem_objects += problems/fortran_athena.o problems/fortran_calls.o problems/fortran_adapter.o
bin_athena_LDADD += $(FCLIBS)
fortran_compile = cd problems && $(FC) $(FCFLAGS) $(MARCH_CFLAGS) -I../src -c -o $(@F)
given_source = problems/given$(suffix $(lastword $(PROBLEM_FILE)))

problems/fortran_calls.o: problems/fortran_athena.o
problems/fortran_%.o: $(srcdir)/src/fortran/%.F90 src/config.h
	@$(MKDIR_P) problems
	$(AM_V_GEN)$(fortran_compile) "$(abs_srcdir)/src/fortran/$*.F90"

problems/fortran_adapter.o: $(srcdir)/src/fortran/adapter.c
	@$(MKDIR_P) problems
	$(AM_V_CC)$(COMPILE) $(track) $<

$(given_source): FORCE
	@$(MKDIR_P) problems
	@cp "$(PROBLEM_FILE)" $@.new; $(refresh)

problems/given.o: $(given_source) problems/fortran_athena.o
	$(AM_V_GEN)$(fortran_compile) "$(PROBLEM_FILE)"
else
problems/given.c: FORCE
	@$(MKDIR_P) problems
	@printf '#include "%s"\n' "$(PROBLEM_FILE)" >$@.new; $(refresh)

problems/given.o: problems/given.c
	$(AM_V_CC)$(COMPILE) -DTHIS_PROBLEM=problem_given $(track) $<
endif
endif

problems/classic_macros.h: FORCE
	@$(MKDIR_P) problems
	@{ printf '#define %s\n' $(CLASSIC_MACROS) && sed -n \
	   -e 's/ HAS_FIELD 1/ MHD/p; s/ HAS_FIELD 0/ HYDRO/p; s/ ATHENA_MPI 1/ MPI_PARALLEL/p' \
	   -e 's/ HAS_ENERGY 1/ ADIABATIC/p; s/ HAS_ENERGY 0/ ISOTHERMAL/p; /define NSCALARS/p' \
	   -e 's/ ATHENA_SINGLE 1/ SINGLE_PREC/p; s/ ATHENA_SINGLE 0/ DOUBLE_PREC/p' \
	   -e 's/ ATHENA_WRITE_GHOST 1/ WRITE_GHOST_CELLS/p; s/ ATHENA_PROBLEM / A_PROBLEM /p' \
	   src/config.h; } >$@.new; $(refresh)

problems/classic_%.o: $(srcdir)/src/classic/%.c problems/classic_macros.h
	$(AM_V_CC)$(COMPILE) -Iproblems $(track) $<

-include $(wildcard problems/*.d $(libathena_a_LIBADD:.o=.d))

clean-local:
	rm -rf problems objects

# ---- Tests, the benchmark and the figures ----

check_PROGRAMS = \
  tst/unit/test_box tst/unit/test_exact_sum tst/unit/test_memory tst/unit/test_simd_exp \
  tst/unit/test_tree
if RELATIVITY
check_PROGRAMS += tst/unit/test_relativity
else
check_PROGRAMS += tst/unit/test_reconstruct tst/unit/test_riemann tst/unit/test_screen \
  tst/unit/test_waves
endif
TESTS = $(check_PROGRAMS)

EXTRA_PROGRAMS = bin/bookkeeping
bin_bookkeeping_SOURCES = tst/benchmark/bookkeeping.c
bin_bookkeeping_LDFLAGS = -Wl,--wrap=comm_gather

test:
	PYTHON=$(PYTHON) $(srcdir)/tst/run

bench: bin/athena$(EXEEXT)
	$(PYTHON) $(srcdir)/tst/bench --athena bin/athena $(BENCH_FLAGS)

figures:
	$(PYTHON) $(srcdir)/tst/figures $(FIGURES_FLAGS)

.PHONY: test bench figures FORCE

# ---- Installation and distribution ----

dist_bin_SCRIPTS = src/vis/athena-plot
dist_man_MANS = doc/athena.1
input_folders = $(notdir $(wildcard $(srcdir)/tst/[123]D-*))

install-data-local:
	for folder in $(input_folders); do \
	  $(MKDIR_P) "$(DESTDIR)$(pkgdatadir)/inputs/$$folder" && \
	  $(INSTALL_DATA) $(srcdir)/tst/$$folder/* "$(DESTDIR)$(pkgdatadir)/inputs/$$folder" || exit 1; \
	done
	$(MKDIR_P) "$(DESTDIR)$(pkgdatadir)/python/athena"
	$(INSTALL_DATA) $(srcdir)/src/vis/athena/*.py "$(DESTDIR)$(pkgdatadir)/python/athena"

# All that athena-build needs.
kit = $(DESTDIR)$(pkglibdir)
install-exec-local: bin/athena$(EXEEXT) $(classic_objects)
	rm -rf "$(kit)"
	$(MKDIR_P) "$(kit)/classic" "$(kit)/include" "$(DESTDIR)$(bindir)"
	(cd $(srcdir)/src && tar chf - $$(find . -name '*.h' ! -path ./config.h)) | tar xof - -C "$(kit)/include"
	chmod -R a+rX "$(kit)/include"
	$(INSTALL_DATA) src/config.h problems/classic_macros.h "$(kit)/include"
	$(INSTALL_DATA) $(classic_objects) "$(kit)/classic"
	$(INSTALL_DATA) libathena.a $(bin_athena_OBJECTS) $(filter %/own_module.o,$(problem_objects)) \
	  $(addprefix $(srcdir)/src/,prob/registry.c classic/prepare) $(wildcard $(srcdir)/src/fortran/*) "$(kit)"
	printf "%s='%s'\n" cc '$(CC)' c_flags '$(CPPFLAGS) $(AM_CFLAGS) -Wno-error $(CFLAGS)' \
	  classic_flags '$(classic_flags)' libs '$(LDFLAGS) $(LIBS)' fc '$(FC)' \
	  fc_flags '$(FCFLAGS) $(MARCH_CFLAGS)' fc_libs '$(FCLIBS)' >"$(kit)/flags"
	sed 's|@kit[@]|$(pkglibdir)|' $(srcdir)/src/athena-build >"$(DESTDIR)$(bindir)/athena-build"
	chmod 755 "$(DESTDIR)$(bindir)/athena-build" && chmod 644 "$(kit)/flags"

installcheck-local:
	folder=$$(mktemp -d) && trap 'rm -rf "$$folder"' 0 && cd "$$folder" && \
	if "$(DESTDIR)$(bindir)/athena$(EXEEXT)" -c | grep -q '^gas *= mhd'; then \
	  "$(DESTDIR)$(bindir)/athena$(EXEEXT)" domain1/Nx1=16 domain1/Nx2=16 job/maxout=2 \
	    problem/iso_csound=1 -i "$(DESTDIR)$(pkgdatadir)/inputs/2D-mhd/athinput.orszag-tang" \
	    >log 2>&1 && test -s OrszagTang.0001.vtk || { cat log; exit 1; }; \
	  echo "The installed athena ran the vortex."; \
	fi

uninstall-local:
	rm -rf "$(DESTDIR)$(pkgdatadir)/inputs" "$(DESTDIR)$(pkgdatadir)/python" "$(kit)" \
	  "$(DESTDIR)$(bindir)/athena-build"

EXTRA_DIST = CITATION.cff CONTRIBUTING.md LICENSE NEWS bootstrap

# All of src, tst and doc, but for what a build inside the source tree leaves there.
dist-hook:
	cd $(srcdir) && find -L src tst doc -name '.*' -prune -o -name __pycache__ -prune -o -type f \
	  ! -name '*.o' ! -name '*.log' ! -name '*.trs' ! -name '*~' ! -name config.h ! -name stamp-h1 \
	  ! \( -path 'tst/unit/*' ! -name '*.[ch]' \) -print | \
	while read -r file; do \
	  $(MKDIR_P) "$(abs_builddir)/$(distdir)/$$(dirname "$$file")" && \
	  cp -fp "$$file" "$(abs_builddir)/$(distdir)/$$file" || exit 1; \
	done
