"""Smallest hash: a tie goes to the tip with the smaller hash.

Nodes follow the longest chain. Between two of one length all take the tip whose
hash is smaller, whenever it arrives. So an attacker knows how likely each secret
block is to win a tie, and can withhold just the good ones.
"""

parameters = {
    "regions": 15,  # the number of equal ranges into which hashes are sorted
    "truncation": 40,  # the length of either branch at which a fork must end
}

# Regions are numbered from 0, the smallest hashes. Within one, the honest block wins.
fields = ["a", "h", "wins", "known"]

def start(p):
    return (0, 0, False, ())

def actions(p, state):
    a, h, wins, _ = state
    allowed = ["adopt"] if h > 0 else []
    if a > h:
        allowed.append("override")  # publish h + 1 blocks
    if wins:
        allowed.append("match")  # publish h blocks, which win at once
    if max(a, h) < p.truncation:
        allowed.append("wait")
    return allowed

def step(p, state, action):
    a, h, wins, known = state
    attacker, others, undone = 0, 0, 0
    if action == "adopt":
        others = h
        a, h, wins, known = 0, 0, False, ()
    elif action != "wait":
        attacker, undone = (h + 1 if action == "override" else h), h
        a, h, wins = a - attacker, 0, False
        known = known[max(len(known) - a, 0):]  # only blocks that are still secret

    found = attackers_block(p, a, h, wins, known) + honest_block(p, a, h, known)
    return [outcome(next, probability, attacker, others, undone, time = 1) for next, probability in found]

def attackers_block(p, a, h, wins, known):
    """Lists the states that the attacker's block can lead to, each with its probability."""
    if a + 1 < h:
        return [((a + 1, h, False, known), p.alpha)]
    if a + 1 == h:
        return tie(h, h, (), p.alpha, known[0] / p.regions)
    older, still_wins = known[-1:], wins and a == h
    return [((a + 1, h, still_wins, older + (region,)), p.alpha / p.regions) for region in range(p.regions)]

def honest_block(p, a, h, known):
    """Lists the same for an honest block."""
    beta = 1 - p.alpha
    if a <= h:
        return [((a, h + 1, False, (region,)), beta / p.regions) for region in range(p.regions)]
    if a - h > 2:
        return [((a, h + 1, False, known), beta)]  # its rival's region is forgotten
    return tie(a, h + 1, known[1:], beta, (p.regions - 1 - known[0]) / p.regions)

def tie(a, h, known, probability, chance):
    """Both branches now have a block of height h, and the attacker's wins with the given chance."""
    return [((a, h, True, known), probability * chance), ((a, h, False, known), probability * (1 - chance))]

def mine_honestly(p, state, actions):
    a, h, _, _ = state
    if a > h:
        return "override"
    return "adopt" if h > 0 else "wait"

def sm1(p, state, actions):
    """Eyal and Sirer's attack: take a tie at one block if it wins, and publish when the lead falls to one."""
    a, h, wins, _ = state
    if h > a:
        return "adopt"
    if a == 1 and h == 1 and wins:
        return "match"
    if a == h + 1 and h > 0:
        return "override"
    if "wait" in actions:
        return "wait"
    return "override" if a > h else "adopt"

strategies = {"honest": mine_honestly, "sm1": sm1}

about = {
    "source": "the model of Zhang and Preneel, S&P 2019",
    "leaves_out": """Fees, delays and changes of difficulty. A hash is known only by its region, the attacker remembers
        the regions of its last two blocks alone, and it forgets that a tie is won once it is two blocks ahead.""",
    "flatters": """The regions and all that is forgotten favour the honest side. So the real attack earns more, and the
        real threshold is lower. Near alpha = 0.5 forks outgrow the truncation.""",
    "parameters": {
        "regions": {"min": 1, "enlarges": True},
        "truncation": {"min": 1},
    },
    "fields": {
        "a": "the length of the attacker's branch",
        "h": "the length of the public branch",
        "wins": "whether the attacker knows that its block of height h beats the public tip",
        "known": """the region of the public tip while a < h, and while a > h those of the attacker's last
            min(a−h, 2) blocks, older first""",
    },
}
