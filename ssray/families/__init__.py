"""What differs between logistic regression, least squares and Cox regression, outside kernels."""

from ssray.families.cox import COX_FAMILY
from ssray.families.family import Family
from ssray.families.gaussian import GAUSSIAN_FAMILY
from ssray.families.logistic import LOGISTIC_FAMILY
from ssray.kernels.sample import Sample

_BY_CODE = {family.code: family for family in (LOGISTIC_FAMILY, GAUSSIAN_FAMILY, COX_FAMILY)}


def family_of(sample: Sample) -> Family:
    return _BY_CODE[sample.family]
