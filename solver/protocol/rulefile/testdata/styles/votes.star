"""Parallel proof of work: a block needs k votes. The attacker withholds whole rounds."""


parameters = {"k": 4, "quorum": 0.5, "truncation": 24}
fields = ["a", "h"]

def binom(n, i, q):
    return math.comb(n, i) * pow(q, i) * pow(1 - q, n - i)

def blocks(p, votes):
    full, rest = divmod(votes, p.k)
    return full + int(rest >= round(p.quorum * p.k) and rest > 0)

def start(p):
    return 0, 0

def needed(p, a, h):
    n = 1
    while True:
        if n > a:
            return 0
        if blocks(p, n) > blocks(p, h):
            break
        n += 1
    return n

def actions(p, state):
    a, h = state
    acts = []
    if a + h > 0:
        acts.append("merge")
    if needed(p, a, h):
        acts.append("override")
    if max(a, h) + p.k <= p.truncation:
        acts.append("wait")
    return acts

def step(p, state, action):
    a, h = state
    if action == "merge":
        mine = a if a + h <= p.k else 0
        return [outcome((0, 0), 1, attacker=mine / p.k, others=h / p.k)]
    if action == "override":
        n = needed(p, a, h)
        return [outcome((a - n, 0), 1, attacker=n / p.k, undone=math.ceil(h / p.k))]
    out, i, left = [], 0, 1.0
    while i < p.k:
        q = binom(p.k, i, p.alpha)
        out.append(outcome((a + i, h + p.k - i), q, time=1))
        left -= q
        i += 1
    out.append(outcome((a + p.k, h), left, time=1))
    return out

strategies = {"honest": lambda p, s, acts: "merge" if "merge" in acts else "wait"}
