"""What differs between logistic, linear, Cox and ordinal regression, outside the kernels."""

from ssray.families.cox import COX_FAMILY
from ssray.families.family import Family
from ssray.families.gaussian import GAUSSIAN_FAMILY
from ssray.families.logistic import LOGISTIC_FAMILY
from ssray.families.ordinal import ORDINAL_FAMILY
from ssray.kernels.sample import Sample

_BY_CODE = {
    family.code: family for family in (LOGISTIC_FAMILY, GAUSSIAN_FAMILY, COX_FAMILY, ORDINAL_FAMILY)
}


def family_of(sample: Sample) -> Family:
    return _BY_CODE[sample.family]
