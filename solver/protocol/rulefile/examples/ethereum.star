"""Ethereum under proof of work: uncles earn part of a reward.

Nodes follow the longest chain, and toss a coin in a tie. A block may include two
uncles, and earns 1/32 for each. An uncle d blocks below it earns (8−d)/8, up to
d = 6. Difficulty counts uncles, so revenue is for each block or uncle counted.
"""

parameters = {
    "truncation": 20,  # the length of either branch at which a fork must end
}

fields = ["a", "h", "racing", "orphans", "own", "revealed"]

# The greatest distance at which a block can be included as an uncle.
FARTHEST = 6

def start(p):
    return (0, 0, False, (), False, 0)

def actions(p, state):
    a, h, racing, _, _, revealed = state
    allowed = []
    if h > 0:
        allowed.append("adopt")  # give up, and offer the first secret block as an uncle
    if h > 0 and a > 0 and revealed == 0:
        allowed.append("forget")  # give up, and offer nothing
    if a > h:
        allowed.append("override")
    if max(a, h) < p.truncation:
        if not racing and a >= h and h > 0:
            allowed.append("match")
        if not racing and a > 0 and revealed == 0 and h >= 2 and h <= FARTHEST:
            allowed.append("reveal")  # show the first secret block, so that it can be a near uncle
        allowed.append("wait")
    return allowed

def step(p, state, action):
    a, h, racing, orphans, own, revealed = state
    if action == "adopt" or action == "forget":
        rest, earned, counted = concede(state, action == "adopt" and a > 0)
        return next_block(p, rest, earned, counted)
    if action == "override":
        left, earned = win(state, h + 1)
        return next_block(p, (a - h - 1, 0, False, left, False, 0), earned, h + 1, undone = h)
    if action != "wait" and revealed == 0 and h <= FARTHEST:
        revealed = h
    return next_block(p, (a, h, racing or action == "match", orphans, own, revealed))

def win(state, n):
    """Makes n secret blocks final, which orphans the first public one. Returns the orphans left, and the pay."""
    _, h, _, orphans, own, _ = state
    if h > 0:
        orphans = (0,) + orphans
    return after(orphans, n), n + (1 / 32 if own else 0)

def concede(state, offers_uncle):
    """Makes the public blocks final. They include the most distant orphans, two each.

    Returns the state that is left, the attacker's pay, and the blocks and uncles counted.
    """
    _, h, _, orphans, own, revealed = state
    waiting, room = len(orphans), 2 * h
    included = min(waiting, room)
    left = after(orphans[:waiting - included], h)
    earned, counted, still_waits = 0, h + included, False
    if own:
        if waiting >= 2:
            earned -= 1 / 8  # its uncle is included one block later than was paid for
        waiting += 1
    if offers_uncle:
        counted += 1
        if revealed > 0 and waiting < room:
            earned += uncle_reward(max(revealed, 1 + waiting // 2))
        else:
            earned += uncle_reward(h)
            still_waits = True
    return (0, 0, False, left, still_waits, 0), earned, counted

def after(orphans, n):
    """Returns the distances of the orphans that can still be included when the chain has grown by n blocks."""
    return tuple([distance + n for distance in orphans if distance + n <= FARTHEST])

def uncle_reward(distance):
    return (8 - distance) / 8 if distance <= FARTHEST else 0

def next_block(p, state, earned = 0, counted = 0, undone = 0):
    """Either side finds a block. Others is set so that attacker + others is the number of blocks counted."""
    a, h, racing, orphans, own, revealed = state
    others = counted - earned
    outcomes = [outcome((a + 1, h, racing, orphans, own, revealed), p.alpha, earned, others, undone, time = 1)]
    public = 1 - p.alpha
    if racing:
        public /= 2
        left, won = win(state, h)
        outcomes.append(outcome((a - h, 1, False, left, False, 0), public, won, h - won, undone = h, time = 1))
    outcomes.append(outcome((a, h + 1, False, orphans, own, revealed), public, earned, others, undone, time = 1))
    return outcomes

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
    "source": "the model of Bar-Zur, Eyal and Tamar, AFT 2020",
    "leaves_out": """Fees, delays, and the honest miners' natural uncles. Only the first block of a losing branch can
        become an uncle.""",
    "flatters": """The attacker never includes an honest uncle, and overrides by one block only. From about alpha = 0.35
        forks outgrow the default truncation.""",
    "parameters": {"truncation": {"min": 2, "max": 1000}},
    "fields": {
        "a": "the length of the attacker's branch",
        "h": "the length of the public branch",
        "racing": "whether the honest miners are split between the two branches",
        "orphans": "the distances below the fork of the honest blocks that wait to become uncles",
        "own": "whether an uncle of the attacker waits to be included, and has been paid for",
        "revealed": "the h at which the first secret block was shown, or 0",
    },
    "cannot": {"censorship": "its others is a count for the difficulty, and not the other miners' reward"},
}
