"""The parts of a district. Each module here is one, and is found by being here.

Only `declare` is needed. Whatever takes a decision works with no solver, from the manual's equations.

    declare(model)            its variables, its rows, its terms in other parts' rows, and what it earns or costs
    links(side, options)      its steps in the order of things
    STOCKS                    what it remembers from one period to the next
    inflow(side, decision)    the water that it adds to each river, by level, period and river
    money(side, decision)     what it earns at each level, apart from the users' own benefits
    most_earned(side)         a bound on that, if it can be positive
    excess(audit)             by how much a decision breaks each of its equations
    results(side, decision)   its rows on Report, Replay, Comparison and This month
"""
