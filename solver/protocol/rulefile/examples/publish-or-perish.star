"""Publish or Perish: late blocks weigh nothing, and a block that cites a timely rival weighs more.

A block is in time unless an honest block of its height was public before it. A
chain weighs 1 for each block that was in time, and 1 more if that block names an
uncle: another timely block at its parent's height. Nodes take the heavier chain,
unless the other is k blocks longer, and split evenly in a tie. Only main-chain
blocks are paid.
"""

parameters = {
    "k": 3,  # the lead in length at which a chain wins, whatever it weighs
    "as_published": False,  # follow the authors' simpler model of a won race, and not the rule
    "truncation": 30,  # the length of either branch at which a fork must end
}

# A late block weighs nothing, so a state need not say how many are public.
fields = ["a", "h", "gap", "shown", "uncle", "fresh", "lucky"]

def start(p):
    return (0, 0, 0, 0, False, False, "none")

def actions(p, state):
    a, h, gap, shown = state[:4]
    goes_on = max(a, h) < p.truncation
    allowed = ["adopt"] if h > 0 else []

    # "publish 2" shows the secret blocks up to height h + 2.
    for j in range(shown, a - h + 1):
        weight, _ = publish(state, j)
        wins = j >= p.k or weight > gap
        if wins or (weight > 0 and goes_on):
            allowed.append("publish %d" % j)
        if wins:
            break  # to publish more than it takes to win gains nothing
    if goes_on:
        allowed.append("wait")
    return allowed

def step(p, state, action):
    a, h, gap, shown, uncle, fresh, lucky = state
    if action == "wait":
        return next_block(p, state)
    if action == "adopt":
        return next_block(p, (0, 0, 0, 0, uncle, False, "none"), others = h)

    j = int(action.split()[1])
    weight, lucky = publish(state, j)
    if j >= p.k or weight > gap:
        return next_block(p, (a - h - j, 0, 0, 0, j == 0, False, lucky), attacker = h + j, undone = h)
    return next_block(p, (a, h, gap - weight, j, uncle or fresh, False, lucky))

def publish(state, j):
    """Returns the weight that the secret blocks up to height h + j would add, and what is left of lucky."""
    _, _, _, shown, _, fresh, lucky = state
    weight = j - shown + (1 if fresh else 0)
    if lucky == "tip" or (lucky == "next" and j > 0):
        return weight + 1, "none"
    return weight, lucky

def next_block(p, state, attacker = 0, others = 0, undone = 0):
    a, h, gap, shown, uncle, _, lucky = state
    has_uncle = lucky == "next" or (a == h and (h > 0 or uncle))
    own = (a + 1, h, gap, shown, uncle, False, "next" if has_uncle else "none")
    outcomes = [outcome(own, p.alpha, attacker, others, undone, time = 1)]

    # An honest block raises the public tip to the height that was next.
    lucky = "tip" if lucky == "next" else "none"
    public = 1 - p.alpha
    if gap == 0 and h > 0:
        public /= 2
        won = after_won_race(p, a - h - shown, shown, lucky)
        outcomes.append(outcome(won, public, attacker = h + shown, undone = h, time = 1))
    gap = min(gap + (2 if uncle else 1), p.k + 3)  # from there it cannot be closed
    grown = (a, h + 1, gap, max(shown - 1, 0), shown > 0, shown == 0 and a > h, lucky)
    outcomes.append(outcome(grown, public, attacker, others, undone, time = 1))
    return outcomes

def after_won_race(p, secret, shown, lucky):
    """Returns the fork that an honest block starts on the attacker's published tip."""
    has_uncle = shown == 0  # the public tip that it undoes
    if p.as_published:
        has_uncle, lucky = secret > 0, "none"
    return (secret, 1, 2 if has_uncle else 1, 0, False, secret > 0, lucky)

def mine_honestly(p, state, actions):
    """Publishes as little as it takes to win, which is the last publication on offer."""
    a, h = state[:2]
    if a > h:
        return [action for action in actions if action.startswith("publish")][-1]
    return "adopt" if h > 0 else "wait"

strategies = {"honest": mine_honestly}

about = {
    "source": "Zhang and Preneel, CT-RSA 2017",
    "leaves_out": """Fees, delays, and nodes that disagree on what was in time. An adopt forgets the attacker's
        published blocks above the public tip, which could still become uncles.""",
    "flatters": """as_published gives the attacker less than the rule does after a won race, and so understates the
        attack. From alpha = 0.45 forks outgrow the default truncation.""",
    "parameters": {
        "k": {"min": 1, "max": 1000, "enlarges": True},
        "truncation": {"min": 2, "max": 1000},
    },
    "fields": {
        "a": "the length of the attacker's branch",
        "h": "the length of the public branch",
        "gap": "the public chain's weight less that of the attacker's published blocks",
        "shown": "the attacker's published blocks above height h",
        "uncle": "whether the next honest block on the public chain will have an uncle",
        "fresh": "whether the attacker's block of height h is secret, and would still be in time",
        "lucky": "where a secret block has an uncle and can still be in time: tip (height h), next (h+1) or none",
    },
}
