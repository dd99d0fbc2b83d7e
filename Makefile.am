AM_CPPFLAGS = -I$(srcdir)/src
AM_CFLAGS = $(BASE_CFLAGS) $(MARCH_CFLAGS) $(WARNING_CFLAGS)
ARFLAGS = cr

# ---- The program ----

bin_PROGRAMS = bin/athena
noinst_LIBRARIES = libcore.a libkernels.a

# These two must run on any processor, to say so if the rest cannot.
bin_athena_SOURCES = src/main.c src/base/cpu.c
bin_athena_CFLAGS = $(BASE_CFLAGS) $(WARNING_CFLAGS)
bin_athena_LDADD = $(problem_objects) $(libraries)
libraries = libcore.a libkernels.a libcore.a
bin_athena_DEPENDENCIES = $(bin_athena_LDADD)
LDADD = $(libraries)

libcore_a_SOURCES = \
  src/base/build.c src/base/comm.c src/base/error.c src/base/exact_sum.c src/base/memory.c \
  src/base/shared_file.c src/base/signals.c \
  src/input/command_line.c src/input/input.c src/input/keys.c src/input/number.c \
  src/input/parse.c src/input/physics.c src/input/refinement.c src/input/settings.c \
  src/input/text.c \
  src/mesh/correction.c src/mesh/courier.c src/mesh/deal.c src/mesh/exchange.c src/mesh/finest.c \
  src/mesh/grid.c src/mesh/layout.c src/mesh/levels.c src/mesh/mesh.c src/mesh/neighbours.c \
  src/mesh/prolong.c src/mesh/regions.c src/mesh/regrid.c src/mesh/restrict.c \
  src/mesh/solution.c src/mesh/tree.c \
  src/boundary/boundary.c \
  src/output/archive.c src/output/bin.c src/output/checkpoint.c \
  src/output/checkpoint_ghosts.c src/output/checkpoint_tree.c \
  src/output/classic_restart.c src/output/error_norms.c src/output/flatten.c src/output/hdf5.c \
  src/output/history.c src/output/outputs.c src/output/palette.c src/output/pdf.c \
  src/output/picture.c src/output/quantity.c src/output/raster.c src/output/series.c \
  src/output/tab.c src/output/table_mark.c src/output/vtk.c src/output/xdmf.c \
  src/run/adapt.c src/run/criterion.c src/run/health.c src/run/notes.c \
  src/run/report.c src/run/restart.c \
  src/run/run.c src/run/set_up.c

libkernels_a_CFLAGS = $(AM_CFLAGS) $(KERNEL_CFLAGS)
libkernels_a_SOURCES = \
  src/base/arithmetic.c \
  src/reconstruct/constant.c src/reconstruct/plm.c src/reconstruct/ppm.c \
  src/reconstruct/ppm_cs.c src/reconstruct/trace.c \
  src/riemann/exact.c src/riemann/force.c src/riemann/hllc.c src/riemann/hlld.c \
  src/riemann/hlle.c src/riemann/llf.c src/riemann/riemann.c src/riemann/roe.c \
  src/riemann/two_shock.c \
  src/integrate/ct.c src/integrate/ctu.c src/integrate/fluxes.c src/integrate/forces.c \
  src/integrate/keep.c src/integrate/lend.c src/integrate/method.c src/integrate/patch.c \
  src/integrate/potential.c \
  src/integrate/repair.c src/integrate/rk3.c src/integrate/step.c src/integrate/sweep.c \
  src/integrate/tile.c src/integrate/transfer.c src/integrate/transverse.c \
  src/integrate/update.c src/integrate/vl.c \
  src/sources/conduction.c src/sources/cooling.c src/sources/cooling_curve.c \
  src/sources/cooling_exact.c src/sources/diffusion.c src/sources/gravity.c src/sources/orbit.c \
  src/sources/pencils.c src/sources/poisson.c src/sources/resistivity.c src/sources/shear.c \
  src/sources/shear_sides.c src/sources/slab.c src/sources/sources.c src/sources/stages.c \
  src/sources/super_error.c src/sources/viscosity.c

# ---- Problems: every file in src/prob that defines THIS_PROBLEM, and the one given to configure ----

shipped := $(sort $(basename $(notdir $(shell grep -l THIS_PROBLEM $(srcdir)/src/prob/*.c))))
linked = $(if $(PROBLEM_FILE),$(filter-out $(PROBLEM_NAME),$(shipped)),$(shipped))
symbol = problem_$(subst +,_,$(subst .,_,$(subst -,_,$(1))))
problem_objects = $(patsubst %,problems/%.o,$(linked)) problems/registry.o
track = -MMD -MP -c -o $@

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

if OWN_PROBLEM
problem_objects += problems/given.o
endif

if CLASSIC_PROBLEM
problem_objects += $(patsubst %,problems/classic_%.o,adapter eigensystems extensions hooks layout \
  library numerics parameters view writers)

# An old file is held to the C of its day. Athena 4.2 compiles it from the folder above its own.
classic_compile = $(CC) -I$(srcdir)/src/classic/include -Iproblems -I"$$(dirname "$(PROBLEM_FILE)")/.." \
  $(CPPFLAGS) $(BASE_CFLAGS) $(MARCH_CFLAGS) -fno-strict-aliasing -fcommon -Wno-error=implicit-int \
  -Wno-error=incompatible-pointer-types -Wno-error=int-conversion $(CFLAGS)

problems/given.c: FORCE problems/classic_macros.h
	@$(SHELL) $(srcdir)/src/classic/prepare "$(PROBLEM_FILE)" $(classic_compile) >$@.new && { $(refresh); }

problems/given.o: problems/given.c src/config.h
	$(AM_V_CC)$(classic_compile) $(track) $<
else
problems/given.c: FORCE
	@$(MKDIR_P) problems
	@printf '#include "%s"\n' "$(PROBLEM_FILE)" >$@.new; $(refresh)

problems/given.o: problems/given.c
	$(AM_V_CC)$(COMPILE) -DTHIS_PROBLEM=problem_given $(track) $<
endif

problems/classic_macros.h: FORCE
	@$(MKDIR_P) problems
	@{ printf '#define %s\n' CARTESIAN $(CLASSIC_MACROS) && sed -n \
	   -e 's/ HAS_FIELD 1/ MHD/p; s/ HAS_FIELD 0/ HYDRO/p; s/ ATHENA_MPI 1/ MPI_PARALLEL/p' \
	   -e 's/ HAS_ENERGY 1/ ADIABATIC/p; s/ HAS_ENERGY 0/ ISOTHERMAL/p; /define NSCALARS/p' \
	   -e 's/ ATHENA_SINGLE 1/ SINGLE_PREC/p; s/ ATHENA_SINGLE 0/ DOUBLE_PREC/p' \
	   -e 's/ ATHENA_WRITE_GHOST 1/ WRITE_GHOST_CELLS/p; s/ ATHENA_PROBLEM / A_PROBLEM /p' \
	   src/config.h; } >$@.new; $(refresh)

problems/classic_%.o: $(srcdir)/src/classic/%.c problems/classic_macros.h
	$(AM_V_CC)$(COMPILE) -Iproblems $(track) $<

-include $(wildcard problems/*.d)

clean-local:
	rm -rf problems

# ---- Tests, the benchmark and the figures ----

check_PROGRAMS = \
  tst/unit/test_box tst/unit/test_exact_sum tst/unit/test_memory tst/unit/test_reconstruct \
  tst/unit/test_riemann tst/unit/test_simd_exp tst/unit/test_waves
TESTS = $(check_PROGRAMS)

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
input_folders = 1D-hydro 1D-mhd 2D-hydro 2D-mhd 3D-hydro 3D-mhd

install-data-local:
	for folder in $(input_folders); do \
	  $(MKDIR_P) "$(DESTDIR)$(pkgdatadir)/inputs/$$folder" && \
	  $(INSTALL_DATA) $(srcdir)/tst/$$folder/* "$(DESTDIR)$(pkgdatadir)/inputs/$$folder" || exit 1; \
	done
	$(MKDIR_P) "$(DESTDIR)$(pkgdatadir)/python/athena"
	$(INSTALL_DATA) $(srcdir)/src/vis/athena/*.py "$(DESTDIR)$(pkgdatadir)/python/athena"

installcheck-local:
	folder=$$(mktemp -d) && trap 'rm -rf "$$folder"' 0 && cd "$$folder" && \
	if "$(DESTDIR)$(bindir)/athena$(EXEEXT)" -c | grep -q '^gas *= mhd'; then \
	  "$(DESTDIR)$(bindir)/athena$(EXEEXT)" domain1/Nx1=16 domain1/Nx2=16 job/maxout=2 \
	    problem/iso_csound=1 -i "$(DESTDIR)$(pkgdatadir)/inputs/2D-mhd/athinput.orszag-tang" \
	    >log 2>&1 && test -s OrszagTang.0001.vtk || { cat log; exit 1; }; \
	  echo "The installed athena ran the vortex."; \
	fi

uninstall-local:
	rm -rf "$(DESTDIR)$(pkgdatadir)/inputs" "$(DESTDIR)$(pkgdatadir)/python"

EXTRA_DIST = LICENSE NEWS bootstrap

# All of src, tst and doc, but for what a build inside the source tree leaves there.
dist-hook:
	cd $(srcdir) && find -L src tst doc -name '.*' -prune -o -name __pycache__ -prune -o -type f \
	  ! -name '*.o' ! -name '*.log' ! -name '*.trs' ! -name '*~' ! -name config.h ! -name stamp-h1 \
	  ! \( -path 'tst/unit/*' ! -name '*.[ch]' \) -print | \
	while read -r file; do \
	  $(MKDIR_P) "$(abs_builddir)/$(distdir)/$$(dirname "$$file")" && \
	  cp -fp "$$file" "$(abs_builddir)/$(distdir)/$$file" || exit 1; \
	done
