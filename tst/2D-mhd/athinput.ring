<comment>
problem = A hot arc that spreads along circular field lines
source  = Sharma & Hammett (2007)
config  = --with-gas=mhd --with-eos=adiabatic

<job>
problem     = ring
problem_id  = Ring
num_domains = 1

<time>
cour_no = 0.4
tlim    = 2e-8  # their time of 200, at a diffusivity of 0.01
nlim    = -1

<domain1>
level  = 0
Nx1    = 50
x1min  = -1.0
x1max  = 1.0
bc_ix1 = 2  # outflow
bc_ox1 = 2
Nx2    = 50
x2min  = -1.0
x2max  = 1.0
bc_ix2 = 2
bc_ox2 = 2
Nx3    = 1
x3min  = -0.5
x3max  = 0.5

<problem>
gamma = 1.6666666666666667
cold  = 10.0
hot   = 12.0

<physics>
kappa_aniso = 1.5e8  # so fast that the gas has no time to move

<output1>
out_fmt = hst
dt      = 2e-10

<output2>
out_fmt = vtk
out     = prim
dt      = 5e-09
