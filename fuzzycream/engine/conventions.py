"""The numbers on which the plain evaluator and the kernels must agree."""

TIE = 1e-12  # heights this close, relatively, count as equal
CURVE_ROUNDING = 4e-16  # along one curve only these do, or a sigmoid's top would start early
SAME_POINT = 1e-9  # places this close, as shares of an output's range, are one
# Under probor, a joined set rounds to 1 wherever one of its sets is about as high as this.
NEARLY_ONE = 1 - 1e-7
# A segment is a plateau if it reaches the top at these fractions of its length. Its very ends will
# not do, because a very low clip meets its set within rounding of 0.
PLATEAU_PROBES = (0.5, 1e-4, 1 - 1e-4)
# A Sugeno term is multiplied by this, so that w × z keeps its digits however weak w is.
GAIN = 2.0**200
