"""Share or Perish: a chain weighs its workshares as well as its blocks.

Miners find work objects. A few are blocks, and the rest are shares, which are
numbered in sequence on a tip and go into the next block. A chain weighs its
objects, those on its tip included. Objects that come late weigh nothing, but
only in a fork of fewer than three blocks' worth of objects.
"""

parameters = {
    "shares": 16,  # the mean number of work objects to a block, the block included
    "depth": 11,  # the deepest reorganisation that is told apart: keep it at confirmations or more
    "truncation": 64,  # the most objects by which either side can lead, and the most shares on a tip
}

fields = ["h", "has_block", "lead", "pending"]

def start(p):
    return (0, False, 0, 0)

def actions(p, state):
    h, has_block, lead, _ = state
    allowed = ["wait"]
    if has_block and h == 0:
        allowed.append("publish")  # no public block is in the way
    if has_block and h > 0 and lead > 0:
        allowed.append("reveal")  # the secret branch is heavier
    if has_block or h > 0:
        allowed.append("give-up")
    return allowed

def step(p, state, action):
    h, has_block, lead, pending = state

    # These take no time. The shares on the attacker's tip can stay secret, and start the next fork.
    if action == "publish":
        return [outcome((0, False, pending, pending), 1)]
    if action == "reveal":
        kept = min(pending, lead - 1)
        return [outcome((0, False, kept, kept), 1, undone = h)]
    if action == "give-up":
        return [outcome(start(p), 1)]

    # Someone finds an object.
    up, down = min(lead + 1, p.truncation), max(lead - 1, -p.truncation)
    more = min(pending + 1, p.truncation)
    if h == 0 and not has_block and lead <= 0:
        honest_share = (h, has_block, lead, more)  # on a common tip, the attacker uses it too
    else:
        honest_share = (h, has_block, down, pending)

    beta, block, time = 1 - p.alpha, 1 / p.shares, 1 / p.shares
    return [
        outcome((h, has_block, up, more), p.alpha * (1 - block), time = time),
        outcome((h, True, up, 0), p.alpha * block, time = time),
        outcome(honest_share, beta * (1 - block), time = time),
        outcome((min(h + 1, p.depth), has_block, down, pending), beta * block, time = time),
    ]

def mine_honestly(p, state, actions):
    """Publishes each block at once, and follows each public one."""
    h, has_block, _, _ = state
    if h > 0:
        return "give-up"
    return "publish" if has_block else "wait"

strategies = {"honest": mine_honestly}

NO_REWARDS = "the model pays no rewards, and answers disruption per time alone"

about = {
    "source": "tevador's proposal to the Monero Research Lab (its issue 146), in Fountain5405's model",
    "leaves_out": """Rewards, delays, and the rule that late objects weigh nothing in a short fork. So the model is
        right only for deep reorganisations. It counts one of more than depth blocks as one of depth. It forgives
        a deficit beyond the truncation, so a larger truncation can lower the optimum.""",
    "flatters": """Ties go to the honest chain, though the proposal picks at random, and there is no delay. Both flatter
        the protocol. The attacker is flattered by the lack of lateness, and by publish: nodes take a block that
        undoes no other, even if the shares on their own tip outweigh it.""",
    "parameters": {
        "shares": {"min": 1},
        "depth": {"min": 1, "enlarges": True},
        "truncation": {"min": 1},
    },
    "fields": {
        "h": "the public blocks since the fork, where depth stands for that many or more",
        "has_block": "whether the attacker's branch has a block",
        "lead": "the objects on the attacker's branch less those on the public one",
        "pending": "the shares on the attacker's tip",
    },
    "cannot": {"revenue": NO_REWARDS, "double-spend": NO_REWARDS, "censorship": NO_REWARDS},
}
