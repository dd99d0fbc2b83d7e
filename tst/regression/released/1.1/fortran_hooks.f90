! A problem file in Fortran as release 1.1 took it. It uses every hook and every procedure of the
! module athena, so it must never be edited: a release that does not take it has broken the promise.
!
! The gas is uniform. The key `hook` switches on one hook, whose effect is known exactly. Those that
! new_hooks.c has too do the same here.
module fortran_hooks
  use athena
  implicit none
  real(dp), parameter :: pi = acos(-1.0_dp)
  real(dp) :: size_of, v1, ripple, slope, spin, four_pi_G
  real(dp) :: evaluated = 0, steps_evaluated = 0
  real(dp), target :: clock(2) = 0 ! The time and the steps, as in_loop has counted them.
  integer :: seed
  type(run_facts) :: facts

contains

  type(primitive) function state(x, time) result(w)
    real(dp), intent(in) :: x(3), time
    w = primitive(d=1 + slope * x(1), v=[v1, spin * x(1), ripple * sin(2 * pi * x(1))], p=0.6_dp)
  end function

  type(primitive) function exact(x, time) result(w)
    real(dp), intent(in) :: x(3), time
    w = state(x, time)
    w%d = w%d + size_of
  end function

  type(primitive) function noisy(x, time) result(w)
    real(dp), intent(in) :: x(3), time
    w = state(x, time)
    w%d = 1 + size_of * problem_noise(x, seed, 2)
    w%b(3) = 0.5_dp
  end function

  function wavy_field(x, time)
    real(dp), intent(in) :: x(3), time
    real(dp) :: wavy_field(3)
    wavy_field = [0.0_dp, 0.0_dp, ripple * cos(2 * pi * x(1)) / (2 * pi)]
  end function

  ! ---- Forces ----

  real(dp) function potential(x)
    real(dp), intent(in) :: x(3)
    evaluated = 1
    potential = size_of * x(1)
  end function

  real(dp) function moving_potential(x, time)
    real(dp), intent(in) :: x(3), time
    moving_potential = size_of * time * x(1)
  end function

  real(dp) function bowl(x)
    real(dp), intent(in) :: x(3)
    bowl = 0.5_dp * (spin * x(1))**2
  end function

  real(dp) function orbit(radius)
    real(dp), intent(in) :: radius
    orbit = spin
  end function

  real(dp) function phi_fixed(x, time)
    real(dp), intent(in) :: x(3), time
    phi_fixed = 0.5_dp * four_pi_G * x(1)**2 + size_of * (x(1) + 1 + time)
  end function

  type(conserved) function source(x, time, w) result(rate)
    real(dp), intent(in) :: x(3), time
    type(primitive), intent(in) :: w
    rate = conserved(d=0, m=[0.0_dp, size_of * w%d, 0.0_dp], e=size_of * w%d * w%v(2))
    if (nscalars > 0) rate%s(1) = 2 * time
  end function

  ! ---- The gas ----

  real(dp) function sound_speed(x)
    real(dp), intent(in) :: x(3)
    sound_speed = sqrt(1 + size_of * x(1))
  end function

  real(dp) function pressure(d)
    real(dp), intent(in) :: d
    pressure = 0.5_dp * size_of * d**2
  end function

  real(dp) function cooling(d, p)
    real(dp), intent(in) :: d, p
    cooling = size_of * d * p
  end function

  type(transport_coefficients) function transport(grid, c)
    type(grid_block), intent(in) :: grid
    integer, intent(in) :: c(3)
    type(primitive) :: w
    w = grid_primitive(grid, c)
    transport = transport_coefficients(nu_iso=size_of * w%d, nu_aniso=0, kappa_iso=2 * size_of, &
                                       kappa_aniso=0)
  end function

  type(diffusivities) function resistivity(grid, c)
    type(grid_block), intent(in) :: grid
    integer, intent(in) :: c(3)
    resistivity = diffusivities(ohm=size_of, hall=0, ambipolar=0)
  end function

  ! ---- Dust and light ----

  subroutine change_grain(grain)
    type(dust_grain), intent(inout) :: grain
    grain%x(1) = grain%x(1) + 0.01_dp
    grain%v = [0.0_dp, size_of * grain%x(1), real(grain%id, dp)]
    grain%mass = grain%mass * merge(3, 0, grain%species == 1)
  end subroutine

  type(opacities) function opacity(d, temperature)
    real(dp), intent(in) :: d, temperature
    opacity = opacities(absorption=size_of * d, scattering=size_of * temperature)
  end function

  real(dp) function intensity(x, direction, time)
    real(dp), intent(in) :: x(3), direction(3), time
    intensity = 2 + 0.6_dp * direction(2) + slope * x(1) + time
  end function

  ! ---- Sides, beyond each of which lies dyed gas ----

  type(primitive) function dyed(x, time) result(w)
    real(dp), intent(in) :: x(3), time
    w = state(x, time)
    w%r(1) = size_of
  end function

  subroutine prescribed_side(grid, side)
    type(grid_block), intent(in) :: grid
    integer, intent(in) :: side
    call boundary_prescribe(grid, side, solution(state=dyed))
    call boundary_clear_divergence(grid, side)
  end subroutine

  subroutine written_side(grid, side)
    type(grid_block), intent(in) :: grid
    integer, intent(in) :: side
    type(box) :: cells
    integer :: i, j, k
    call boundary_apply(grid, side, 2)
    cells = boundary_cells(grid, side)
    do k = cells%lo(3), cells%hi(3)
      do j = cells%lo(2), cells%hi(2)
        do i = cells%lo(1), cells%hi(1)
          call grid_set_primitive(grid, [i, j, k], dyed(grid_centre(grid, [i, j, k]), grid%time))
        end do
      end do
    end do
  end subroutine

  ! ---- The mesh and the loop ----

  ! Level 1 for the blocks that begin at the lower x1 side.
  integer function refine(grid, cells)
    type(grid_block), intent(in) :: grid
    type(box), intent(in) :: cells
    real(dp) :: first(3)
    first = grid_centre(grid, cells%lo)
    if (first(1) > facts%xmin(1) + (facts%xmax(1) - facts%xmin(1)) / facts%nx(1)) then
      refine = verdict_coarsen
    else
      refine = merge(verdict_refine, verdict_keep, grid%level == 0)
    end if
  end function

  ! Adds to the dye, and reports the volume.
  subroutine add_dye(grids, amount)
    type(grid_block), intent(in) :: grids(:)
    real(dp), intent(in) :: amount
    real(dp), allocatable :: volumes(:)
    type(primitive) :: w
    integer :: n, i, j, k
    allocate (volumes(0))
    do n = 1, size(grids)
      do k = grids(n)%cells%lo(3), grids(n)%cells%hi(3)
        do j = grids(n)%cells%lo(2), grids(n)%cells%hi(2)
          do i = grids(n)%cells%lo(1), grids(n)%cells%hi(1)
            w = grid_primitive(grids(n), [i, j, k])
            w%r(1) = w%r(1) + amount
            call grid_set_primitive(grids(n), [i, j, k], w)
            volumes = [volumes, grid_cell_volume(grids(n), [i, j, k])]
          end do
        end do
      end do
    end do
    call say('volume', exact_sum(volumes))
  end subroutine

  subroutine dye_before(grids)
    type(grid_block), intent(in) :: grids(:)
    call add_dye(grids, size_of)
  end subroutine

  subroutine dye_in(grids)
    type(grid_block), intent(in) :: grids(:)
    call add_dye(grids, size_of * grids(1)%dt)
    clock = clock + [grids(1)%dt, 1.0_dp]
  end subroutine

  subroutine dye_after(grids)
    type(grid_block), intent(in) :: grids(:)
    call add_dye(grids, 2 * size_of)
  end subroutine

  subroutine count_step(grids)
    type(grid_block), intent(in) :: grids(:)
    steps_evaluated = steps_evaluated + evaluated
    evaluated = 0
  end subroutine

  ! ---- Outputs ----

  real(dp) function count_steps(grid, c)
    type(grid_block), intent(in) :: grid
    integer, intent(in) :: c(3)
    count_steps = steps_evaluated
  end function

  real(dp) function clock_time(grid, c)
    type(grid_block), intent(in) :: grid
    integer, intent(in) :: c(3)
    clock_time = clock(1)
  end function

  real(dp) function place(grid, c)
    type(grid_block), intent(in) :: grid
    integer, intent(in) :: c(3)
    place = dot_product(grid_centre(grid, c), [1, 10, 0])
  end function

  subroutine say(name, value)
    character(*), intent(in) :: name
    real(dp), intent(in) :: value
    character(len=24) :: text
    write (text, '(es24.16)') value
    print '(a)', 'report '//name//' = '//trim(adjustl(text))
    flush (6)
  end subroutine
end module

subroutine problem_setup(p)
  use fortran_hooks
  type(problem), intent(inout) :: p
  character(:), allocatable :: hook
  hook = key_text('hook', 'none')
  size_of = key_real('size', '0')
  v1 = key_real('v1', '0')
  ripple = key_real('ripple', default='0', range='[0, 1)')
  slope = key_real('slope', '0')
  spin = key_real('spin', '0')
  four_pi_G = key_real('four_pi_G', '0')
  seed = key_integer('seed', '7', '[0, 100]')
  facts = p%run

  p%initial%state => state
  p%grain => change_grain
  p%opacity => opacity
  p%intensity => intensity
  p%in_loop => count_step
  call add_history('evaluated', count_steps)
  call add_history('clock', clock_time)
  call add_variable('place', place)

  select case (hook)
  case ('none')
  case ('potential', 'static_potential')
    p%potential => potential
    p%static_potential = hook == 'static_potential'
  case ('moving_potential')
    p%moving_potential => moving_potential
  case ('orbit')
    p%potential => bowl
    p%orbit => orbit
  case ('phi_fixed')
    p%phi_fixed => phi_fixed
  case ('sound_speed')
    p%sound_speed => sound_speed
  case ('pressure')
    p%pressure => pressure
  case ('transport')
    p%transport => transport
  case ('cartesian')
    p%initial%cartesian = .true.
  case ('exact')
    p%exact = solution(state=exact)
    p%error_file = 'hooks-errors.dat'
  case ('source')
    p%source => source
  case ('cooling')
    p%cooling => cooling
  case ('resistivity')
    p%initial%vector_potential => wavy_field
    p%resistivity => resistivity
  case ('boundary')
    p%boundary(side_ix1)%fill => prescribed_side
    p%boundary(side_ox1)%fill => written_side
    p%boundary(side_ix2)%fill => written_side
    p%boundary(side_ox2)%fill => prescribed_side
    p%boundary(side_ix3)%fill => prescribed_side
    p%boundary(side_ox3)%fill => written_side
  case ('refine')
    p%refine => refine
  case ('loop')
    p%before_loop => dye_before
    p%in_loop => dye_in
    p%after_loop => dye_after
    p%saved => clock
  case ('noise')
    p%initial%state => noisy
    call say('ndim', real(facts%ndim, dp))
    call say('gamma', facts%gamma)
    call say('iso_csound', facts%iso_csound)
    call say('tlim', facts%tlim)
    call say('is_mhd', merge(1.0_dp, 0.0_dp, is_mhd))
    call say('is_adiabatic', merge(1.0_dp, 0.0_dp, is_adiabatic))
  case default
    call input_fail('hook', 'is not a hook')
  end select
end subroutine
