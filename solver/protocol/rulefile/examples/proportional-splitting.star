"""Proportional splitting: a contested height's reward is split by hash power.

Nodes follow the longest chain, and of two the one seen first. Miners also
publish workshares, which are easier than blocks and tell each side's hash power.
A height with rival blocks is split in that proportion, if the loser is included
less than timeout heights later, and is at most fork_window heights above its fork.
"""

parameters = {
    "gamma": 0.5,  # the share of honest power that mines on the attacker's branch in a race
    "timeout": 6,  # the depth at which an undone block can no longer be included
    "fork_window": 6,  # the most blocks of the attacker's losing branch that are paid
    "truncation": 30,  # the length of either branch at which a fork must end
}

fields = ["a", "h", "fork", "contested"]

def start(p):
    return (0, 0, "irrelevant", ())

def actions(p, state):
    a, h, fork, _ = state
    allowed = ["adopt"] if h >= max(a, 1) else []

    # "override 2" publishes h + 2 blocks.
    allowed += ["override %d" % lead for lead in range(1, min(a - h, p.timeout - 1) + 1)]
    if max(a, h) < p.truncation:
        if fork == "relevant" and a >= h and p.gamma > 0:
            allowed.append("match")
        allowed.append("wait")
    return allowed

def step(p, state, action):
    a, h, fork, contested = state
    if action == "adopt":
        # Honest blocks include every waiting rival. Each height that has one pays the attacker alpha.
        earned = p.alpha * (min(a, p.fork_window) + len(contested))
        return next_block(p, 0, 0, (), attacker = earned, others = h + len(contested) - earned)
    if action.startswith("override"):
        lead = int(action.split()[1])
        left, earned = win(p, contested, h, lead)
        return next_block(p, a - h - lead, 0, left, attacker = earned, undone = h)
    if action == "wait" and fork != "active":
        return next_block(p, a, h, contested)

    # In a race, an honest block on the attacker's branch makes h of its blocks final.
    left, earned = win(p, contested, h, 0)
    beta = 1 - p.alpha
    return [
        outcome((a + 1, h, "active", contested), p.alpha, time = 1),
        outcome((a - h, 1, "relevant", left), p.gamma * beta, attacker = earned, undone = h, time = 1),
        outcome((a, h + 1, "relevant", contested), (1 - p.gamma) * beta, time = 1),
    ]

def win(p, contested, h, lead):
    """Makes h + lead secret blocks final. Returns the depths still contested, and the pay.

    A height pays the attacker in full if it has no rival, or once the rival has timed out.
    """
    new = list(range(lead + 1, min(lead + h + 1, p.timeout)))
    old = [depth + h + lead for depth in contested if depth + h + lead < p.timeout]
    timed_out = h + len(contested) - len(new) - len(old)
    return tuple(new + old), timed_out + lead

def next_block(p, a, h, contested, attacker = 0, others = 0, undone = 0):
    """Either side finds a block, and there is no race."""
    return [
        outcome((a + 1, h, "irrelevant", contested), p.alpha, attacker, others, undone, time = 1),
        outcome((a, h + 1, "relevant", contested), 1 - p.alpha, attacker, others, undone, time = 1),
    ]

def mine_honestly(p, state, actions):
    a, h, _, _ = state
    if a > h:
        return "override 1"
    return "adopt" if h > 0 else "wait"

def sm1(p, state, actions):
    """Eyal and Sirer's attack: race from a tie at one block, and publish when the lead falls to one."""
    a, h, _, _ = state
    if h > a:
        return "adopt"
    if a == 1 and h == 1 and "match" in actions:
        return "match"
    if a == h + 1 and h > 0:
        return "override 1"
    if "wait" in actions:
        return "wait"
    return "override 1" if a > h else "adopt"

strategies = {"honest": mine_honestly, "sm1": sm1}

about = {
    "source": "Aumayr et al., arXiv:2503.10185",
    "leaves_out": """Fees, delays, changes of difficulty, and the workshares themselves: their estimate of hash power
        is taken to be exact. The attacker includes no honest rival, and has its own losing blocks included in time.
        fork_window binds only the attacker's losing branch.""",
    "flatters": """An attacker cannot bias the estimate by withholding or leaving out workshares. Honest rivals are
        paid beyond fork_window, which matters when that is small. The attacker can adopt only when it is not ahead, and
        overrides by at most timeout−1 blocks at once. It shuts rivals out by long forks, which the truncation cuts
        short when timeout is large.""",
    "parameters": {
        "gamma": {"min": 0, "max": 1},
        "timeout": {"min": 2, "enlarges": True},
        "fork_window": {"min": 0},
        "truncation": {"min": 1},
    },
    "fields": {
        "a": "the length of the attacker's branch",
        "h": "the length of the public branch",
        "fork": "relevant just after an honest block, active during a race, and else irrelevant",
        "contested": "the depths below the fork at which an undone honest block can still be included",
    },
}
