"""The model of a district as the manual writes it, in plain PuLP. Only ETc comes from the product."""

import itertools
import math
from collections import defaultdict

import numpy as np
import pulp

from tests.benchmark.baseline import Baseline, modelling_tools, value


def first_side(outcome, method):
    """The decisions of the side that the product solved first."""
    solved = outcome.lower if method == "robust" else outcome.upper
    network = solved.side.network
    point = solved.point
    canals = [(row.river, row.crop) for row in network.canals]
    levels = list(enumerate(network.levels))
    return {
        "q": dict(zip([*canals, *(row.name for row in network.fields)], point.promises.tolist(), strict=True)),
        "A": {(*key, row.name): point.allocation[k, n] for n, key in enumerate(canals) for k, row in levels},
        "y": {
            (item.crop, item.name, row.name): point.bought[k, n]
            for n, item in enumerate(network.alternatives)
            for k, row in levels
        },
    }


class DistrictBaseline(Baseline):
    is_chained = True

    def is_aquifer(self, name):
        return any(dam.river == name and dam.kind == "aquifer" for dam in self.case.reservoirs)

    def flows_on(self, river):
        return "" if self.is_aquifer(river.name) else river.flows_into

    def award_so_far(self, river, level, flows):
        """What is owed after the periods of `flows`, and the Priority of its arrears."""
        case = self.case
        volumes = [period.seconds / case.settings.volume_unit for period in case.periods]
        rows = [rule for rule in case.rules if (rule.river, rule.name) == (river, "Award")]
        priority = max(rule.priority or 0 for rule in [rule for rule in rows if not rule.when] or rows)
        in_full = shared = natural = usual = 0
        for t, flow in enumerate(flows):
            award, own_priority = self.row_in_force(river, "Award", level, t)
            priority = priority if award is None else own_priority
            if (normal := self.rule(river, "Normal flow", level, t, None)) is None:
                in_full += (award or 0) * volumes[t]
            else:
                shared += (award or 0) * volumes[t]
                natural += self.natural(river, flow)
                usual += normal * volumes[t]
        return in_full + shared * (min(1, natural / usual) if usual else 1), priority

    def row_in_force(self, river, name, level, t):
        """Its figure, and its Priority or 0. A plan knows no stages."""
        rows = {rule.when: rule for rule in self.case.rules if (rule.river, rule.name) == (river, name)}
        usual = rows[""].priority if "" in rows else None
        for when in (level, ""):
            if when in rows and rows[when].values[t] is not None:
                return rows[when].values[t], rows[when].priority or usual or 0
        return None, 0

    def rule(self, river, name, level, t, otherwise):
        figure = self.row_in_force(river, name, level, t)[0]
        return otherwise if figure is None else figure

    def share_owed(self, river, level, flows):
        """`flows` are those of each period so far."""
        normal = [self.rule(river, "Normal flow", level, t, None) for t in range(len(flows))]
        ruled = [t for t, rate in enumerate(normal) if rate is not None]
        usual = sum(normal[t] * self.case.periods[t].seconds for t in ruled) / self.case.settings.volume_unit
        if normal[-1] is None or not usual:
            return 1
        return min(1, sum(self.natural(river, flows[t]) for t in ruled) / usual)

    def lake_step(self, lake, level, t, flow, lowest, fullest):
        """The share and the volume that evaporate, and where the floor and a dam that keeps all then stand."""
        case = self.case
        (area, slope) = np.polyfit(*zip(*lake.points, strict=True), 1)[::-1]
        dam = next(row for row in case.reservoirs if row.river == lake.river)
        depth = case.periods[t].evaporation
        if area + slope * dam.dead_storage < 0:
            storages, areas = np.transpose(lake.points)
            area = 0
            slope = storages @ areas / (storages @ storages)
        rivers = {row.name: row for row in case.rivers}
        unit = case.settings.volume_unit
        below = [lake.river]
        while self.flows_on(rivers[below[-1]]):
            below.append(rivers[below[-1]].flows_into)
        rates = {
            name: self.rule(name, "Environmental flow", level, t, rivers[name].environmental_flow) for name in below
        }
        owed = {
            name: min(rate * case.periods[t].seconds / unit, self.natural(name, flow)) for name, rate in rates.items()
        }
        unstored = flow | {other.river: 0 for other in case.lakes}
        gain = max(
            0, flow[lake.river] - max(owed[lake.river], *(owed[name] - self.natural(name, unstored) for name in below))
        )
        share = min(1, 10 * depth * slope / unit)
        there = (1 - share) * fullest + max(
            gain, flow[lake.river] + self.natural(lake.river, unstored) - max(owed.values())
        )
        fixed = min(10 * depth * area / unit, there)
        floor = min(dam.dead_storage, max(0, (1 - share) * lowest - fixed + gain))
        return share, fixed, floor, min(there - fixed, self.rule(lake.river, "Most storage", level, t, dam.capacity))

    def even_out(self, problem, shares, new):
        """Raise the least share, find which cannot go above it, hold those, and go on with the rest."""
        while shares:
            trial = problem.copy()
            least = new(0, 1)
            for share in shares:
                trial += share >= least
            assert self.maximise(trial, least + 0, 0, None, new)
            floor = value(least)
            stuck = shares
            for share in shares:
                problem += share >= floor - self.margin
            while stuck and floor < 1 - 1e-7:
                trial = problem.copy()
                gains = [new(0, 1e-3) for _ in stuck]
                for share, gain in zip(stuck, gains, strict=True):
                    trial += share >= floor - self.margin + gain
                if not self.maximise(trial, pulp.lpSum(gains), 0, None, new):
                    break  # Only the solver's tolerance can make this fail, where no share has any room.
                if len(still := [share for share, gain in zip(stuck, gains, strict=True) if value(gain) < 1e-6]) == len(
                    stuck
                ):
                    break
                stuck = still
            assert stuck
            shares = [share for share in shares if not any(share is other for other in stuck)]

    def reaches(self, start, end, seen=()):
        """Within one period."""
        case = self.case
        users = {user.name: user for user in self.case.users}
        onward = [self.flows_on(river) for river in case.rivers if river.name == start]
        for canal in (canal for canal in case.canals if canal.river == start):
            onward += [intake.seeps_to for intake in case.intakes if intake.name == canal.intake]
            if users[canal.crop].return_share and users[canal.crop].return_delay[:1] != (0,):
                onward.append(users[canal.crop].returns_to)
        return start == end or any(
            self.reaches(river, end, (*seen, start)) for river in onward if river and river not in seen
        )

    def follow_chain(self, problem, built, new):
        """Each link but the last is solved, and then held by a row. False if there is no plan."""
        if built["final"]:
            for missed in built["final"]:
                missed.upBound = 0
            if not self.maximise(problem, built["benefit"], 0, None, new):
                return False
            for missed in built["final"]:
                missed.upBound = None
        for link in built["links"]:
            if isinstance(link, list):
                if not self.maximise(problem, built["benefit"], 0, None, new):
                    return False
                self.even_out(problem, link, new)
                continue
            if not self.maximise(problem, link, 0, None, new):
                return False
            if len(link):
                problem += link >= value(link) - 1e-9 * abs(value(link)) - 1e-7
        return True

    def natural(self, river, flow):
        above = (other.name for other in self.case.rivers if self.flows_on(other) == river)
        return flow[river] + sum(self.natural(name, flow) for name in above)

    def side(self, *given, **named):
        """A share that is held within the solver's own tolerance can leave no plan, so a wider margin is tried too."""
        for margin in (1e-9, 1e-8) if self.case.equal_priorities else (0,):
            self.margin = margin
            if found := self.side_once(*given, **named):
                return found
        return None

    def side_once(self, data, level, goal=None, below=None, above=None, targets=None):
        problem = pulp.LpProblem("side", pulp.LpMaximize)
        new = modelling_tools(problem, data)[0]
        level = new(0, goal[1]) if goal else level
        # Any of these may be a first side that is still to be chosen, and then goes into the same problem.
        below, above, targets = (given(problem) if callable(given) else given for given in (below, above, targets))
        built = self.build(problem, data, level, below, above, targets)
        if not (self.follow_chain(problem, built, new) and self.maximise(problem, built["benefit"], level, goal, new)):
            return None
        return {
            "benefit": value(built["benefit"]),
            "links": [list(map(value, link)) if isinstance(link, list) else value(link) for link in built["links"]],
            "level": value(level),
            "q": {key: value(item) for key, item in built["q"].items()},
            "A": {key: value(item) for key, item in built["A"].items()},
            "y": {key: round(value(item)) for key, item in built["y"].items()},
        }

    def asked_by(self, field, level, area, revenue):
        """Its water, the share of that in each period, and the cost of a missing m³, under that level's rain."""
        nets = []
        for t, (need, period) in enumerate(zip(field.needs, self.case.periods, strict=True)):
            nets.append(need.net if need else 0)
            if need and need.days:
                month = 1 if 28 <= period.days <= 31 else 30 / period.days
                rain = (level.rain[t] if level.rain else period.rain) * month
                useful = (rain * (125 - 0.2 * rain) / 125 if rain <= 250 else 125 + 0.1 * rain) / month
                nets[t] = max(0, need.etc + need.preparation + need.percolation - useful * need.days / period.days)
        hectare = 10 * sum(nets) / field.efficiency
        loss = hectare and revenue * min(1, field.ky * sum(nets) / field.etc) / hectare
        return area * hectare / self.case.settings.volume_unit, [net and net / sum(nets) for net in nets], loss

    def build(self, problem, data, level, below=None, above=None, targets=None):
        case = self.case
        first = below or above
        unit = case.settings.volume_unit
        periods = range(len(case.periods))
        targets = first["q"] if first else targets
        fields = {row.name: row for row in case.fields}
        dams = {row.river: row for row in case.reservoirs}
        rivers = {row.name: row for row in case.rivers}
        new, cost, resource = modelling_tools(problem, data)

        def nest(total, earlier):
            problem.addConstraint(total <= earlier + 1e-8 if below else total >= earlier - 1e-8)

        ranges = {
            (row.river, row.crop): (row.target.low, min(row.target.high, row.max_allocation)) for row in case.canals
        }
        ranges |= {name: (row.area.low, row.area.high) for name, row in fields.items()}
        q = targets or {key: new(*ends) for key, ends in ranges.items()}
        terms, promise, loss, share = defaultdict(list), {}, {}, {}  # The terms of Z go by crop.
        users = {row.name: row for row in case.users}
        intakes = {row.name: row for row in case.intakes}
        missed, evened = defaultdict(list), defaultdict(list)  # By Priority and place in the order, and by Priority.
        is_newer = case.settings.format_version >= 4
        lakes = {lake.river: lake for lake in case.lakes}
        owes = any(rule.name == "Required flow" and any(rule.values) for rule in case.rules)
        gives_way = self.is_chained and (owes or is_newer)
        for crop in case.crops:
            promise[crop.name] = pulp.lpSum(q[row.river, row.crop] for row in case.canals if row.crop == crop.name)
            terms[crop.name].append(data(crop.benefit, True, True) * promise[crop.name])
            loss[crop.name] = cost(crop.shortage_cost)
            share[crop.name] = crop.pattern or [period.days or 1 for period in case.periods]
        for name, row in fields.items():
            terms[name].append((data(row.revenue, True, True) - cost(row.cost)) * q[name] / unit)
        share = {name: [part and part / sum(parts) for part in parts] for name, parts in share.items()}
        days = [(t, day) for t in periods for day in range(int(case.periods[t].days or 1))]
        lands = [(set(fields), math.inf if case.settings.land is None else case.settings.land)]
        lands += [
            ({row.crop for row in case.canals if row.intake == intake.name}, intake.land) for intake in case.intakes
        ]
        for (served, land), (t, day) in itertools.product([land for land in lands if land[1] < math.inf], days):
            counts = {name: row.plantings_on(t, day) for name, row in fields.items() if name in served and not targets}
            if planted := [count * q[name] for name, count in counts.items() if count]:
                problem += pulp.lpSum(planted) <= land

        flows = {(row.river, row.level, row.period): row.flow for row in case.flows}
        totals = {}
        pooled = [*fields, *{canal.crop for canal in case.canals if canal.covers_shortage}]
        awarded = {rule.river for rule in case.rules if rule.name == "Award" and any(rule.values)}
        bought = {}
        least_promise = defaultdict(float, {name: row.area.low for name, row in fields.items()})
        for row in case.canals:
            least_promise[row.crop] += row.target.low
        for season in case.levels:
            nests = first and season.probability > 0
            for name, row in fields.items():
                promise[name], share[name], loss[name] = self.asked_by(
                    row, season, q[name], data(row.revenue, True, True)
                )
            by_hectare = {name: self.asked_by(row, season, 1, 0)[0] for name, row in fields.items()}
            costs = defaultdict(list)
            given = {row.name: [] for row in case.users}
            pumped = defaultdict(list)
            gained, at_intake = defaultdict(list), defaultdict(list)  # By river or intake, and period.
            for canal in case.canals:
                peaks = [canal.peak_flow * (period.seconds or 1) / unit for period in case.periods]
                amounts = [new(0, peak if math.isfinite(peak) else None) for peak in peaks]
                total = totals[canal.river, canal.crop, season.name] = pulp.lpSum(amounts)
                intake = intakes.get(canal.intake)
                user = users[canal.crop]
                efficiency = min(1.0, resource((intake and intake.efficiency) or rivers[canal.river].efficiency))
                for t, amount in enumerate(amounts):
                    gained[canal.river, t].append(-amount / efficiency)
                    at_intake[canal.intake, t].append(amount / efficiency)
                    if intake and intake.seeps_to:
                        late = self.reaches(intake.seeps_to, canal.river)
                        gained[intake.seeps_to, t + late].append(amount / efficiency - amount)
                    for lag, part in enumerate(user.return_delay or [1]) if user.returns_to else ():
                        late = lag or self.reaches(user.returns_to, canal.river)
                        gained[user.returns_to, t + late].append(user.return_share * part * amount)
                (pumped if self.is_aquifer(canal.river) else given)[canal.crop].append(amounts)
                if (dam := dams.get(canal.river)) and dam.capacity > dam.dead_storage:
                    depth = (dam.capacity - dam.initial_storage) / (dam.capacity - dam.dead_storage)
                    costs[canal.crop].append(dam.cost_when_empty * depth * total / efficiency)
                if canal.crop not in fields and not canal.covers_shortage:
                    problem += total <= q[canal.river, canal.crop]
                    if nests and canal.crop not in pooled:
                        nest(total, first["A"][canal.river, canal.crop, season.name])
                if math.isfinite(canal.capacity.low):
                    problem += total <= resource(canal.capacity)
                costs[canal.crop].append(
                    (cost(canal.allocation_cost) + cost(rivers[canal.river].transport_cost)) * total
                )
            for name, intake in intakes.items():
                amounts = [pulp.lpSum(at_intake[name, t]) for t in periods]
                peaks = [intake.peak_flow * (period.seconds or 1) / unit for period in case.periods]
                for amount, most in zip([*amounts, pulp.lpSum(amounts)], [*peaks, intake.capacity], strict=True):
                    if len(amount) and math.isfinite(most):
                        problem += amount <= most
            for name in pooled if nests else ():
                if keys := [(row.river, name, season.name) for row in case.canals if row.crop == name]:
                    nest(pulp.lpSum(totals[key] for key in keys), sum(first["A"][key] for key in keys))

            covered = {row.name: [] for row in case.users}
            for row in case.alternatives:
                key = row.crop, row.name, season.name
                y = bought.setdefault(key, new(0, 1, "Integer"))
                used = new()
                paid = new()
                problem += used <= resource(row.volume) * y
                problem += paid >= used
                problem += paid >= row.take_or_pay * cost(row.volume) * y
                if nests and row.take_or_pay:
                    problem += y >= first["y"][key] if below else y <= first["y"][key]
                costs[row.crop].append(cost(row.cost) * paid)
                covered[row.crop].append(used)
            for crop in case.users:
                name = crop.name
                worst = new()
                topped_up, unmet = ([new() for _ in periods] for _ in range(2))
                problem += pulp.lpSum(topped_up) == pulp.lpSum(covered[name])
                supply = min([1, *(cut.supply for cut in case.cuts if name in cut.users and cut.when == season.name)])
                floor = 1 / max(1, sum(part > 0 for part in share[name]))
                for t, part in enumerate(share[name]):
                    brought = pulp.lpSum(amounts[t] for amounts in given[name])
                    from_wells = pulp.lpSum(amounts[t] for amounts in pumped[name])
                    problem += brought + from_wells + topped_up[t] + unmet[t] == part * promise[name]
                    problem += unmet[t] <= max(part, floor) * worst
                    problem += unmet[t] <= (1 - min(crop.minimum_supply, supply)) * part * promise[name]
                    if supply < 1 and given[name]:
                        problem += brought <= supply * part * promise[name]
                    if crop.priority in case.equal_priorities and self.is_chained and season.probability:
                        wanted = part * (
                            least_promise[name] * by_hectare[name] if name in fields else least_promise[name]
                        )
                        evened[crop.priority] += [brought / wanted] if wanted and given[name] else []
                costs[name].append(
                    loss[name] * ((1 - crop.timing_weight) * pulp.lpSum(unmet) + crop.timing_weight * worst)
                )

            stored = {name: dam.initial_storage for name, dam in dams.items()}
            lowest = {name: dam.dead_storage for name, dam in dams.items()}
            fullest = dict(stored)
            so_far = []
            passed = defaultdict(list)
            for t, period in enumerate(case.periods):
                outflow = {name: new() for name in rivers}
                high, low = (
                    {name: getattr(flows[name, season.name, period.name], end) for name in rivers}
                    for end in ("high", "low")
                )
                if isinstance(level, float):
                    so_far.append({name: high[name] - level * (high[name] - low[name]) for name in rivers})
                drained = {
                    name: (1 - (1 - dam.drainage) ** (period.days / 365)) * (stored[name] - dam.dead_storage)
                    for name, dam in dams.items()
                    if dam.drainage
                }
                for name, river in rivers.items():
                    left = high[name] - level * (high[name] - low[name]) - outflow[name]
                    left += pulp.lpSum(outflow[other.name] for other in case.rivers if self.flows_on(other) == name)
                    left += pulp.lpSum(drained[other] for other in drained if rivers[other].flows_into == name)
                    left -= drained.get(name, 0)
                    left += pulp.lpSum(gained[name, t])
                    if dam := dams.get(name):
                        live = (dam.capacity - dam.dead_storage) * unit
                        lost = min(1, 10 * period.evaporation * dam.surface_area / live) if live else 0
                        fixed = -lost * dam.dead_storage
                        if name in lakes:
                            step = self.lake_step(lakes[name], season.name, t, so_far[t], lowest[name], fullest[name])
                            lost, fixed, lowest[name], fullest[name] = step
                        left += stored[name] - lost * stored[name] - fixed
                        stored[name] = new(lowest[name], self.rule(name, "Most storage", season.name, t, dam.capacity))
                        if price := self.rule(name, "Power price", season.name, t, dam.power_price) * dam.head:
                            flow = dam.turbine_flow * (period.seconds or 1) / unit
                            problem += (turbined := new(0, flow if math.isfinite(flow) else None)) <= outflow[name]
                            costs[None].append(-price * 2.725e-6 * dam.turbine_efficiency * turbined)
                    owed = period.seconds / unit * (self.share_owed(name, season.name, so_far) if so_far else 1)
                    soft = ("Required flow", 1, outflow, owed), ("Least storage", 3, stored, 1)
                    for rule, place, volumes, factor in soft if self.is_chained else ():
                        least, priority = self.row_in_force(name, rule, season.name, t)
                        if least and (season.probability or not priority):
                            missed[priority, place].append(miss := new())
                            problem += volumes[name] + miss >= least * factor
                    passed[name].append(outflow[name])
                    if name in awarded and self.is_chained:
                        due, priority = self.award_so_far(name, season.name, so_far)
                        if season.probability or not priority:
                            missed[priority, 1.5].append(arrears := new())
                            problem += pulp.lpSum(passed[name]) + arrears >= due
                    problem += left == stored.get(name, 0)
                    wanted = self.rule(name, "Environmental flow", season.name, t, river.environmental_flow)
                    wanted *= period.seconds / unit
                    most, least = (min(wanted, self.natural(name, flow)) for flow in (high, low))
                    problem += outflow[name] >= most - level * (most - least)
            for name, dam in dams.items():
                if dam.final_storage > dam.dead_storage:
                    missed[0, 2].append(miss := new(0, None if gives_way else 0))
                    problem += stored[name] + miss >= dam.final_storage
                costs[None].append(-dam.carry_over_value * (stored[name] - dam.initial_storage))
            for name, terms_of_kind in costs.items():
                terms[name].append(-season.probability * pulp.lpSum(terms_of_kind))

        ranks = sorted({user.priority or math.inf for user in case.users})
        links = {where: -pulp.lpSum(amounts) for where, amounts in missed.items() if self.is_chained}
        links |= {(rank, 4): shares for rank, shares in evened.items()}
        for rank in ranks[:-1] if self.is_chained else ():
            links[rank, 5] = pulp.lpSum(terms[user.name] for user in case.users if user.priority == rank)
        return {
            "benefit": pulp.lpSum(terms.values()),
            "q": q,
            "A": totals,
            "y": bought,
            "links": [links[where] for where in sorted(links) if where[0] <= ranks[-1]],
            "final": missed[0, 2] if gives_way and not is_newer else [],
        }


class TiedBaseline(DistrictBaseline):
    """The second side may also choose among the first side's optima, with the first side's purchases held."""

    def __init__(self, case):
        super().__init__(case)
        if case.is_ranked:  # A link that is reached only within the usual tolerance cannot be held by the next.
            self.options = {"mip_feasibility_tolerance": 1e-9, "primal_feasibility_tolerance": 1e-9, "presolve": "off"}

    def second(self, first, own_data, solve, where):
        blocks = {(row.crop, row.name) for row in self.case.alternatives if row.take_or_pay}

        def any_optimum(problem):
            built = self.build(problem, *own_data)
            for key, bought in built["y"].items():
                if key[:2] in blocks:
                    problem += bought == first["y"][key]
            for link, reached in zip(built["links"], first["links"], strict=True):
                for part, least in zip(link, reached, strict=True) if isinstance(link, list) else [(link, reached)]:
                    if len(part):
                        problem += part >= least - 3e-9 * abs(least) - 3e-7
            problem += built["benefit"] >= first["benefit"] - 1e-10 * abs(first["benefit"]) - 1e-7
            return built | {"y": first["y"]}

        nested = solve(**{where: any_optimum})
        return nested if nested[0] else solve(targets=lambda problem: any_optimum(problem)["q"])
