"""Lucky blocks: a block whose hash is very low weighs more. The heaviest chain wins."""

parameters = {"bonus": 2, "luck": 0.25, "truncation": 5}
fields = ["secret", "public"]

def weight(chain):
    if not chain:
        return 0
    (w, _), rest = chain[0], chain[1:]
    return w + weight(tuple(rest))

def owned(chain, who):
    return len([b for b in chain if b[1] == who])

def shortest_winner(chain, target, n=1):
    if n > len(chain):
        return None
    return n if weight(chain[:n]) > target else shortest_winner(chain, target, n + 1)

def start(p):
    return ((), ())

def actions(p, state):
    secret, public = state
    acts = ()
    if public:
        acts += ("adopt",)
    if shortest_winner(secret, weight(public)) != None:
        acts += ("override",)
    if len(secret) < p.truncation and len(public) < p.truncation:
        acts += ("wait",)
    return acts

def step(p, state, action):
    secret, public = state
    if action == "adopt":
        return [outcome(start(p), 1, others=owned(public, "H"))]
    elif action == "override":
        n = shortest_winner(secret, weight(public))
        return [outcome((secret[n:], public[:0]), 1, attacker=owned(secret[:n][::-1], "A"), undone=len(public))]
    res = []
    for w, q in ((1, 1 - p.luck), (p.bonus, p.luck)):
        res += [outcome((secret + ((w, "A"),), public), p.alpha * q, time=1),
                outcome((secret, public + ((w, "H"),)), (1 - p.alpha) * q, time=1)]
    return res

strategies = {"honest": lambda p, s, acts: "override" if "override" in acts else "adopt" if s[1] else "wait"}
