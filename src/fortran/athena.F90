! The one module that a problem file in Fortran uses. It mirrors src/prob/problem.h, which says what
! each hook must do. The file defines
!
!   subroutine problem_setup(p)
!     use athena
!     type(problem), intent(inout) :: p
!
! which reads the keys and points the hooks of `p` at its own procedures. Only `state` is needed.
#include "config.h"
module athena
  use iso_c_binding
  implicit none
  private

  integer, parameter, public :: dp = c_double, nscalars = NSCALARS
  logical, parameter, public :: is_mhd = HAS_FIELD == 1, is_adiabatic = HAS_ENERGY == 1
  integer, parameter, public :: side_ix1 = 0, side_ox1 = 1, side_ix2 = 2, side_ox2 = 3, &
                                side_ix3 = 4, side_ox3 = 5
  integer, parameter, public :: verdict_coarsen = -1, verdict_keep = 0, verdict_refine = 1

  type, bind(c), public :: primitive
    real(dp) :: d = 0, v(3) = 0, p = 0, b(3) = 0, r(max(nscalars, 1)) = 0
  end type

  type, bind(c), public :: conserved
    real(dp) :: d = 0, m(3) = 0, e = 0, b(3) = 0, s(max(nscalars, 1)) = 0
  end type

  type, bind(c), public :: diffusivities
    real(dp) :: ohm = 0, hall = 0, ambipolar = 0
  end type

  type, bind(c), public :: transport_coefficients
    real(dp) :: nu_iso = 0, nu_aniso = 0, kappa_iso = 0, kappa_aniso = 0
  end type

  type, bind(c), public :: opacities
    real(dp) :: absorption = 0, scattering = 0
  end type

  type, bind(c), public :: dust_grain
    integer(c_int64_t) :: id
    integer(c_int) :: species ! From 0.
    real(dp) :: x(3), v(3), mass
  end type

  ! Cells from lo to hi, both included.
  type, bind(c), public :: box
    integer(c_int) :: lo(3), hi(3)
  end type

  type, bind(c), public :: grid_block
    type(c_ptr) :: handle
    type(box) :: cells ! The active ones.
    integer(c_int) :: level
    real(dp) :: time, dt
  end type

  ! What problem_setup may look at.
  type, bind(c), public :: run_facts
    integer(c_int) :: ndim, nx(3)
    real(dp) :: xmin(3), xmax(3), gamma, iso_csound, tlim
  end type

  abstract interface
    type(primitive) function state_function(x, time)
      import
      real(dp), intent(in) :: x(3), time
    end function
    function vector_function(x, time)
      import
      real(dp), intent(in) :: x(3), time
      real(dp) :: vector_function(3)
    end function
    real(dp) function of_place(x)
      import
      real(dp), intent(in) :: x(3)
    end function
    real(dp) function of_place_and_time(x, time)
      import
      real(dp), intent(in) :: x(3), time
    end function
    real(dp) function of_number(x)
      import
      real(dp), intent(in) :: x
    end function
    real(dp) function cooling_function(d, p)
      import
      real(dp), intent(in) :: d, p
    end function
    type(conserved) function source_function(x, time, w)
      import
      real(dp), intent(in) :: x(3), time
      type(primitive), intent(in) :: w
    end function
    type(opacities) function opacity_function(d, temperature)
      import
      real(dp), intent(in) :: d, temperature
    end function
    real(dp) function intensity_function(x, direction, time)
      import
      real(dp), intent(in) :: x(3), direction(3), time
    end function
    real(dp) function cell_function(grid, c)
      import
      type(grid_block), intent(in) :: grid
      integer, intent(in) :: c(3)
    end function
    type(diffusivities) function resistivity_function(grid, c)
      import
      type(grid_block), intent(in) :: grid
      integer, intent(in) :: c(3)
    end function
    type(transport_coefficients) function transport_function(grid, c)
      import
      type(grid_block), intent(in) :: grid
      integer, intent(in) :: c(3)
    end function
    integer function refine_function(grid, cells)
      import
      type(grid_block), intent(in) :: grid
      type(box), intent(in) :: cells
    end function
    subroutine boundary_routine(grid, side)
      import
      type(grid_block), intent(in) :: grid
      integer, intent(in) :: side
    end subroutine
    subroutine grain_routine(grain)
      import
      type(dust_grain), intent(inout) :: grain
    end subroutine
    subroutine loop_routine(grids)
      import
      type(grid_block), intent(in) :: grids(:) ! This rank's.
    end subroutine
  end interface

  type, public :: solution
    procedure(state_function), pointer, nopass :: state => null()
    procedure(vector_function), pointer, nopass :: vector_potential => null()
    logical :: cartesian = .false.
  end type

  type, public :: side_hook
    procedure(boundary_routine), pointer, nopass :: fill => null()
  end type

  type, public :: variable_hook
    procedure(cell_function), pointer, nopass :: value => null()
  end type

  type, public :: problem
    type(run_facts) :: run
    type(solution) :: initial, exact
    character(len=256) :: error_file = 'errors.dat'
    type(side_hook) :: boundary(side_ix1:side_ox3)
    logical :: static_potential = .false.
    procedure(of_place), pointer, nopass :: potential => null(), sound_speed => null()
    procedure(of_place_and_time), pointer, nopass :: moving_potential => null(), phi_fixed => null()
    procedure(of_number), pointer, nopass :: pressure => null(), orbit => null()
    procedure(source_function), pointer, nopass :: source => null()
    procedure(cooling_function), pointer, nopass :: cooling => null()
    procedure(resistivity_function), pointer, nopass :: resistivity => null()
    procedure(transport_function), pointer, nopass :: transport => null()
    procedure(opacity_function), pointer, nopass :: opacity => null()
    procedure(intensity_function), pointer, nopass :: intensity => null()
    procedure(grain_routine), pointer, nopass :: grain => null()
    procedure(refine_function), pointer, nopass :: refine => null()
    procedure(loop_routine), pointer, nopass :: before_loop => null(), in_loop => null(), &
                                                after_loop => null()
    real(dp), pointer :: saved(:) => null() ! A checkpoint keeps these. Ranks must agree on them.
  end type

  ! These are in adapter.c.
  interface
    type(primitive) function grid_primitive(grid, c) bind(c, name='fortran_primitive')
      import
      type(grid_block), intent(in) :: grid
      integer(c_int), intent(in) :: c(3)
    end function
    subroutine grid_set_primitive(grid, c, w) bind(c, name='fortran_set_primitive')
      import
      type(grid_block), intent(in) :: grid
      integer(c_int), intent(in) :: c(3)
      type(primitive), intent(in) :: w ! Its field must be that of the faces.
    end subroutine
    real(dp) function grid_cell_volume(grid, c) bind(c, name='fortran_cell_volume')
      import
      type(grid_block), intent(in) :: grid
      integer(c_int), intent(in) :: c(3)
    end function
    type(box) function boundary_cells(grid, side) bind(c, name='fortran_boundary_cells')
      import
      type(grid_block), intent(in) :: grid
      integer(c_int), value :: side
    end function
    ! The kind is one of the flags of the input: 1, 2, 5 or 7.
    subroutine boundary_apply(grid, side, kind) bind(c, name='fortran_boundary_apply')
      import
      type(grid_block), intent(in) :: grid
      integer(c_int), value :: side, kind
    end subroutine
    subroutine boundary_clear_divergence(grid, side) bind(c, name='fortran_clear_divergence')
      import
      type(grid_block), intent(in) :: grid
      integer(c_int), value :: side
    end subroutine
    real(dp) function problem_noise(x, seed, draw) bind(c, name='fortran_noise')
      import
      real(dp), intent(in) :: x(3)
      integer(c_int), value :: seed, draw
    end function

    subroutine c_centre(grid, c, x) bind(c, name='fortran_centre')
      import
      type(grid_block), intent(in) :: grid
      integer(c_int), intent(in) :: c(3)
      real(dp), intent(out) :: x(3)
    end subroutine
    subroutine c_prescribe(grid, side, given, has_potential, cartesian) &
      bind(c, name='fortran_prescribe')
      import
      type(grid_block), intent(in) :: grid
      integer(c_int), value :: side
      type(c_ptr), value :: given
      logical(c_bool), value :: has_potential, cartesian
    end subroutine
    real(dp) function c_number(name, fallback, range, whole) bind(c, name='fortran_number')
      import
      character(kind=c_char), intent(in) :: name(*), fallback(*), range(*)
      logical(c_bool), value :: whole
    end function
    subroutine c_text(name, fallback, range, text, length) bind(c, name='fortran_text')
      import
      character(kind=c_char), intent(in) :: name(*), fallback(*), range(*)
      character(kind=c_char), intent(out) :: text(*)
      integer(c_int), value :: length
    end subroutine
    subroutine c_fail(name, why) bind(c, name='fortran_fail')
      import
      character(kind=c_char), intent(in) :: name(*), why(*)
    end subroutine
    subroutine c_add(name, hook, is_history) bind(c, name='fortran_add_variable')
      import
      character(kind=c_char), intent(in) :: name(*)
      type(c_ptr), value :: hook
      logical(c_bool), value :: is_history
    end subroutine
    real(dp) function c_sum(terms, count) bind(c, name='fortran_exact_sum')
      import
      real(dp), intent(in) :: terms(*)
      integer(c_int), value :: count
    end function
  end interface

  public :: key_real, key_integer, key_text, input_fail, add_variable, add_history, exact_sum
  public :: grid_centre, grid_primitive, grid_set_primitive, grid_cell_volume, problem_noise
  public :: boundary_cells, boundary_prescribe, boundary_apply, boundary_clear_divergence

contains

  function for_c(text)
    character(*), intent(in), optional :: text
    character(:), allocatable :: for_c
    for_c = c_null_char
    if (present(text)) for_c = trim(text)//c_null_char
  end function

  ! A key of <problem>, for problem_setup. The default is as a user would type it, and without one
  ! the key is required. The range is like '(0, inf)', or for a text 'left|right'.
  real(dp) function key_real(name, default, range)
    character(*), intent(in) :: name
    character(*), intent(in), optional :: default, range
    key_real = c_number(for_c(name), for_c(default), for_c(range), .false._c_bool)
  end function

  integer function key_integer(name, default, range)
    character(*), intent(in) :: name
    character(*), intent(in), optional :: default, range
    key_integer = nint(c_number(for_c(name), for_c(default), for_c(range), .true._c_bool))
  end function

  function key_text(name, default, range)
    character(*), intent(in) :: name
    character(*), intent(in), optional :: default, range
    character(:), allocatable :: key_text
    character(len=4096) :: text
    character(:), allocatable :: fallback
    fallback = for_c(default)
    if (present(default) .and. len(fallback) == 1) fallback = ' '//fallback ! Empty means required.
    call c_text(for_c(name), fallback, for_c(range), text, len(text))
    key_text = trim(text)
  end function

  ! Refuses a key of <problem>, and ends the run.
  subroutine input_fail(name, why)
    character(*), intent(in) :: name, why
    call c_fail(for_c(name), for_c(why))
  end subroutine

  subroutine add(name, value, is_history)
    character(*), intent(in) :: name
    procedure(cell_function) :: value
    logical(c_bool), intent(in) :: is_history
    type(variable_hook), pointer :: hook
    allocate (hook)
    hook%value => value
    call c_add(for_c(name), c_loc(hook), is_history)
  end subroutine

  ! A choice for an output's `out`.
  subroutine add_variable(name, value)
    character(*), intent(in) :: name
    procedure(cell_function) :: value
    call add(name, value, .false._c_bool)
  end subroutine

  ! A column of the history: the mean over the domain.
  subroutine add_history(name, value)
    character(*), intent(in) :: name
    procedure(cell_function) :: value
    call add(name, value, .true._c_bool)
  end subroutine

  ! Of the terms of all ranks, which all call it. It does not depend on how they are shared out.
  real(dp) function exact_sum(terms)
    real(dp), intent(in) :: terms(:)
    exact_sum = c_sum(terms, size(terms))
  end function

  function grid_centre(grid, c) result(x)
    type(grid_block), intent(in) :: grid
    integer, intent(in) :: c(3)
    real(dp) :: x(3)
    call c_centre(grid, c, x)
  end function

  subroutine boundary_prescribe(grid, side, given)
    type(grid_block), intent(in) :: grid
    integer, intent(in) :: side
    type(solution), intent(in), target :: given
    call c_prescribe(grid, side, c_loc(given), &
                     logical(associated(given%vector_potential), c_bool), &
                     logical(given%cartesian, c_bool))
  end subroutine
end module
