"""Checkpoints: nodes never undo more than a given depth.

This is Bitcoin with one change. A node refuses a chain, however long, that would
undo more than depth of its blocks. So once the public branch is longer than
that, the attacker can only adopt. All nodes are taken to agree on what is final.
"""

parameters = {
    "depth": 6,  # the most blocks that a node will undo
    "gamma": 0.5,  # the share of honest power that mines on the attacker's branch in a race
    "truncation": 30,  # the length of either branch at which a fork must end
}

# The secret branch has a blocks, and the public one h. The fork is "relevant"
# just after an honest block, and "active" during a race.
fields = ["a", "h", "fork"]

def start(p):
    if p.depth < 0:
        fail("depth must be 0 or more")
    if p.gamma < 0 or p.gamma > 1:
        fail("gamma must be from 0 to 1")
    return (0, 0, "irrelevant")

def actions(p, state):
    a, h, fork = state

    # This is the whole of the new rule.
    if h > p.depth:
        return ["adopt"]

    allowed = ["adopt"] if a > 0 or h > 0 else []
    if a > h:
        allowed.append("override")
    if max(a, h) < p.truncation:
        if fork == "relevant" and a >= h and p.gamma > 0:
            allowed.append("match")
        allowed.append("wait")
    return allowed

def step(p, state, action):
    a, h, fork = state
    beta = 1 - p.alpha
    if action == "match" or (action == "wait" and fork == "active"):
        return [
            outcome((a + 1, h, "active"), p.alpha, time = 1),
            outcome((a - h, 1, "relevant"), p.gamma * beta, attacker = h, undone = h, time = 1),
            outcome((a, h + 1, "relevant"), (1 - p.gamma) * beta, time = 1),
        ]

    # First the action makes blocks final, and then a block is found.
    paid = {}
    if action == "adopt":
        a, h, paid = 0, 0, {"others": h}
    elif action == "override":
        a, h, paid = a - h - 1, 0, {"attacker": h + 1, "undone": h}
    return [
        outcome((a + 1, h, "irrelevant"), p.alpha, time = 1, **paid),
        outcome((a, h + 1, "relevant"), beta, time = 1, **paid),
    ]

def mine_honestly(p, state, actions):
    a, h = state[:2]
    if a > h:
        return "override"
    return "adopt" if h > 0 else "wait"

strategies = {"honest": mine_honestly}
