"""The ends of a loop's bracket: its limits, where the residual has a value there.

Towards a limit where it has none, or an infinite one, the search walks out from the start in
growing strides until the sign changes. From a place without a value it comes back by halves.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from headloss.symbolic.definition.tree import all_of, any_of, Node

from .iterate import Steps, times
from .products import double
from .program import Assign, FALSE, NAN, Repeat, Statement
from .search import opposite
from .unknowns import add, size_of, sub, Unknown, where

_MOST_TRIES, _TRIES_WRITTEN_OUT = 120, 12
_LOOKED_AROUND = double(200)  # a stride by which a second root on the other side would be seen
_FURTHEST = double(1e150)
_ZERO, _ONE, _TWO = map(double, (0, 1, 2))
_not, _finite = partial(Node, "not"), partial(Node, "finite")


@dataclass(frozen=True)
class Side:
    place: Node  # the furthest with a value
    value: Node
    bound: Node  # the limit, or a nearer place without a value; NaN if there is none
    stride: Node  # 0 until the limit itself is tried, and 1 once it only halves
    ended: Node


def walked_out(
    steps: Steps,
    own: Unknown,
    inner: Node,
    scale: Node,
    residual_at_x: Callable[[list[Statement]], Node],
    block: list[Statement],
) -> tuple[Side, Side]:
    """The first pass tries `inner`, and each other one a place on one side."""
    loop: list[Statement] = []
    x, now = own.x, partial(steps.estimate, loop)

    def put(target: Node, value: Node) -> None:
        loop.append(Assign(target.text, value, estimate=True))

    def side(word: str, limit: Node | None) -> Side:
        starts = {
            "": inner,
            "at_": NAN,
            "beyond_": limit or NAN,
            "stride_": _ZERO if limit else _TWO,
            "done_": FALSE,
        }
        return Side(*(steps.estimate(block, role + word, value) for role, value in starts.items()))

    low, high = sides = side("lowest", own.low), side("highest", own.high)
    begun, upper = (steps.estimate(block, role, FALSE) for role in ("begun", "upper"))
    put(upper, all_of([begun, _not(high.ended), any_of([_not(upper), low.ended])]))
    place, bound, stride = (
        now(role, where(upper, getattr(high, role), getattr(low, role)))
        for role in ("place", "bound", "stride")
    )
    on_the_limit = now("on_the_limit", all_of([begun, Node("lt", stride, _ONE)]))
    nearer = add(bound, Node("div", sub(place, bound), Node("max", stride, _TWO)))
    further = add(place, times(where(upper, scale, Node("neg", scale)), stride))
    put(x, where(begun, where(on_the_limit, bound, where(_finite(bound), nearer, further)), inner))
    residual = now("residual", residual_at_x(loop))
    valued = now("valued", _finite(residual))
    # After a long stride a zero may be mere cancellation, so it goes on to a change of sign.
    signed = any_of([_not(begun), Node("le", stride, _ONE), Node("gt", size_of(residual), _ZERO)])
    taken = now("taken", all_of([valued, signed]))
    moved = all_of(
        [Node("gt", size_of(sub(x, place)), _ZERO), _not(Node("le", size_of(sub(x, bound)), _ZERO))]
    )
    stuck = now(
        "stuck", any_of([all_of([_not(on_the_limit), _not(moved)]), Node("gt", stride, _FURTHEST)])
    )
    for each, turn in ((low, all_of([begun, _not(upper)])), (high, upper)):
        known = now("known", _finite(each.value))
        lost = now("lost", all_of([turn, known, _not(valued), _not(on_the_limit)]))
        # A side that has no value yet starts from the other's, and turns back towards the start.
        borrowed = now("borrowed", all_of([taken, begun, _not(turn), _not(known)]))
        arrived = any_of(
            [all_of([taken, any_of([on_the_limit, opposite(each.value, residual)])]), stuck]
        )
        put(each.ended, any_of([each.ended, all_of([turn, arrived])]))
        kept = now("kept", all_of([taken, any_of([turn, _not(known)])]))
        put(each.place, where(kept, x, each.place))
        put(each.value, where(kept, residual, each.value))
        put(
            each.bound,
            where(
                lost,
                x,
                where(all_of([borrowed, Node("gt", each.stride, _ZERO)]), inner, each.bound),
            ),
        )
        longer = where(on_the_limit, _TWO, times(stride, stride))
        put(
            each.stride,
            where(
                any_of([lost, all_of([borrowed, Node("gt", each.stride, _ZERO)])]),
                _ONE,
                where(turn, longer, each.stride),
            ),
        )
    crosses = now("crossed", opposite(low.value, high.value))
    for each in sides:
        looked = any_of([Node("gt", each.stride, _LOOKED_AROUND), Node("eq", each.stride, _ONE)])
        put(each.ended, any_of([each.ended, all_of([crosses, looked])]))
    put(begun, Node("true"))
    done = now("walked", all_of([low.ended, high.ended]))
    block.append(Repeat(done, tuple(loop), _MOST_TRIES, _TRIES_WRITTEN_OUT))
    return sides
