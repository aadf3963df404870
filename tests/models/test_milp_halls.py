"""The fast MILP in halls, held to an enumeration that takes its geometry from shapely."""

import pytest
from support.cases import HALLS, case
from support.enumeration import enumerate_shop
from support.tiny_halls import tiny_hall
