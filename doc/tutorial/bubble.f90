! A hot bubble that rises through an atmosphere of uniform temperature. The ground is at x2 = 0.
module bubble
  use athena
  implicit none
  real(dp) :: gravity, height, radius, heat

contains

  real(dp) function potential(x)
    real(dp), intent(in) :: x(3)
    potential = gravity * x(2)
  end function

  type(primitive) function atmosphere(x, time) result(w)
    real(dp), intent(in) :: x(3), time
    w%p = exp(-potential(x))
    w%d = w%p
  end function

  type(primitive) function atmosphere_with_bubble(x, time) result(w)
    real(dp), intent(in) :: x(3), time
    real(dp) :: r
    r = hypot(x(1), x(2) - height) / radius
    w = atmosphere(x, time)
    w%d = w%d / (1 + heat * exp(-r**4.0_dp))
  end function

  subroutine open_sky(grid, side)
    type(grid_block), intent(in) :: grid
    integer, intent(in) :: side
    call boundary_prescribe(grid, side, solution(state=atmosphere))
  end subroutine

  real(dp) function temperature(grid, c)
    type(grid_block), intent(in) :: grid
    integer, intent(in) :: c(3)
    type(primitive) :: w
    w = grid_primitive(grid, c)
    temperature = w%p / w%d
  end function
end module

subroutine problem_setup(p)
  use bubble
  type(problem), intent(inout) :: p
  gravity = key_real('gravity', '1', '[0, inf)')
  height = key_real('height', range='(0, inf)')
  radius = key_real('radius', range='(0, inf)')
  heat = key_real('heat', '1', '(-1, inf)')
  p%initial%state => atmosphere_with_bubble
  p%potential => potential
  p%static_potential = .true.
  p%boundary(side_ox2)%fill => open_sky
  call add_variable('T', temperature)
  call add_history('T', temperature)
end subroutine
