"""A state that is read into a dict, and actions that are looked up in one."""

parameters = {"gamma": 0.5, "truncation": 12}
fields = ["a", "h", "fork"]

def decode(state):
    return dict(zip(fields, state))

def encode(s, **changes):
    s = dict(s, **changes)
    return tuple([s[name] for name in fields])

def mine(p, s, **pay):
    pay.setdefault("time", 1)
    chances = {"a": p.alpha, "h": 1 - p.alpha}
    return [
        outcome(encode(s, fork = "relevant" if who == "h" else "irrelevant", **{who: s[who] + 1}), chance, **pay)
        for who, chance in chances.items()
    ]

def adopt(p, s):
    lost = s["h"]
    s.update(a = 0, h = 0)
    return mine(p, s, others = lost)

def override(p, s):
    shown = s["h"] + 1
    s["a"] -= shown
    return mine(p, s | {"h": 0}, attacker = shown, undone = shown - 1)

MOVES = {"adopt": adopt, "override": override, "wait": mine}
ALLOWED = {
    "adopt": lambda p, a, h, **_: h > 0,
    "override": lambda p, a, h, **_: a > h,
    "wait": lambda p, a, h, fork: max(a, h) < p.truncation,
}

def start(p):
    return encode({name: 0 for name in fields}, fork = "irrelevant")

def actions(p, state):
    return [name for name in sorted(MOVES.keys()) if ALLOWED[name](p, **decode(state))]

def step(p, state, action):
    return MOVES[action](p, decode(state))
