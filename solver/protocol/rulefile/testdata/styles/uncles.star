"""Uncles: the attacker's orphaned first block earns a reward if it is cited within a window."""

parameters = {"window": 3, "uncle_reward": 0.5, "policy": "flat", "truncation": 8}
fields = ("a", "h", "pending")

def age(pending, n, window):
    return set([d + n for d in pending if d + n <= window])

def key(a, h, pending):
    return (a, h, tuple(sorted(pending)))

def start(p):
    if p.window <= 0: fail("window must be positive")
    return key(0, 0, set())

def actions(p, state):
    a, h, pending = state
    acts = set(["publish:{}".format(n) for n in range(h + 1, a + 1)])
    acts |= set(["adopt:%d" % h]) if h else set()
    if max(a, h) < p.truncation:
        acts.add("wait")
    return sorted(acts, key=lambda s: (s.split(":")[0], len(s), s))

def pay(p, d):
    return p.uncle_reward if p.policy.lower().startswith("flat") else (8 - d) / 8

def step(p, state, action):
    a, h, pending = state
    pending = set(pending)
    verb, _, arg = action.partition(":")
    if verb == "wait":
        return [outcome(key(a + da, h + 1 - da, pending), q, time=1) for da, q in {1: p.alpha, 0: 1 - p.alpha}.items()]
    n = int(arg)
    if verb == "adopt":
        fresh = set([0]) if a else set()
        return [outcome(key(0, 0, age(pending.union(fresh), n, p.window)), 1, others=n)]
    cited = sorted(pending)[:2]
    left = pending - set(cited)
    return [outcome(key(a - n, 0, age(left, n, p.window)), 1, attacker=n + sum([pay(p, d) for d in cited]), undone=h)]

def be_honest(p, state, actions):
    by_verb = {x.split(":")[0]: x for x in actions}
    return by_verb.get("publish") or by_verb.get("adopt") or "wait"

strategies = {"honest": be_honest}
about = {"source": "After Ethereum", "parameters": {"policy": {"words": ["flat", "sliding"]}, "window": {"min": 1, "max": 7, "enlarges": True}}}
