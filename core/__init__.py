"""Conic map projections and their distortion, with numpy alone.

The names below are the public interface. The modules of this package are private.
"""

from .api import Projection, projection
from .deformation import Deformation
from .distortion import Distortion
from .errors import DefinitionError

__all__ = ["DefinitionError", "Deformation", "Distortion", "Projection", "projection"]
