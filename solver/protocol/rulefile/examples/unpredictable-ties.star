"""Unpredictable ties: all nodes settle a tie by the same fair coin.

Nodes follow the longest chain. Between two of one length all choose the same, by
a hash of both tips, so nobody knows the winner until both blocks exist. The
attacker sees the result before it publishes.
"""

parameters = {
    "truncation": 75,  # the length of either branch at which a fork must end
}

fields = ["a", "h", "wins"]

def start(p):
    return (0, 0, False)

def actions(p, state):
    a, h, wins = state
    allowed = ["adopt"] if h > 0 else []
    if a > h:
        allowed.append("override")  # publish h + 1 blocks
    if wins:
        allowed.append("match")  # publish h blocks, which win at once
    if max(a, h) < p.truncation:
        allowed.append("wait")
    return allowed

def step(p, state, action):
    a, h, wins = state
    if action == "adopt":
        return next_block(p, 0, 0, False, others = h)
    if action == "override":
        return next_block(p, a - h - 1, 0, False, attacker = h + 1, undone = h)
    if action == "match":
        return next_block(p, a - h, 0, False, attacker = h, undone = h)
    return next_block(p, a, h, wins)

def next_block(p, a, h, wins, attacker = 0, others = 0, undone = 0):
    """Either side finds a block. The coin is tossed once both branches have one at the public height."""
    beta = 1 - p.alpha
    found = toss(h, h, p.alpha) if a + 1 == h else [((a + 1, h, wins), p.alpha)]
    found += toss(a, h + 1, beta) if a > h else [((a, h + 1, False), beta)]
    return [outcome(next, probability, attacker, others, undone, time = 1) for next, probability in found]

def toss(a, h, probability):
    return [((a, h, True), probability / 2), ((a, h, False), probability / 2)]

def mine_honestly(p, state, actions):
    a, h = state[:2]
    if a > h:
        return "override"
    return "adopt" if h > 0 else "wait"

def sm1(p, state, actions):
    """Eyal and Sirer's attack: race from a tie at one block, and publish when the lead falls to one."""
    a, h = state[:2]
    if h > a:
        return "adopt"
    if a == 1 and h == 1 and "match" in actions:
        return "match"
    if a == h + 1 and h > 0:
        return "override"
    if "wait" in actions:
        return "wait"
    return "override" if a > h else "adopt"

strategies = {"honest": mine_honestly, "sm1": sm1}

about = {
    "source": "Zhang and Preneel, S&P 2019",
    "leaves_out": "Fees, delays and changes of difficulty.",
    "flatters": """An attacker who loses the toss cannot mine another block of that height for a second one.
        Near alpha = 0.5 forks outgrow the truncation.""",
    "parameters": {"truncation": {"min": 2, "max": 1000}},
    "fields": {
        "a": "the length of the attacker's branch",
        "h": "the length of the public branch",
        "wins": "whether the attacker's block of height h wins the toss against the public tip",
    },
}
