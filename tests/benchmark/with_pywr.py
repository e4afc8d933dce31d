"""The standard policy on one dam, by Pywr: JSON in, JSON out. Pywr is GPL, so this runs in a Python of its own."""

import json
import sys
import time

import numpy as np
from pywr.core import Input, Model, Output, Storage
from pywr.parameters import ArrayIndexedParameter, Parameter
from pywr.recorders import NumpyArrayNodeRecorder, NumpyArrayStorageRecorder


class Evaporation(Parameter):
    def __init__(self, model, dam, shares):
        super().__init__(model)
        self.dam = dam
        self.shares = shares

    def value(self, timestep, scenario):
        return self.shares[timestep.index] * (self.dam.volume[0] - self.dam.min_volume)


def simulate(system):
    """A step is a day to Pywr, so that its rates are our volumes."""
    model = Model(start="2000-01-01", end=str(np.datetime64("2000-01-01") + len(system["flow"]) - 1))

    def series(values):
        return ArrayIndexedParameter(model, np.array(values, dtype=float))

    dam = Storage(
        model, "dam", max_volume=system["full"], min_volume=system["dead"], initial_volume=system["start"], cost=-0.1
    )
    flow = series(system["flow"])
    Input(model, "river", min_flow=flow, max_flow=flow).connect(dam)
    dam.connect(Output(model, "spill"))
    if any(system["evaporation"]):
        dam.connect(Output(model, "evaporation", max_flow=Evaporation(model, dam, system["evaporation"]), cost=-1000))
        dam.connect(
            Output(model, "environment", max_flow=series(np.minimum(system["environment"], system["flow"])), cost=-500)
        )
    given = []
    for number, user in enumerate(system["users"]):
        dam.connect(node := Output(model, f"user {number}", max_flow=series(user["demand"]), cost=-user["worth"]))
        given.append(NumpyArrayNodeRecorder(model, node))
    stored = NumpyArrayStorageRecorder(model, dam)
    model.run()
    return {"given": [recorder.data[:, 0].tolist() for recorder in given], "storage": stored.data[:, 0].tolist()}


if __name__ == "__main__":
    system = json.load(sys.stdin)
    seconds = []
    for _ in range(5):
        started = time.perf_counter()
        answer = simulate(system)
        seconds.append(time.perf_counter() - started)
    print(json.dumps(answer | {"seconds": min(seconds)}))
