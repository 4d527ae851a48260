"""Delay penalty (as in Horizen): a late branch must be longer by a penalty that grows with the depth."""

parameters = {
    "k": 3,  # depth at which the penalty begins
    "shape": "linear",  # how it grows
    "rational": False,  # whether ties go to the attacker half of the time
    "truncation": 20,  # longest fork
}
fields = ["a", "h"]

def shifted(f):
    def g(p, h):
        return f(h - p.k + 1) if h >= p.k else 0
    return g

SHAPES = {name: shifted(f) for name, f in [
    ("linear", lambda d: d),
    ("square", lambda d: d * (d + 1) // 2),
    ("log", lambda d: int(math.log(d) / math.log(2)) + 1),
]}

def need(p, h):
    return h + 1 + SHAPES[p.shape](p, h)

MOVES = [
    ("adopt", lambda p, a, h: h > 0, lambda p, a, h: [((0, 0), 1, 0, h, 0, 0)]),
    ("override", lambda p, a, h: a >= need(p, h), lambda p, a, h: [((a - need(p, h), 0), 1, need(p, h), 0, h, 0)]),
    ("wait", lambda p, a, h: all([x < p.truncation for x in (a, h)]), lambda p, a, h: [(s, q, 0, 0, 0, 1) for s, q in zip([(a + 1, h), (a, h + 1)], [p.alpha, 1 - p.alpha])]),
    ("flip", lambda p, a, h: all([p.rational, a == h, h > 0, h < p.k]), lambda p, a, h: [((0, 0), .5, a, 0, h, 0), ((0, 0), .5, 0, h, 0, 0)]),
]
INDEX = {m[0]: i for i, m in enumerate(MOVES)}

def start(p):
    return (0, 0)

def actions(p, state):
    return [name for name, guard, _ in MOVES if guard(p, *state)]

def step(p, state, action):
    outs = []
    total = 0
    def emit(*row):
        outs.append(outcome(*row))
    for row in reversed(MOVES[INDEX[action]][-1](p, *state)):
        emit(*row)
    return outs

def prefer(*order):
    return lambda p, s, acts: min(acts, key=lambda x: list(order).index(x) if x in order else float("inf"))

def stubborn(lag):
    def play(p, s, acts):
        a, h = s
        if any([h > a + lag, acts == ["adopt"]]):
            return "adopt"
        if "override" in acts and (h > 0 or "wait" not in acts):
            return "override"
        return prefer("wait", "adopt")(p, s, acts)
    return play

strategies = {"honest": prefer("override", "adopt", "wait")}
for lag in range(2):
    strategies["trail-%d" % lag] = stubborn(lag)

about = {"source": "Garoffolo et al., 2018", "flatters": "Nodes that were offline cannot see the delay.", "parameters": {"shape": {"words": SHAPES.keys()}, "k": {"min": 1}}}
