! The hooks of a problem file in Fortran, as functions with the arguments of problem.h.
module athena_calls
  use iso_c_binding
  use athena
  implicit none
  private

  type(problem), target :: own

  type, bind(c) :: c_vector
    real(dp) :: c(3)
  end type

  type, bind(c) :: c_index
    integer(c_int) :: n(3)
  end type

  interface
    subroutine problem_setup(p)
      import
      type(problem), intent(inout) :: p
    end subroutine

    ! These are in adapter.c.
    type(grid_block) function view(grid) bind(c, name='fortran_view')
      import
      type(c_ptr), value :: grid
    end function
    integer(c_int) function count_grids(mesh) bind(c, name='fortran_count_grids')
      import
      type(c_ptr), value :: mesh
    end function
    type(grid_block) function view_of(mesh, n) bind(c, name='fortran_view_of')
      import
      type(c_ptr), value :: mesh
      integer(c_int), value :: n
    end function
    subroutine c_offer(name, hook) bind(c, name='fortran_offer')
      import
      character(kind=c_char), intent(in) :: name(*)
      type(c_funptr), value :: hook
    end subroutine
    subroutine c_note(flags, error_file, saved, count) bind(c, name='fortran_note')
      import
      logical(c_bool), intent(in) :: flags(3)
      character(kind=c_char), intent(in) :: error_file(*)
      type(c_ptr), value :: saved
      integer(c_int), value :: count
    end subroutine
  end interface

contains

  subroutine offer(name, is_given, hook)
    character(*), intent(in) :: name
    logical, intent(in) :: is_given
    type(c_funptr), intent(in) :: hook
    if (is_given) call c_offer(name//c_null_char, hook)
  end subroutine

  subroutine set_up(facts) bind(c, name='fortran_set_up')
    type(run_facts), intent(in) :: facts
    type(c_ptr) :: saved
    integer :: side, count
    own%run = facts
    call problem_setup(own)
    call offer('initial.state', associated(own%initial%state), c_funloc(initial_state))
    call offer('initial.vector_potential', associated(own%initial%vector_potential), &
               c_funloc(initial_potential))
    call offer('exact.state', associated(own%exact%state), c_funloc(exact_state))
    call offer('exact.vector_potential', associated(own%exact%vector_potential), &
               c_funloc(exact_potential))
    do side = side_ix1, side_ox3
      call offer('boundary['//achar(iachar('0') + side)//']', associated(own%boundary(side)%fill), &
                 c_funloc(boundary))
    end do
    call offer('potential', associated(own%potential), c_funloc(potential))
    call offer('moving_potential', associated(own%moving_potential), c_funloc(moving_potential))
    call offer('sound_speed', associated(own%sound_speed), c_funloc(sound_speed))
    call offer('phi_fixed', associated(own%phi_fixed), c_funloc(phi_fixed))
    call offer('pressure', associated(own%pressure), c_funloc(pressure))
    call offer('orbit', associated(own%orbit), c_funloc(orbit))
    call offer('source', associated(own%source), c_funloc(source))
    call offer('cooling', associated(own%cooling), c_funloc(cooling))
    call offer('resistivity', associated(own%resistivity), c_funloc(resistivity))
    call offer('transport', associated(own%transport), c_funloc(transport))
    call offer('opacity', associated(own%opacity), c_funloc(opacity))
    call offer('intensity', associated(own%intensity), c_funloc(intensity))
    call offer('grain', associated(own%grain), c_funloc(grain))
    call offer('refine', associated(own%refine), c_funloc(refine))
    call offer('before_loop', associated(own%before_loop), c_funloc(before_loop))
    call offer('in_loop', associated(own%in_loop), c_funloc(in_loop))
    call offer('after_loop', associated(own%after_loop), c_funloc(after_loop))
    saved = c_null_ptr
    count = 0
    if (associated(own%saved)) count = size(own%saved)
    if (count > 0) then
      if (.not. is_contiguous(own%saved)) error stop 'p%saved must be a whole array'
      saved = c_loc(own%saved)
    end if
    call c_note(logical([own%static_potential, own%initial%cartesian, own%exact%cartesian], &
                        c_bool), trim(own%error_file)//c_null_char, saved, count)
  end subroutine

  ! For boundary_prescribe, `data` is the solution.
  type(primitive) function given_state(data, x, time) bind(c, name='fortran_given_state')
    type(c_ptr), value :: data
    type(c_vector), value :: x
    real(dp), value :: time
    type(solution), pointer :: given
    call c_f_pointer(data, given)
    given_state = given%state(x%c, time)
  end function

  type(c_vector) function given_potential(data, x, time) bind(c, name='fortran_given_potential')
    type(c_ptr), value :: data
    type(c_vector), value :: x
    real(dp), value :: time
    type(solution), pointer :: given
    call c_f_pointer(data, given)
    given_potential%c = given%vector_potential(x%c, time)
  end function

  real(dp) function variable(data, grid, c) bind(c, name='fortran_variable')
    type(c_ptr), value :: data, grid
    type(c_index), value :: c
    type(variable_hook), pointer :: hook
    call c_f_pointer(data, hook)
    variable = hook%value(view(grid), c%n)
  end function

  type(primitive) function initial_state(data, x, time) bind(c, name='fortran_initial_state')
    type(c_ptr), value :: data
    type(c_vector), value :: x
    real(dp), value :: time
    initial_state = own%initial%state(x%c, time)
  end function

  type(c_vector) function initial_potential(data, x, time) bind(c, name='fortran_initial_potential')
    type(c_ptr), value :: data
    type(c_vector), value :: x
    real(dp), value :: time
    initial_potential%c = own%initial%vector_potential(x%c, time)
  end function

  type(primitive) function exact_state(data, x, time) bind(c, name='fortran_exact_state')
    type(c_ptr), value :: data
    type(c_vector), value :: x
    real(dp), value :: time
    exact_state = own%exact%state(x%c, time)
  end function

  type(c_vector) function exact_potential(data, x, time) bind(c, name='fortran_exact_potential')
    type(c_ptr), value :: data
    type(c_vector), value :: x
    real(dp), value :: time
    exact_potential%c = own%exact%vector_potential(x%c, time)
  end function

  subroutine boundary(data, grid, side) bind(c, name='fortran_boundary')
    type(c_ptr), value :: data, grid
    integer(c_int), value :: side
    call own%boundary(side)%fill(view(grid), side)
  end subroutine

  real(dp) function potential(data, x) bind(c, name='fortran_potential')
    type(c_ptr), value :: data
    type(c_vector), value :: x
    potential = own%potential(x%c)
  end function

  real(dp) function moving_potential(data, x, time) bind(c, name='fortran_moving_potential')
    type(c_ptr), value :: data
    type(c_vector), value :: x
    real(dp), value :: time
    moving_potential = own%moving_potential(x%c, time)
  end function

  real(dp) function sound_speed(data, x) bind(c, name='fortran_sound_speed')
    type(c_ptr), value :: data
    type(c_vector), value :: x
    sound_speed = own%sound_speed(x%c)
  end function

  real(dp) function phi_fixed(data, x, time) bind(c, name='fortran_phi_fixed')
    type(c_ptr), value :: data
    type(c_vector), value :: x
    real(dp), value :: time
    phi_fixed = own%phi_fixed(x%c, time)
  end function

  real(dp) function pressure(data, d) bind(c, name='fortran_pressure')
    type(c_ptr), value :: data
    real(dp), value :: d
    pressure = own%pressure(d)
  end function

  real(dp) function orbit(data, radius) bind(c, name='fortran_orbit')
    type(c_ptr), value :: data
    real(dp), value :: radius
    orbit = own%orbit(radius)
  end function

  type(conserved) function source(data, x, time, w) bind(c, name='fortran_source')
    type(c_ptr), value :: data
    type(c_vector), value :: x
    real(dp), value :: time
    type(primitive), value :: w
    source = own%source(x%c, time, w)
  end function

  real(dp) function cooling(data, d, p) bind(c, name='fortran_cooling')
    type(c_ptr), value :: data
    real(dp), value :: d, p
    cooling = own%cooling(d, p)
  end function

  type(diffusivities) function resistivity(data, grid, c) bind(c, name='fortran_resistivity')
    type(c_ptr), value :: data, grid
    type(c_index), value :: c
    resistivity = own%resistivity(view(grid), c%n)
  end function

  type(transport_coefficients) function transport(data, grid, c) bind(c, name='fortran_transport')
    type(c_ptr), value :: data, grid
    type(c_index), value :: c
    transport = own%transport(view(grid), c%n)
  end function

  type(opacities) function opacity(data, d, temperature) bind(c, name='fortran_opacity')
    type(c_ptr), value :: data
    real(dp), value :: d, temperature
    opacity = own%opacity(d, temperature)
  end function

  real(dp) function intensity(data, x, direction, time) bind(c, name='fortran_intensity')
    type(c_ptr), value :: data
    type(c_vector), value :: x, direction
    real(dp), value :: time
    intensity = own%intensity(x%c, direction%c, time)
  end function

  subroutine grain(data, one) bind(c, name='fortran_grain')
    type(c_ptr), value :: data
    type(dust_grain), intent(inout) :: one
    call own%grain(one)
  end subroutine

  integer(c_int) function refine(data, grid, cells) bind(c, name='fortran_refine')
    type(c_ptr), value :: data, grid
    type(box), value :: cells
    refine = own%refine(view(grid), box(cells%lo, cells%hi - 1))
  end function

  function grids_of(mesh) result(grids)
    type(c_ptr), intent(in) :: mesh
    type(grid_block), allocatable :: grids(:)
    integer :: n
    grids = [(view_of(mesh, n), n=0, count_grids(mesh) - 1)]
  end function

  subroutine before_loop(data, mesh) bind(c, name='fortran_before_loop')
    type(c_ptr), value :: data, mesh
    call own%before_loop(grids_of(mesh))
  end subroutine

  subroutine in_loop(data, mesh) bind(c, name='fortran_in_loop')
    type(c_ptr), value :: data, mesh
    call own%in_loop(grids_of(mesh))
  end subroutine

  subroutine after_loop(data, mesh) bind(c, name='fortran_after_loop')
    type(c_ptr), value :: data, mesh
    call own%after_loop(grids_of(mesh))
  end subroutine
end module
