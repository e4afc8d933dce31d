"""The alternatives that a policy may not buy, and the scenarios that a replay therefore cannot test."""

from dataclasses import replace

from pysolver.case.water import Case
from pysolver.errors import first_few

NOT_TESTED = "This is not tested, because it changes only alternatives that the replay does not buy."


def purchases_left_out(case: Case) -> list[str]:
    """Name each alternative that is left out, with the reason."""
    buyable = case.bought_in_a_replay
    left_out = [offer for offer in case.alternatives if offer not in buyable]
    sentences = []
    if metered := first_few((offer.name for offer in left_out if not offer.take_or_pay), 5):
        sentences.append(f"Nothing is bought from {metered}. To allow that, set Replay buys to yes in Settings.")
    if blocks := first_few((offer.name for offer in left_out if offer.take_or_pay), 5):
        sentences.append(f"Nothing is bought from {blocks}, because only a plan buys water that has a Take-or-pay.")
    return sentences


def differ_only_in_what_is_left_out(one: Case, other: Case) -> bool:
    def as_replayed(case: Case) -> Case:
        # A blank Gap follows the number of blocks.
        settings = replace(case.settings, gap=one.settings.gap)
        return replace(case, alternatives=tuple(case.bought_in_a_replay), settings=settings)

    return one.alternatives != other.alternatives and as_replayed(one) == as_replayed(other)
