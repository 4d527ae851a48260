"""Reward splitting: rival blocks of one height share its reward.

A block may include an undone block as an uncle, until that is timeout deep.
Each height's reward is split evenly between its main-chain block and its uncles.
The attacker includes no honest uncle, and shows its own losing blocks in time.
"""

parameters = {
    "gamma": 0.5,  # the share of honest power that mines on the attacker's branch in a race
    "timeout": 6,  # the depth at which an undone block can no longer become an uncle
    "truncation": 30,  # the length of either branch at which a fork must end
}

# A state can hold a tuple. Here it is the depths below the fork, in order, at
# which the attacker undid an honest block that can still become an uncle.
# Keep such a set sorted, or one state will be listed many times.
fields = ["a", "h", "fork", "contested"]

def start(p):
    return (0, 0, "irrelevant", ())

def actions(p, state):
    a, h, fork, _ = state
    allowed = ["adopt"] if h >= max(a, 1) else []

    # An action can carry a number in its name: "override 2" publishes h + 2 blocks.
    allowed += ["override %d" % lead for lead in range(1, min(a - h, p.timeout - 1) + 1)]
    if max(a, h) < p.truncation:
        if fork == "relevant" and a >= h and p.gamma > 0:
            allowed.append("match")
        allowed.append("wait")
    return allowed

def step(p, state, action):
    a, h, fork, contested = state
    if action == "adopt":
        # Honest blocks include every waiting uncle, the attacker's among them.
        half = (len(contested) + a) / 2
        return next_block(p, 0, 0, (), attacker = half, others = half + h - a)
    if action.startswith("override"):
        lead = int(action.split()[1])
        left, earned = win(p, contested, h, lead)
        return next_block(p, a - h - lead, 0, left, attacker = earned, undone = h)
    if action == "wait" and fork != "active":
        return next_block(p, a, h, contested)

    left, earned = win(p, contested, h, 0)
    beta = 1 - p.alpha
    return [
        outcome((a + 1, h, "active", contested), p.alpha, time = 1),
        outcome((a - h, 1, "relevant", left), p.gamma * beta, attacker = earned, undone = h, time = 1),
        outcome((a, h + 1, "relevant", contested), (1 - p.gamma) * beta, time = 1),
    ]

def win(p, contested, h, lead):
    """Makes h + lead secret blocks final. Returns the depths still contested, and the pay."""
    new = list(range(lead + 1, min(lead + h + 1, p.timeout)))
    old = [depth + h + lead for depth in contested if depth + h + lead < p.timeout]
    timed_out = h + len(contested) - len(new) - len(old)
    return tuple(new + old), timed_out + lead

def next_block(p, a, h, contested, attacker = 0, others = 0, undone = 0):
    return [
        outcome((a + 1, h, "irrelevant", contested), p.alpha, attacker, others, undone, time = 1),
        outcome((a, h + 1, "relevant", contested), 1 - p.alpha, attacker, others, undone, time = 1),
    ]

def mine_honestly(p, state, actions):
    a, h = state[:2]
    if a > h:
        return "override 1"
    return "adopt" if h > 0 else "wait"

def sm1(p, state, actions):
    """Eyal and Sirer's attack: race from a tie at one block, and publish when the lead falls to one."""
    a, h = state[:2]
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
    "source": "Lerner's DECOR+, as modelled by Zhang and Preneel, S&P 2019",
    "leaves_out": """Fees, delays and changes of difficulty. The attacker includes no honest uncle, and always has its
        own losing blocks included in time.""",
    "flatters": """The attacker can adopt only when it is not ahead, and overrides by at most timeout−1 blocks at once.
        It shuts uncles out by long forks, which the truncation cuts short when timeout is large.""",
    "parameters": {
        "gamma": {"min": 0, "max": 1},
        "timeout": {"min": 2, "max": 60, "enlarges": True},
        "truncation": {"min": 2, "max": 1000},
    },
    "fields": {
        "a": "the length of the attacker's branch",
        "h": "the length of the public branch",
        "fork": "relevant just after an honest block, active during a race, and else irrelevant",
        "contested": "the depths below the fork at which an undone honest block can still become an uncle",
    },
}
