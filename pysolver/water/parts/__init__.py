"""The parts of a district. Each module here is one, and is found by being here.

A part has a function `declare(model)`, which gives its variables, its rows, its terms in other parts' rows and what it
earns or costs. It may also have a function `links(side, options)`, which gives its steps in the order of things.
"""
