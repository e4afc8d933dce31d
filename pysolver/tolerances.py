"""Every tolerance, by name. Each is a share of the figure that it is used with, unless its comment says otherwise."""

# Of arithmetic alone, with no solver.
LAST_DIGIT = 2e-15
FLOAT_NOISE = 1e-12
SUM_NOISE = 1e-11  # of the terms of a long sum, which is all that a float holds of a huge one

# Of a solver's answer.
ROUNDING = 1e-9  # A smaller volume or difference is the solver's rounding.
ALIKE = 1e-7  # Figures from two solves that are this near are the same.
NEGLIGIBLE = 1e-6  # A smaller shortage, loss or miss is not reported.
CHECK_TOLERANCE = 1e-5  # of a typical promise: an answer may miss a constraint by this much
SLACK = CHECK_TOLERANCE / 10  # A bound that carries an earlier answer's rounding gives way by this much.
DUST = 10 * CHECK_TOLERANCE  # A smaller volume needs no reason.
CBC_LOG_ROUNDING = 5e-6  # CBC's log gives its bound to six digits.
WORTH_SAYING = 1e-3  # A smaller effect is not worth a sentence.

# In a scaled matrix, whose numbers are near 1.
PRICE_NOISE = 1e-14  # of the largest cost
LEAST_PRICE = 1e-7  # A smaller price is the engine's rounding.
FEASIBILITY = 1e-6  # A row may be missed by this much.
RESOLUTION = 1e-6  # An engine cannot tell objectives apart that are this near.
CBC_INCREMENT = 1e-7  # CBC passes over any plan that is better by less than this.
AT_A_BOUND = 1e-5  # A point this near to a bound is at it. That is well inside what the check allows.

# Of the satisfaction λ, which runs from 0 to 1.
SMALLEST_STEP = 1e-7

# Of typed figures.
SAME_UNIT = 1e-5  # Two units whose sizes are this near are one, such as the acre-foot typed to six digits.
