AC_PREREQ([2.69])
AC_INIT([athena], [1.1])
AC_CONFIG_SRCDIR([src/main.c])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_HEADERS([src/config.h])

dnl Autoconf only warns of a flag that it does not know.
if test -n "$ac_unrecognized_opts"; then
  AC_MSG_ERROR([unrecognized options: $ac_unrecognized_opts
The flags are --with-{problem,gas,eos,nscalars,integrator,order,flux,limiter,march,cflags,png,hdf5,fftw3}
and --enable-{mpi,openmp,single,special-relativity,h-correction,ghost,werror,sanitizers}. See configure --help.])
fi

AM_INIT_AUTOMAKE([foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

dnl ATHENA_CHOICE(NAME, DEFAULT, CHOICES, HELP) sets $with_NAME.
AC_DEFUN([ATHENA_CHOICE], [
  AC_ARG_WITH([$1], [AS_HELP_STRING([--with-$1=...], [$4: $3])], [], [with_$1=$2])
  AS_CASE([" $3 "], [*" $with_$1 "*], [],
          [AC_MSG_ERROR([--with-$1=$with_$1 is not available. Choose from: $3])])])

dnl ATHENA_SWITCH(NAME, DEFAULT, HELP) sets $enable_NAME.
AC_DEFUN([ATHENA_SWITCH], [
  m4_pushdef([value], [enable_]m4_translit([$1], [-], [_]))
  AC_ARG_ENABLE([$1], [AS_HELP_STRING([--enable-$1], [$3])],
    [AS_CASE([$enableval], [yes|no], [], [AC_MSG_ERROR([--enable-$1 takes yes or no])])],
    [value=$2])
  m4_popdef([value])])

dnl ATHENA_LACKS(NAME, WHAT) refuses a switch of Athena 4.2.
AC_DEFUN([ATHENA_LACKS], [
  AC_ARG_ENABLE([$1], [], [test "$enableval" = no ||
    AC_MSG_ERROR([--enable-$1 is a flag of Athena 4.2, but this code has no $2])])])

dnl ATHENA_DEFINE(MACRO, TEST, HELP) defines a macro as 1 or 0.
AC_DEFUN([ATHENA_DEFINE], [
  AS_IF([$2], [truth=1], [truth=0])
  AC_DEFINE_UNQUOTED([$1], [$truth], [$3])])

dnl ---- Physics ----

ATHENA_CHOICE([gas], [mhd], [mhd hydro], [the equations])
ATHENA_CHOICE([eos], [adiabatic], [adiabatic isothermal], [the equation of state])
AC_ARG_WITH([nscalars], [AS_HELP_STRING([--with-nscalars=N], [passive scalars (0)])],
            [], [with_nscalars=0])
AS_CASE([$with_nscalars], [[[0-9]|[1-9][0-9]|[1-9][0-9][0-9]]], [],
        [AC_MSG_ERROR([--with-nscalars=$with_nscalars must be a whole number from 0 to 999])])
ATHENA_SWITCH([single], [no], [single precision])
ATHENA_SWITCH([ghost], [no], [write ghost cells in dumps])
ATHENA_SWITCH([special-relativity], [no], [relativistic gas dynamics])
AS_CASE([$enable_special_relativity-$with_eos-$enable_single], [no-*|yes-adiabatic-no], [],
  [AC_MSG_ERROR([--enable-special-relativity needs --with-eos=adiabatic, and double precision: the heat may be a tiny part of the energy])])
ATHENA_DEFINE([HAS_RELATIVITY], [test $enable_special_relativity = yes], [1 for special relativity.])
AM_CONDITIONAL([RELATIVITY], [test $enable_special_relativity = yes])
ATHENA_DEFINE([HAS_FIELD], [test $with_gas = mhd], [1 for MHD.])
ATHENA_DEFINE([HAS_ENERGY], [test $with_eos = adiabatic], [1 for an adiabatic gas.])
ATHENA_DEFINE([ATHENA_SINGLE], [test $enable_single = yes], [1 for single precision.])
ATHENA_DEFINE([ATHENA_WRITE_GHOST], [test $enable_ghost = yes], [1 to dump ghost cells.])
AC_DEFINE_UNQUOTED([NSCALARS], [$with_nscalars], [The number of passive scalars.])

dnl ---- The default method. An input may choose another. ----

dnl The solvers describe themselves at the ends of their files.
AS_IF([test $with_gas = mhd], [fluxes=hlld unfit=NEEDS_HYDRO], [fluxes=hllc unfit=NEEDS_MHD])
AS_IF([test $with_eos = adiabatic], [unfit="$unfit|NEEDS_ISOTHERMAL"], [unfit="$unfit|NEEDS_ADIABATIC"])
h_fluxes=
for file in "$srcdir"/src/riemann/*.c; do
  descriptor=`sed -n '/^const RiemannSolver riemann_/,$p' "$file"`
  name=`echo "$descriptor" | sed -n 's/.*\.name = "\([[^"]]*\)".*/\1/p'`
  if test -n "$name" && ! echo "$descriptor" | grep -E "$unfit" >/dev/null; then
    test $name = ${fluxes%% *} || fluxes="$fluxes $name"
    AS_CASE([$descriptor], [*takes_h_correction*], [h_fluxes="$h_fluxes $name"])
  fi
done
default_integrator=ctu default_order=3
AS_IF([test $enable_special_relativity = yes],
  [AS_IF([test $with_gas = mhd], [fluxes="hlld llf hlle hllc"], [fluxes="hllc llf hlle exact"])
   default_integrator=vl default_order=2p h_fluxes=
   AS_CASE([$with_integrator$enable_h_correction], [ctu*|*yes],
     [AC_MSG_ERROR([--enable-special-relativity needs --with-integrator=vl or rk3, and no H-correction])])])
ATHENA_CHOICE([integrator], [$default_integrator], [ctu ctu6 vl rk3], [the default integrator])
ATHENA_CHOICE([order], [$default_order], [3 1 2 2p 3p], [the default reconstruction])
ATHENA_CHOICE([limiter], [cw], [cw cs], [the default limiter of order 3])
AC_ARG_WITH([flux], [AS_HELP_STRING([--with-flux=...],
  [the default solver: hlld (MHD), hllc (hydro), or another of src/riemann])],
  [], [with_flux=${fluxes%% *}])
AS_CASE([" $fluxes "], [*" $with_flux "*], [],
  [AC_MSG_ERROR([--with-flux=$with_flux is not available for $with_eos $with_gas. Choose from: $fluxes])])
ATHENA_SWITCH([h-correction], [no], [use the H-correction by default])
AS_CASE(["$enable_h_correction$h_fluxes "], [no*|*" $with_flux "*], [],
  [AC_MSG_ERROR([--enable-h-correction needs one of these for --with-flux:$h_fluxes])])
AS_IF([test $enable_h_correction-$with_integrator = yes-rk3],
  [AC_MSG_ERROR([--enable-h-correction needs --with-integrator=ctu, ctu6 or vl])])
AS_IF([test $enable_h_correction = yes], [h_correction=1], [h_correction=0])
AC_DEFINE_UNQUOTED([ATHENA_INTEGRATOR], ["$with_integrator"], [The default integrator.])
AC_DEFINE_UNQUOTED([ATHENA_ORDER], ["$with_order"], [The default order.])
AC_DEFINE_UNQUOTED([ATHENA_LIMITER], ["$with_limiter"], [The default limiter.])
ATHENA_CHOICE([coord], [cartesian], [cartesian cylindrical spherical axisymmetric], [the default coordinates])
AC_DEFINE_UNQUOTED([ATHENA_COORDINATES], ["$with_coord"], [The default coordinates.])
AC_DEFINE_UNQUOTED([ATHENA_FLUX], ["$with_flux"], [The default solver.])
AC_DEFINE_UNQUOTED([ATHENA_H_CORRECTION], ["$h_correction"], [The default of h_correction.])

dnl ---- Other flags of Athena 4.2 ----

ATHENA_LACKS([l1_inflow], [built-in stream from a companion star])
ATHENA_SWITCH([smr], [no], [accepted for Athena 4.2; every build can refine its mesh])
ATHENA_SWITCH([fofc], [no], [accepted for Athena 4.2; bad steps are always repaired])

AS_CASE([$with_order], [1], [order_macro=FIRST_ORDER], [2], [order_macro=SECOND_ORDER_CHAR],
        [2p], [order_macro=SECOND_ORDER_PRIM], [3], [order_macro=THIRD_ORDER_CHAR],
        [order_macro=THIRD_ORDER_PRIM])
CLASSIC_MACROS=`echo $with_coord $order_macro ${with_flux}_FLUX ${with_integrator%6}_INTEGRATOR | tr a-z- A-Z_`
AS_IF([test $enable_h_correction = yes], [CLASSIC_MACROS="$CLASSIC_MACROS H_CORRECTION"])
AS_IF([test $enable_special_relativity = yes], [CLASSIC_MACROS="$CLASSIC_MACROS SPECIAL_RELATIVITY"])
AS_IF([test $enable_smr = yes], [CLASSIC_MACROS="$CLASSIC_MACROS STATIC_MESH_REFINEMENT"])

dnl ATHENA_EXTENSION(NAME, OURS, THEIRS, HELP): a switch that defines a macro for each kind of code.
AC_DEFUN([ATHENA_EXTENSION], [
  ATHENA_SWITCH([$1], [no], [for Athena 4.2: $4])
  ATHENA_DEFINE([CLASSIC_$2], [test $enable_]m4_translit([$1], [-], [_])[ = yes], [1 with --enable-$1.])
  AS_IF([test $truth = 1], [CLASSIC_MACROS="$CLASSIC_MACROS $3"])])

ATHENA_EXTENSION([viscosity], [VISCOSITY], [VISCOSITY], [use nu_iso and nu_aniso])
ATHENA_EXTENSION([conduction], [CONDUCTION], [THERMAL_CONDUCTION], [use kappa_iso and kappa_aniso])
ATHENA_EXTENSION([resistivity], [RESISTIVITY], [RESISTIVITY], [use eta_Ohm, Q_Hall and Q_AD])
ATHENA_EXTENSION([sts], [STS], [STS], [super-time-stepping by default])
ATHENA_EXTENSION([cooling], [COOLING], [OPERATOR_SPLIT_COOLING], [the interstellar cooling curve])
ATHENA_EXTENSION([shearing-box], [SHEARING_BOX], [SHEARING_BOX], [use Omega_0 and qshear])
ATHENA_EXTENSION([fargo], [FARGO], [FARGO], [velocities leave out the background flow])
ATHENA_EXTENSION([rotating_frame], [ROTATING_FRAME], [ROTATING_FRAME], [a cylinder turns by Omega_0])
ATHENA_DEFINE([CLASSIC_CYLINDRICAL], [test $with_coord = cylindrical], [1 with --with-coord=cylindrical.])
AS_IF([test $enable_rotating_frame = yes && test $with_coord != cylindrical],
      [AC_MSG_ERROR([--enable-rotating_frame needs --with-coord=cylindrical])])
ATHENA_SWITCH([fft], [no], [for Athena 4.2: its Fourier transforms, which need FFTW])
AS_IF([test $enable_resistivity-$with_gas = yes-hydro],
      [AC_MSG_ERROR([--enable-resistivity needs --with-gas=mhd])])
AS_CASE([$enable_conduction$enable_cooling-$with_eos], [*yes*-isothermal],
        [AC_MSG_ERROR([--enable-conduction and --enable-cooling need --with-eos=adiabatic])])
ATHENA_CHOICE([gravity], [none], [none fft fft_disk fft_obc multigrid], [for Athena 4.2, self-gravity])
AS_CASE([$with_gravity], [fft], [gravity_bc=periodic], [fft_disk], [gravity_bc=disk], [gravity_bc=open])
ATHENA_DEFINE([CLASSIC_GRAVITY], [test $with_gravity != none], [1 with --with-gravity.])
AC_DEFINE_UNQUOTED([CLASSIC_GRAVITY_BC], ["$gravity_bc"], [The boundaries that it names.])
AS_IF([test $with_gravity != none],
  [CLASSIC_MACROS="$CLASSIC_MACROS SELF_GRAVITY SELF_GRAVITY_USING_`echo $with_gravity | tr a-z A-Z`"])
AS_IF([test $with_coord != cartesian && test $with_gravity-$enable_shearing_box != none-no],
      [AC_MSG_ERROR([--with-gravity and --enable-shearing-box need --with-coord=cartesian])])
ATHENA_CHOICE([particles], [none], [none passive feedback], [for Athena 4.2, its grains])
ATHENA_DEFINE([CLASSIC_PARTICLES], [test $with_particles != none], [1 with --with-particles.])
ATHENA_DEFINE([CLASSIC_FEEDBACK], [test $with_particles = feedback], [1 if they have feedback.])
AS_CASE([$with_particles], [passive], [CLASSIC_MACROS="$CLASSIC_MACROS PARTICLES"],
        [feedback], [CLASSIC_MACROS="$CLASSIC_MACROS PARTICLES FEEDBACK"])
AS_IF([test $enable_fft = yes], [CLASSIC_MACROS="$CLASSIC_MACROS FFT_ENABLED"])
AC_SUBST([CLASSIC_MACROS])

dnl ---- The problem: a file in src/prob, or any other ----

AC_ARG_WITH([problem], [AS_HELP_STRING([--with-problem=NAME],
  [the default problem (linear_wave), or the path of a problem file in C or Fortran])],
  [], [with_problem=linear_wave])
AS_CASE([$with_problem], [*.c|*.[[fF]]90|*/*], [problem_file=$with_problem],
        [problem_file=$srcdir/src/prob/$with_problem.c])
if test ! -f "$problem_file" || test "$with_problem" = registry; then
  names=`cd "$srcdir/src/prob" && ls *.c | sed '/^registry/d; s/\.c$//' | tr '\n' ' '`
  AC_MSG_ERROR([--with-problem=$with_problem: there is no $problem_file
Give the path of a file, or one of: $names])
fi
AS_CASE([$problem_file], [*.f90], [extension=.f90], [*.F90], [extension=.F90], [extension=.c])
PROBLEM_NAME=`basename "$problem_file" $extension`
problem_folder=`dirname "$problem_file"`
problem_folder=`cd "$problem_folder" && pwd`
AS_CASE([$PROBLEM_NAME], [[*[!A-Za-z0-9_.+-]*]],
  [AC_MSG_ERROR([the name of a problem file may have only letters, digits and _ . + -])])
AS_IF([test $extension != .c], [PROBLEM_KIND=fortran],
      [! grep THIS_PROBLEM "$problem_file" >/dev/null], [PROBLEM_KIND=classic],
      [test "$problem_folder" = "`cd "$srcdir/src/prob" && pwd`"], [PROBLEM_KIND=shipped],
      [PROBLEM_KIND=own])
AS_CASE([$PROBLEM_KIND-$with_coord], [classic-spherical|classic-axisymmetric],
  [AC_MSG_ERROR([a problem file of Athena 4.2 needs --with-coord=cartesian or cylindrical])])
AS_IF([test $with_particles != none && test $PROBLEM_KIND-$with_coord != classic-cartesian],
  [AC_MSG_ERROR([--with-particles is for a Cartesian problem file of Athena 4.2: give its path to --with-problem.
Any other problem gets particles from its input, with no flag (doc/particles.md)])])
AS_IF([test $PROBLEM_KIND = shipped], [PROBLEM_FILE=], [PROBLEM_FILE=$problem_folder/$PROBLEM_NAME$extension])
for need in "MHD $with_gas mhd gas" "HYDRO $with_gas hydro gas" \
            "ADIABATIC $with_eos adiabatic eos" "ISOTHERMAL $with_eos isothermal eos"; do
  set -- $need
  if test $[]2 != $[]3 && sed -n '/THIS_PROBLEM/,$p' "$problem_file" |
       grep "^ *\.needs = .*NEEDS_$[]1" >/dev/null; then
    AC_MSG_ERROR([--with-problem=$with_problem needs --with-$[]4=$[]3])
  fi
done
AC_SUBST([PROBLEM_NAME])
AC_SUBST([PROBLEM_FILE])
AC_DEFINE_UNQUOTED([ATHENA_PROBLEM], ["$PROBLEM_NAME"], [The default problem.])
AM_CONDITIONAL([OWN_PROBLEM], [test $PROBLEM_KIND != shipped])
AM_CONDITIONAL([CLASSIC_PARTICLES], [test $with_particles != none])
AM_CONDITIONAL([CLASSIC_PROBLEM], [test $PROBLEM_KIND = classic])
AM_CONDITIONAL([FORTRAN_PROBLEM], [test $PROBLEM_KIND = fortran])

AC_ARG_VAR([FC], [the compiler for a problem file in Fortran (gfortran)])
AC_ARG_VAR([FCFLAGS], [its flags, which must keep local arrays on the stack])
AC_ARG_VAR([FCLIBS], [its libraries (-lgfortran)])
: ${FC=gfortran} ${FCFLAGS=-O2 -ffp-contract=off -frecursive} ${FCLIBS=-lgfortran}
AS_IF([test $PROBLEM_KIND = fortran && ! command -v ${FC%% *} >/dev/null],
  [AC_MSG_ERROR([--with-problem=$with_problem needs $FC. Install gfortran, or set FC, FCFLAGS and FCLIBS])])

AC_ARG_WITH([module], [AS_HELP_STRING([--with-module=FILE], [add a module of your own])],
  [module_name=`basename "$with_module" .c`
   AS_IF([test ! -f "$with_module"], [AC_MSG_ERROR([--with-module=$with_module: there is no such file])])
   AS_IF([! grep "Module module_$module_name\>" "$with_module" >/dev/null],
     [AC_MSG_ERROR([--with-module=$with_module must define const Module module_$module_name])])
   AS_IF([test -d "$srcdir/src/modules/$module_name"],
     [AC_MSG_ERROR([--with-module=$with_module: athena has a module of that name])])
   module_folder=`dirname "$with_module"`
   MODULE_FILE=`cd "$module_folder" && pwd`/$module_name.c
   AC_DEFINE_UNQUOTED([OWN_MODULE(ROW)], [ROW($module_name)], [The row of --with-module.])])
AC_SUBST([MODULE_FILE])

dnl ---- The compiler ----

ATHENA_CHOICE([cflags], [opt], [opt debug profile], [optimisation])
ATHENA_SWITCH([werror], [no], [treat warnings as errors])
ATHENA_SWITCH([sanitizers], [no], [check addresses and undefined behaviour as the code runs])
ATHENA_SWITCH([openmp], [no], [threads over tiles])
AC_ARG_WITH([march], [AS_HELP_STRING([--with-march=CPU],
  [the processor to run on: native, a name for -march such as x86-64-v3, generic, or scalar])],
  [], [AS_IF([test $cross_compiling = no], [with_march=native], [with_march=generic])])

: ${CFLAGS=}
AC_PROG_CC
AC_SYS_LARGEFILE
AM_PROG_AR
AC_PROG_RANLIB
AC_SEARCH_LIBS([sqrt], [m])

dnl These link code that flushes tiny numbers to zero, which a later flag does not always undo.
for flag in $CFLAGS $LDFLAGS; do
  AS_CASE([$flag], [-ffast-math|-Ofast|-funsafe-math-optimizations],
    [AC_MSG_ERROR([$flag would give wrong results: athena needs IEEE arithmetic. Take it out of CFLAGS and LDFLAGS])])
done

dnl ---- MPI. It comes before the compiler's flags, since it may replace the compiler. ----

ATHENA_SWITCH([mpi], [auto], [run on many ranks (the default where MPI is found)])
AC_ARG_VAR([MPICC], [the MPI compiler wrapper])
AC_ARG_VAR([MPIEXEC], [the MPI launcher])

dnl Lists, by inode, the shared libraries with an MPI in them that the last test program loads.
athena_loaded_mpis() {
  for library in `ldd ./conftest$EXEEXT 2>/dev/null | sed -n 's/.*mpi.* => \(\/.*\) (.*/\1/p'`; do
    if nm -D "$library" 2>/dev/null | grep -E ' [[TW]] PMPI_Init(@|$)' >/dev/null; then
      ls -iL "$library" | awk '{ print $[]1 }'
    fi
  done | sort -u
}

athena_links_mpi() {
  AC_LINK_IFELSE([AC_LANG_PROGRAM([[#include <mpi.h>]], [[return MPI_Init(0, 0);]])],
                 [have_mpi=yes our_mpi=`athena_loaded_mpis`])
  test $have_mpi = yes
}

dnl Intel's wrapper quotes its paths, and xargs takes the quotes off.
athena_add_wrapper_flags() {
  option=
  for word in `$wrapper -show 2>/dev/null | xargs printf '%s\n' 2>/dev/null`; do
    AS_CASE([$option$word],
      [-I|-L|-isystem|-Xlinker], [option=$word; continue],
      [-Xlinker*], [LIBS="$LIBS -Xlinker $word"],
      [-I*|-isystem*], [word=${word@%:@-I}; CPPFLAGS="$CPPFLAGS -isystem ${word@%:@-isystem}"],
      [-D*], [CPPFLAGS="$CPPFLAGS $word"],
      [-L*|-l*|-Wl,*|-pthread], [LIBS="$LIBS $option$word"])
    option=
  done
}

dnl In order: a compiler that brings MPI along, as Cray's cc does; our compiler with a wrapper's
dnl flags; the wrapper itself, unless the user has chosen the compiler.
have_mpi=no unusable=
if test $enable_mpi = yes || test $enable_mpi-$cross_compiling = auto-no; then
  AC_MSG_CHECKING([for MPI])
  if test -z "$MPICC" && athena_links_mpi; then
    MPICC=$CC
  else
    saved=$CPPFLAGS saved_libs=$LIBS saved_cc=$CC
    for wrapper in "${MPICC:-mpicc}" mpicc.mpich mpicc.openmpi; do
      test -n "$MPICC" || command -v $wrapper >/dev/null || continue
      athena_add_wrapper_flags
      athena_links_mpi && break
      CPPFLAGS=$saved LIBS=$saved_libs
      if test -z "$ac_env_CC_value" && test $cross_compiling = no; then
        CC=$wrapper
        athena_links_mpi && break
        CC=$saved_cc
      fi
      unusable="${unusable:+$unusable, }$wrapper"
      test -z "$MPICC" || break
    done
    test $have_mpi = no || MPICC=$wrapper
  fi
  AC_MSG_RESULT([$have_mpi])
fi
mpi_advice="Set MPICC to the wrapper of your MPI, or CC to a compiler that brings MPI along (on a Cray, CC=cc)"
AS_IF([test -n "$unusable"],
  [AC_MSG_WARN([cannot build an MPI program with $unusable; config.log says why.
$mpi_advice])])
AS_IF([test $enable_mpi-$have_mpi = yes-no],
  [AC_MSG_ERROR([MPI was not found. Install mpich and libmpich-dev, or use --disable-mpi.
$mpi_advice])])

dnl The launcher must be of the same MPI. One of no known family, such as srun, is trusted.
if test $have_mpi = yes; then
  AC_CHECK_DECL([OPEN_MPI], [mpi_family="Open MPI" suffix=openmpi], [mpi_family=MPICH suffix=mpich],
                [#include <mpi.h>])
  launcher_family=$mpi_family
  for launcher in ${MPIEXEC:-mpiexec mpirun mpiexec.$suffix srun}; do
    command -v $launcher >/dev/null || continue
    AS_CASE([`$launcher --version 2>&1`], [*HYDRA*|*"Intel(R) MPI"*], [launcher_family=MPICH],
            [*"Open MPI"*|*OpenRTE*], [launcher_family="Open MPI"], [launcher_family=$mpi_family])
    MPIEXEC=$launcher
    test "$launcher_family" != "$mpi_family" || break
  done
  AS_IF([test "$launcher_family" != "$mpi_family"],
    [AC_MSG_ERROR([$MPICC belongs to $mpi_family and $MPIEXEC to $launcher_family. Set MPICC and MPIEXEC to a pair])])
fi
ATHENA_DEFINE([ATHENA_MPI], [test $have_mpi = yes], [1 with MPI.])
AC_DEFINE_UNQUOTED([ATHENA_MPIEXEC], ["$MPIEXEC"], [The launcher that belongs to our MPI.])

dnl ---- The compiler's flags ----

dnl ATHENA_TRY_FLAGS(VARIABLE, FLAGS, IF-NOT) adds flags that the compiler takes.
AC_DEFUN([ATHENA_TRY_FLAGS], [
  saved=$CFLAGS
  CFLAGS="$CFLAGS -Werror $2"
  AC_MSG_CHECKING([whether $CC takes $2])
  AC_LINK_IFELSE([AC_LANG_SOURCE([int main(void) { return 0; }])], [taken=yes], [taken=no])
  AC_MSG_RESULT([$taken])
  CFLAGS=$saved
  AS_IF([test $taken = yes], [$1="$$1 $2"], [$3])])

dnl Fast math is the default of icx, and a fused multiply-add would make the bits depend on the
dnl processor. The flags against them follow the user's too. clang and icx may warn of that, under a
dnl name that depends on their version.
exact_flags=
for quiet in "" " -Wno-overriding-option" " -Wno-overriding-t-option"; do
  ATHENA_TRY_FLAGS([exact_flags], [-fno-fast-math -ffp-contract=off -fno-math-errno$quiet])
  test -z "$exact_flags" || break
done
ATHENA_TRY_FLAGS([BASE_CFLAGS], [-std=gnu11$exact_flags], [exact_flags=])
AS_IF([test -z "$exact_flags"],
  [AC_MSG_ERROR([athena needs a C11 compiler that takes the flags of gcc or clang, and CFLAGS that
it takes without a warning. config.log says what went wrong])])
exact_flags=${exact_flags@%:@ }
CFLAGS=${CFLAGS:+$CFLAGS $exact_flags}

dnl Intel's sin, pow and so on round differently from the C library's.
dnl Leaving out only libimf does not do: icx would still call its sincos.
AS_CASE([`$CC -dM -E - </dev/null`], [*__INTEL_LLVM_COMPILER*],
  [ATHENA_TRY_FLAGS([BASE_CFLAGS], [-no-intel-lib],
    [AC_MSG_WARN([with Intel's maths library, results will differ from gcc's in the last bits])])])

AS_CASE([$with_cflags-$enable_sanitizers],
        [debug-*], [BASE_CFLAGS="$BASE_CFLAGS -O1 -g"],
        [*-yes], [BASE_CFLAGS="$BASE_CFLAGS -O1 -g1"],
        [profile-*], [BASE_CFLAGS="$BASE_CFLAGS -O2 -g"; KERNEL_CFLAGS=-O3],
        [BASE_CFLAGS="$BASE_CFLAGS -O2"; KERNEL_CFLAGS=-O3])
dnl At -O1, gcc 12 gives two live arrays of corner.c one place on the stack, and so a wrong result.
AS_CASE([" $BASE_CFLAGS $CFLAGS "], [*" -O "*|*" -O1 "*|*" -Og "*|*" -Os "*],
  [ATHENA_TRY_FLAGS([BASE_CFLAGS], [-fstack-reuse=none])])
AS_IF([test $enable_sanitizers = yes],
  [ATHENA_TRY_FLAGS([BASE_CFLAGS], [-fsanitize=address,undefined -fno-sanitize-recover=all],
                    [AC_MSG_ERROR([$CC has no sanitizers])])])
AS_IF([test $enable_openmp = yes],
  [ATHENA_TRY_FLAGS([BASE_CFLAGS], [-fopenmp],
    [ATHENA_TRY_FLAGS([BASE_CFLAGS], [-qopenmp], [AC_MSG_ERROR([$CC has no OpenMP])])])])
WARNING_CFLAGS="-Wall -Wextra -Wno-unused-parameter"
AS_IF([test $enable_werror = yes], [WARNING_CFLAGS="$WARNING_CFLAGS -Werror"])
AS_CASE([$with_march], [generic|scalar], [],
  [ATHENA_TRY_FLAGS([MARCH_CFLAGS], [-march=$with_march], [AS_IF([test "$with_march" != native],
    [AC_MSG_ERROR([$CC does not know --with-march=$with_march. Choose native, generic, scalar, or a name that its -march takes])])])])
ATHENA_DEFINE([ATHENA_SCALAR], [test "$with_march" = scalar], [1 for no vectors.])

macros=`$CC $CFLAGS $MARCH_CFLAGS -dM -E - </dev/null`
for feature in sse4.2 avx avx2 fma bmi2 avx512f avx512vl avx512dq avx512bw avx512vbmi; do
  AS_CASE([$macros], [*"__`echo $feature | tr a-z. A-Z_`__"*],
          [cpu_features="$cpu_features FEATURE(\"$feature\")"])
done
AC_DEFINE_UNQUOTED([ATHENA_CPU_FEATURES], [$cpu_features], [What the processor must have.])
AC_DEFINE_UNQUOTED([ATHENA_MARCH], ["$with_march"], [The processor to run on.])

AC_MSG_CHECKING([whether parts of immintrin.h can be included])
x86_parts=no
$CC $BASE_CFLAGS $MARCH_CFLAGS $CPPFLAGS $CFLAGS -Wall -Werror -fsyntax-only -x c \
  -include "$srcdir/src/base/x86.h" -include immintrin.h /dev/null 2>&AS_MESSAGE_LOG_FD && x86_parts=yes
AC_MSG_RESULT([$x86_parts])
ATHENA_DEFINE([ATHENA_X86_PARTS], [test $x86_parts = yes], [1 if base/x86.h compiles.])

dnl ---- The arithmetic, as it is with all those flags ----

dnl ATHENA_TRY_ARITHMETIC(FLAGS) sets $arithmetic to exact, to a fault, or to nothing if the program
dnl cannot run here.
AC_DEFUN([ATHENA_TRY_ARITHMETIC], [
  saved=$CFLAGS
  CFLAGS="$BASE_CFLAGS $KERNEL_CFLAGS $1 $CFLAGS"
  AC_LINK_IFELSE([AC_LANG_SOURCE([[
#include <math.h>
#include <stdio.h>
static volatile double zero = 0, three = 3, tiny = 0x1p-1022, near_one = 1 + 0x1p-30, result;
static const char *fault(void) {
  const double z = zero, t = three, n = near_one;
  if (!isnan(z / z) || !isinf(t / z)) return "assumes that there is no NaN or infinity";
  if ((n + 0x1.8p52) - 0x1.8p52 != 1) return "regroups sums, or keeps extra digits";
  result = t / 10;
  if (sizeof 0.3 != sizeof z || result != 0.3) return "rounds quotients or constants wrongly";
  result = n * n - 1;
  if (result != 0x1p-29) return "fuses products with sums, or keeps extra digits";
  result = -z;
  result = result + 0.0;
  if (1 / result < 0) return "ignores the sign of zero";
  result = tiny / 2;
  if (result * 2 != tiny) return "flushes tiny numbers to zero";
  return "exact";
}
int main(void) { return puts(fault()) < 0; }]])],
    [test $cross_compiling = yes || arithmetic=`(./conftest$EXEEXT; :) 2>&AS_MESSAGE_LOG_FD`])
  CFLAGS=$saved])

dnl The login node of a cluster may lack the instructions of --with-march.
AC_MSG_CHECKING([the arithmetic of $CC])
arithmetic=
for march_flags in "$MARCH_CFLAGS" ""; do
  ATHENA_TRY_ARITHMETIC([$march_flags])
  test -z "$arithmetic" || break
done
AS_IF([test "${arithmetic:-exact}" = exact],
  [AS_CASE([`$CC $BASE_CFLAGS $MARCH_CFLAGS $CPPFLAGS $CFLAGS -dM -E - </dev/null`],
    [*"__FAST_MATH__ 1"*|*"__FINITE_MATH_ONLY__ 1"*|*"__ASSOCIATIVE_MATH__ 1"*|*"__RECIPROCAL_MATH__ 1"*],
    [arithmetic="uses fast math"], [*"__FLT_EVAL_METHOD__ 2"*], [arithmetic="keeps extra digits"])])
AC_MSG_RESULT([${arithmetic:-cannot be run here}])
AS_IF([test "${arithmetic:-exact}" != exact],
  [AC_MSG_ERROR([$CC $arithmetic, even with $exact_flags.
athena needs IEEE arithmetic. Take the flag that causes this out of CC, CFLAGS or LDFLAGS, or choose another CC])])

dnl ---- Optional libraries ----

AC_CHECK_TOOL([PKG_CONFIG], [pkg-config], [false])

dnl ATHENA_LIBRARY(NAME, MODULES, PROLOGUE, CALL, PACKAGE, [TEST]) sets $have_NAME. It tries each
dnl pkg-config module, and then the plain library with the user's CPPFLAGS and LDFLAGS. TEST is a
dnl command that may turn down the linked program.
AC_DEFUN([ATHENA_LIBRARY], [
  AC_ARG_WITH([$1], [AS_HELP_STRING([--without-$1], [leave out $1, even if it is found])],
              [], [with_$1=auto])
  AS_CASE([$with_$1], [yes|no|auto], [],
          [AC_MSG_ERROR([--with-$1 takes yes or no. Give its folders in CPPFLAGS and LDFLAGS])])
  have_$1=no
  AC_MSG_CHECKING([for $1])
  for module in $2 ""; do
    test $with_$1 != no && test $have_$1 = no || break
    saved=$CPPFLAGS saved_libs=$LIBS
    if test -z "$module"; then
      LIBS="-l$1 $LIBS"
    elif test $cross_compiling = no && $PKG_CONFIG --exists $module; then
      CPPFLAGS="$CPPFLAGS `$PKG_CONFIG --cflags $module | sed 's/^-I/-isystem /; s/ -I/ -isystem /g'`"
      LIBS="`$PKG_CONFIG --libs $module` $LIBS"
    else
      continue
    fi
    AC_LINK_IFELSE([AC_LANG_PROGRAM([$3], [$4])], [m4_default([$6], [:]) && have_$1=yes])
    test $have_$1 = yes || CPPFLAGS=$saved LIBS=$saved_libs
  done
  AC_MSG_RESULT([$have_$1])
  AS_IF([test $with_$1-$have_$1 = yes-no], [AC_MSG_ERROR([$1 was not found. Install $5])])])

ATHENA_LIBRARY([png], [libpng], [[#include <png.h>]], [[return !png_access_version_number();]],
               [libpng-dev])
ATHENA_DEFINE([ATHENA_PNG], [test $have_png = yes], [1 with libpng.])

ATHENA_LIBRARY([fftw3], [fftw3], [[#include <fftw3.h>]], [[fftw_cleanup();]], [libfftw3-dev])
ATHENA_DEFINE([ATHENA_FFTW], [test $have_fftw3 = yes], [1 with FFTW.])
AS_IF([test $enable_fft-$have_fftw3 = yes-no], [CLASSIC_MACROS="$CLASSIC_MACROS ATHENA_NO_FFTW"])

dnl HDF5 must be parallel just if we are, and then built on our MPI.
AS_IF([test $have_mpi = no], [hdf5_modules="hdf5-serial hdf5" hdf5_package=libhdf5-dev],
      [hdf5_modules="hdf5 hdf5-$suffix" hdf5_package=libhdf5-$suffix-dev])
athena_loads_only_our_mpi() {
  test "`athena_loaded_mpis`" = "$our_mpi" && return
  hdf5_package="an HDF5 built with $MPICC: the one found belongs to another MPI"
  return 1
}
ATHENA_LIBRARY([hdf5], [$hdf5_modules], [[#include <hdf5.h>
#if ATHENA_MPI != defined(H5_HAVE_PARALLEL)
#error
#endif]], [[
#if ATHENA_MPI
MPI_Init(0, 0);
#endif
return H5open();]], [$hdf5_package], [{ test $have_mpi = no || athena_loads_only_our_mpi; }])
ATHENA_DEFINE([ATHENA_HDF5], [test $have_hdf5 = yes], [1 with HDF5.])

dnl Every object includes config.h, so a change of compiler or flags rebuilds them all.
compiler=`echo $CC $BASE_CFLAGS $KERNEL_CFLAGS $MARCH_CFLAGS $CFLAGS | tr -d '"\\\\'`
AC_DEFINE_UNQUOTED([ATHENA_COMPILER], ["$compiler"], [The compiler and its flags.])
AC_DEFINE_UNQUOTED([ATHENA_BUILD_KEY], [`echo "$macros $CPPFLAGS $WARNING_CFLAGS $LIBS" | cksum | cut -d' ' -f1`],
                   [Changes with the processor and the libraries.])

AC_ARG_VAR([PYTHON], [the Python for plots and tests])
AC_PATH_PROG([PYTHON], [python3], [python3], [/usr/bin$PATH_SEPARATOR$PATH])
AC_SUBST([BASE_CFLAGS])
AC_SUBST([KERNEL_CFLAGS])
AC_SUBST([MARCH_CFLAGS])
AC_SUBST([WARNING_CFLAGS])
AC_CONFIG_FILES([Makefile])
AC_OUTPUT

AS_IF([test $enable_single = yes], [precision=single], [precision=double])
AS_IF([test $have_mpi = yes], [mpi_summary="$mpi_family ($MPICC, $MPIEXEC)"],
      [mpi_summary="no${unusable:+ (cannot build with $unusable; see config.log)}"])
AS_IF([test $have_png = no], [have_png="no (libpng-dev)"])
AS_IF([test $have_fftw3 = no], [have_fftw3="no (libfftw3-dev)"])
AS_IF([test $have_hdf5 = no], [have_hdf5="no ($hdf5_package)"])
cat <<SUMMARY

athena $PACKAGE_VERSION is configured. Run make to build bin/athena.

  Physics    $with_eos $with_gas, $with_nscalars scalar(s), $precision precision
  Problem    $PROBLEM_NAME $PROBLEM_FILE
  Method     $with_integrator, order $with_order, $with_flux, limiter $with_limiter, H-correction $enable_h_correction
  Compiler   $compiler
  MPI        $mpi_summary
  OpenMP     $enable_openmp
  PNG        $have_png
  HDF5       $have_hdf5
  FFTW       $have_fftw3

SUMMARY
