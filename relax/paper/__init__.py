"""The bounds of Fekete and Schepers' paper, by their names there."""

from relax.paper.earlier import martello_pisinger_vigo, martello_vigo
from relax.paper.lemmas import ScaleBound, clique_sizes, l_2d, l_3d, l_obpp, l_spp

__all__ = ["ScaleBound", "clique_sizes", "l_2d", "l_3d", "l_obpp", "l_spp", "martello_pisinger_vigo", "martello_vigo"]
