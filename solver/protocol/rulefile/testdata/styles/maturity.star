"""Reorg tax: a chain that displaces k or more blocks forfeits part of its reward."""

parameters = {
    "k": 3,  # depth from which a reorganisation is taxed
    "tax": 0.5,  # share of the reward that is burnt
    "gamma": 0.5,  # share that follows the attacker in a tie
    "truncation": 16,  # longest fork
}
fields = ["a", "h", "fork"]

def unpack(state):
    return dict(zip(fields, state))

def pack(s, **changes):
    d = s | changes
    return tuple([d[f] for f in fields])

def net(p, blocks, *, undone=0):
    return blocks * (1 - p.tax) if undone >= p.k else blocks

def mine(p, s, weight=1.0, **rewards):
    return [
        outcome(pack(s, a=s["a"] + 1, fork="no"), weight * p.alpha, time=1, **rewards),
        outcome(pack(s, h=s["h"] + 1, fork="can"), weight * (1 - p.alpha), time=1, **rewards),
    ]

def start(p):
    return pack({}, a=0, h=0, fork="no")

def actions(p, state):
    s = unpack(state)
    room = max(s["a"], s["h"]) < p.truncation
    ok = {
        "adopt": s["h"] > 0,
        "override": s["a"] > s["h"],
        "match": room and s["fork"] == "can" and 0 < s["h"] and s["h"] <= s["a"],
        "wait": room,
    }
    return [name for name, allowed in ok.items() if allowed]

def step(p, state, action):
    s = unpack(state)
    a, h = s["a"], s["h"]
    if action == "adopt":
        return mine(p, s | dict(a=0, h=0), others=h)
    if action == "override":
        t = dict(s)
        t.update(a=a - h - 1, h=0)
        pay = dict(attacker=net(p, h + 1, undone=h), undone=h)
        return mine(p, t, **pay)
    if action == "match" or s.get("fork") == "race":
        return [
            outcome(pack(s, a=a + 1, fork="race"), probability=p.alpha, time=1),
            outcome(next=pack(s, a=a - h, h=1, fork="can"), probability=p.gamma * (1 - p.alpha), attacker=net(p, h, undone=h), undone=h, time=1),
            outcome(pack(s, h=h + 1, fork="can"), (1 - p.gamma) * (1 - p.alpha), time=1),
        ]
    return mine(p, s)

def fair(p, state, actions):
    s = unpack(state)
    return "adopt" if s["h"] > s["a"] else "override" if s["a"] > s["h"] else "wait"

def sm1(p, state, actions):
    s = unpack(state)
    a, h = s["a"], s["h"]
    if h > a: want = "adopt"
    elif a == h and h == 1: want = "match"
    elif a == h + 1 and h > 0: want = "override"
    else: want = "wait"
    return [x for x in [want, "wait", "override", "adopt"] if x in actions][0]

strategies = dict(honest=fair, sm1=sm1)
about = dict(
    source="Newcomer, 2026",
    leaves_out="Fees and delay.",
    flatters="Nodes agree on how deep a reorganisation was.",
    parameters=dict(k=dict(min=1), tax=dict(min=0, max=1), gamma=dict(min=0, max=1), truncation=dict(min=2, enlarges=True)),
    fields=dict(a="secret length", h="public length", fork="whether a tie is possible"),
)
