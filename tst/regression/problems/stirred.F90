! The problem of stirred.c, with keys and a checkpoint besides.
#ifndef FRICTION
#define FRICTION 0.5_dp
#endif
module stirred
  use athena
  implicit none
  real(dp), target :: fed(1) = 0

contains

  type(primitive) function state(x, time)
    real(dp), intent(in) :: x(3), time
    state = primitive(d=1 + (0.25_dp * x(1)) * x(2), v=[0.5, 0.25, 0.0], p=1)
  end function

  function loop(x, time)
    real(dp), intent(in) :: x(3), time
    real(dp) :: loop(3)
    loop = [0.0_dp, 0.0_dp, max(0.0625_dp - (x(1)**2 + x(2)**2), 0.0_dp)]
  end function

  real(dp) function pull(x, time)
    real(dp), intent(in) :: x(3), time
    pull = (time * x(1)) * x(1)
  end function

  type(conserved) function drag(x, time, w)
    real(dp), intent(in) :: x(3), time
    type(primitive), intent(in) :: w
    drag%m(1) = (-FRICTION * w%d) * w%v(1)
  end function

  real(dp) function cooling(d, p)
    real(dp), intent(in) :: d, p
    cooling = (0.5_dp * d) * p
  end function

  type(transport_coefficients) function transport(grid, c)
    type(grid_block), intent(in) :: grid
    integer, intent(in) :: c(3)
    type(primitive) :: w
    w = grid_primitive(grid, c)
    transport = transport_coefficients(nu_iso=0.001_dp * w%d, kappa_iso=0.002_dp)
  end function

  type(diffusivities) function resistivity(grid, c)
    type(grid_block), intent(in) :: grid
    integer, intent(in) :: c(3)
    real(dp) :: x(3)
    x = grid_centre(grid, c)
    resistivity%ohm = 0.001_dp * (1 + x(2))
  end function

  integer function refine(grid, cells)
    type(grid_block), intent(in) :: grid
    type(box), intent(in) :: cells
    real(dp) :: corner(3)
    corner = grid_centre(grid, cells%hi)
    refine = merge(verdict_refine, verdict_keep, all(corner(1:2) < 0))
  end function

  subroutine wall(grid, side)
    type(grid_block), intent(in) :: grid
    integer, intent(in) :: side
    call boundary_apply(grid, side, 5)
  end subroutine

  subroutine feed(grids)
    type(grid_block), intent(in) :: grids(:)
    real(dp), allocatable :: masses(:)
    type(primitive) :: w
    integer :: n, i, j
    allocate (masses(0))
    do n = 1, size(grids)
      do j = grids(n)%cells%lo(2), grids(n)%cells%hi(2)
        do i = grids(n)%cells%lo(1), grids(n)%cells%hi(1)
          w = grid_primitive(grids(n), [i, j, 0])
          w%d = w%d + 0.001_dp * fed(1)
          call grid_set_primitive(grids(n), [i, j, 0], w)
          masses = [masses, w%d * grid_cell_volume(grids(n), [i, j, 0])]
        end do
      end do
    end do
    fed = fed + exact_sum(masses)
  end subroutine

  real(dp) function so_far(grid, c)
    type(grid_block), intent(in) :: grid
    integer, intent(in) :: c(3)
    so_far = fed(1)
  end function
end module

subroutine problem_setup(p)
  use stirred
  type(problem), intent(inout) :: p
  if (key_integer('loops', '1', '[0, 2]') == 2) call input_fail('loops', 'is one too many')
  if (key_text('start', 'given', 'given|none') == 'none') return
  p%initial = solution(state, loop)
  p%moving_potential => pull
  p%source => drag
  p%cooling => cooling
  p%transport => transport
  p%resistivity => resistivity
  p%refine => refine
  p%boundary(side_ix2)%fill => wall
  p%boundary(side_ox2)%fill => wall
  p%in_loop => feed
  p%saved => fed
  call add_history('fed', so_far)
end subroutine
