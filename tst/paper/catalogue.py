"""Every figure, by the paper's number."""

from . import flows_2d, flows_3d, refined, tubes, waves

FIGURES = dict(sorted((figure.number, figure)
                      for module in (waves, tubes, flows_2d, refined, flows_3d)
                      for figure in module.FIGURES))
