"""Fruitchains: rewards go to fruits, which outlive the blocks that carry them.

Miners find blocks and fruits. Blocks form the longest chain and earn nothing. A
fruit earns a reward once a main-chain block carries it, and any block may do so
until the fruit is timeout blocks old.
"""

parameters = {
    "gamma": 0,  # 1 if the attacker wins every tie that it answers at once, 0 if it wins none
    "timeout": 7,  # the age in blocks at which a fruit expires
    "fruits": 1.0,  # the mean number of fruits to a block
    "fruit_limit": 40,  # the number of either side's unpaid fruits at which a fork must end
    "truncation": 20,  # the length of either branch at which a fork must end
}

fields = ["a", "h", "at_stake", "pending", "fresh"]

def start(p):
    return (0, 0, 0, 0, False)

def actions(p, state):
    a, h, at_stake, pending, fresh = state
    allowed = ["adopt"]
    if a > h or fresh:
        allowed.append("override")  # publish the whole branch
    if max(a, h) < p.truncation and max(at_stake, pending) < p.fruit_limit:
        allowed.append("wait")
    return allowed

def step(p, state, action):
    a, h, at_stake, pending, _ = state
    if action == "adopt":
        return next_find(p, start(p), theirs = pending)
    if action == "override":
        # The honest fruits outlive a short fork, and expire in a long one.
        return next_find(p, start(p), own = at_stake, theirs = pending if a < p.timeout else 0, undone = h)
    return next_find(p, state)

def next_find(p, state, own = 0, theirs = 0, undone = 0):
    """Someone finds a block or a fruit. Fruits are paid 1 / fruits each, so that a block's worth is 1."""
    a, h, at_stake, pending, _ = state
    beta = 1 - p.alpha
    block, fruit = 1 / (1 + p.fruits), p.fruits / (1 + p.fruits)
    attacker, others, time = own / p.fruits, theirs / p.fruits, 1 / (1 + p.fruits)
    fresh = p.gamma == 1 and a == h + 1
    outcomes = [
        outcome((a + 1, h, at_stake, pending, False), p.alpha * block, attacker, others, undone, time),
        outcome((a, h + 1, at_stake, pending, fresh), beta * block, attacker, others, undone, time),
        outcome((a, h, at_stake, pending + 1, False), beta * fruit, attacker, others, undone, time),
    ]
    if a < p.timeout:
        attacker = (own + 1) / p.fruits  # either chain will carry the attacker's fruit
    else:
        at_stake += 1
    outcomes.append(outcome((a, h, at_stake, pending, False), p.alpha * fruit, attacker, others, undone, time))
    return outcomes

def mine_honestly(p, state, actions):
    a, h = state[:2]
    return "override" if a > h else "adopt"

strategies = {"honest": mine_honestly}

about = {
    "source": "Pass and Shi, PODC 2017, as modelled by Zhang and Preneel, S&P 2019",
    "leaves_out": """Fees and delays. The honest fruits of one fork expire all together or not at all, and the attacker
        wins every tie or none.""",
    "flatters": """The attacker can only publish its whole branch, so it never keeps a lead. It gains from forks of
        timeout blocks or more, which both the truncation and fruit_limit cut short.""",
    "parameters": {
        "gamma": {"min": 0, "max": 1},
        "timeout": {"min": 1, "max": 1000},
        "fruits": {"min": 0.001, "max": 1000},
        "fruit_limit": {"min": 1, "max": 10000, "enlarges": True},
        "truncation": {"min": 2, "max": 1000},
    },
    "fields": {
        "a": "the length of the attacker's branch",
        "h": "the length of the public branch",
        "at_stake": "the attacker's fruits that expire if it adopts",
        "pending": "the honest fruits of this fork",
        "fresh": "whether the last find was an honest block, and made a tie that the attacker would win",
    },
}
