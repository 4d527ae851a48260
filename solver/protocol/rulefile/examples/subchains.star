"""Subchains: weak blocks add weight to a chain, and earn nothing.

Miners find units, each of which is a block or a weak block. Nodes follow the
chain with more units, and of two the one seen first. Only the blocks of the main
chain are paid.
"""

parameters = {
    "gamma": 0.5,  # the share of honest power that mines on the attacker's branch in a race
    "ratio": 2.0,  # the mean number of units to a block, the block included
    "behind": 5,  # the deficit in units at which the attacker must adopt
    "ahead": 20,  # the lead in units at which the attacker can no longer wait
    "truncation": 20,  # the number of blocks on either branch at which a fork must end
}

fields = ["a", "h", "lead", "fork", "last"]

# The attacker remembers the kinds of so many units, and can keep no more secret when it publishes.
REMEMBERED = 3

def start(p):
    return (0, 0, 0, "irrelevant", ())

def actions(p, state):
    a, h, lead, fork, _ = state
    allowed = ["adopt"]
    if lead > 0:
        allowed.append("override")  # publish more units than the public branch has
    if max(a, h) < p.truncation:
        if fork == "relevant":
            allowed.append("match")  # publish as many, and start a race
        if -p.behind < lead and lead < p.ahead:
            allowed.append("wait")
    return allowed

def step(p, state, action):
    a, h, lead, fork, last = state
    racing = action == "match" or (action == "wait" and fork == "active")
    attacker, others, undone = 0, 0, 0
    if action == "adopt":
        others = h
        a, h, lead, last = 0, 0, 0, ()
    elif action == "override":
        last = newest(last, lead - 1)
        attacker, undone = a - blocks_in(last), h
        a, h, lead = a - attacker, 0, len(last)

    beta, time = 1 - p.alpha, 1 / p.ratio
    allies = p.gamma if racing else 0
    outcomes = []
    for is_block, chance in [(True, 1 / p.ratio), (False, 1 - 1 / p.ratio)]:
        blocks = 1 if is_block else 0
        own = state_of(a + blocks, h, lead + 1, "active" if racing else "irrelevant", last + (is_block,))
        public = state_of(a, h + blocks, lead - 1, "relevant", last)
        outcomes.append(outcome(own, p.alpha * chance, attacker, others, undone, time))
        outcomes.append(outcome(public, beta * (1 - allies) * chance, attacker, others, undone, time))
        if racing:
            # An honest unit on the attacker's branch makes all that it has published final.
            secret = blocks_in(last)
            won = state_of(secret, blocks, lead - 1, "relevant", last)
            outcomes.append(outcome(won, beta * allies * chance, attacker = a - secret, undone = h, time = time))
    return outcomes

def state_of(a, h, lead, fork, units):
    """A race needs a lead that the attacker remembers in full."""
    can_race = lead >= 0 and lead <= REMEMBERED
    return (a, h, lead, fork if can_race else "irrelevant", newest(units, lead))

def newest(units, n):
    """Returns the last n units, as far as they are remembered."""
    return units[-min(n, REMEMBERED):] if n > 0 else ()

def blocks_in(units):
    return len([is_block for is_block in units if is_block])

def mine_honestly(p, state, actions):
    lead = state[2]
    if lead > 0:
        return "override"
    return "wait" if lead == 0 and "wait" in actions else "adopt"

def sm1(p, state, actions):
    """Eyal and Sirer's attack, in units: race from a tie, and publish when a contested lead is one."""
    _, _, lead, fork, _ = state
    if lead < 0:
        return "adopt"
    if lead == 0 and "match" in actions:
        return "match"
    if lead == 1 and fork != "irrelevant":
        return "override"
    if "wait" in actions:
        return "wait"
    return "override" if lead > 0 else "adopt"

strategies = {"honest": mine_honestly, "sm1": sm1}

about = {
    "source": "Rizun's weak blocks, as modelled by Zhang and Preneel, S&P 2019",
    "leaves_out": "Fees, delays, changes of difficulty, and the faster relay that weak blocks were meant for.",
    "flatters": """The attacker keeps at most three units secret when it publishes, and races only with a lead of
        three or less. From about alpha = 0.35 forks outgrow the defaults of ahead and the truncation.""",
    "parameters": {
        "gamma": {"min": 0, "max": 1},
        "ratio": {"min": 1},
        "behind": {"min": 0, "enlarges": True},
        "ahead": {"min": 0, "enlarges": True},
        "truncation": {"min": 1},
    },
    "fields": {
        "a": "the blocks on the attacker's branch",
        "h": "the blocks on the public branch",
        "lead": "the units on the attacker's branch less those on the public one",
        "fork": """relevant just after an honest unit, active during a race, and else irrelevant, as it is whenever
            the lead is below 0 or above 3""",
        "last": "which of the attacker's last min(lead, 3) units are blocks, older first",
    },
}
