"""Bitcoin: the longest chain wins, and of two the one seen first.

This is Table 1 of "Optimal Selfish Mining Strategies in Bitcoin". The attacker
has a secret branch of a blocks against a public one of h. It acts, and then
one block is found.
"""

# A rule is Starlark, which is a small Python: no import, class, try or **.
# Save a change, and ask:
#
#   selfish attack    --protocol THIS.star --alpha 0.3,0.4 --set gamma=0,0.5
#   selfish threshold --protocol THIS.star
#   selfish policy    --protocol THIS.star --alpha 0.4 --truncation 6
#   selfish evaluate  --protocol THIS.star --alpha 0.4 --policy sm1

# Each parameter has the type of its default: write 1.0, not 1, to allow 0.5.
# The functions read them as p.gamma and so on, and the attacker's share as p.alpha.
parameters = {
    "gamma": 0.5,  # the share of honest power that mines on the attacker's branch in a race
    "truncation": 75,  # the length of either branch at which a fork must end
}

# Names for the parts of a state. The fork is "relevant" just after an honest
# block, which the attacker can still match, and "active" during a race.
fields = ["a", "h", "fork"]

def start(p):
    """Returns the first state: numbers, booleans and strings, in tuples but not lists."""
    return (0, 0, "irrelevant")

def actions(p, state):
    """Lists what the attacker may do. Of equally good actions, the first is taken."""
    a, h, fork = state
    allowed = []
    if a > 0 or h > 0:
        allowed.append("adopt")  # give up the secret branch
    if a > h:
        allowed.append("override")  # publish h + 1 blocks

    # The states must be finite in number, so a fork cannot go on for ever.
    if a < p.truncation and h < p.truncation:
        if fork == "relevant" and a >= h and p.gamma > 0:
            allowed.append("match")  # publish h blocks, and start a race
        allowed.append("wait")
    return allowed

def step(p, state, action):
    """Lists what can follow an action, with probabilities that add up to 1.

    In outcome(next, probability, attacker = 0, others = 0, undone = 0, time = 0),
    attacker and others are the rewards that become final, and undone counts the
    public blocks undone. Revenue is attacker / (attacker + others) in the long
    run. Time is in block intervals: each step here finds one block, and takes 1.
    """
    a, h, fork = state
    if action == "adopt":
        return next_block(p, 0, 0, others = h)
    if action == "override":
        return next_block(p, a - h - 1, 0, attacker = h + 1, undone = h)
    if action == "wait" and fork != "active":
        return next_block(p, a, h)

    # In a race, an honest block on the attacker's branch makes h of its blocks final.
    beta = 1 - p.alpha
    return [
        outcome((a + 1, h, "active"), p.alpha, time = 1),
        outcome((a - h, 1, "relevant"), p.gamma * beta, attacker = h, undone = h, time = 1),
        outcome((a, h + 1, "relevant"), (1 - p.gamma) * beta, time = 1),
    ]

def next_block(p, a, h, attacker = 0, others = 0, undone = 0):
    """Either side finds a block, and there is no race."""
    return [
        outcome((a + 1, h, "irrelevant"), p.alpha, attacker, others, undone, time = 1),
        outcome((a, h + 1, "relevant"), 1 - p.alpha, attacker, others, undone, time = 1),
    ]

def honest(p):
    """Returns what honest mining earns. If this is left out, it is p.alpha."""
    return p.alpha

# The rest is optional too. A strategy picks one of the actions offered in a state.
# The one called honest checks the model: it should earn what honest(p) says.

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

# What "selfish protocols THIS.star" shows, and the values that a parameter may take.
about = {
    "source": "Sapirshtein, Sompolinsky and Zohar, arXiv:1507.06183, Table 1",
    "leaves_out": "Fees, changes of difficulty, and delays beyond gamma.",
    "flatters": "Near alpha = 0.5 forks outgrow the truncation.",
    "parameters": {"gamma": {"min": 0, "max": 1}},
    "fields": {
        "a": "the length of the attacker's branch",
        "h": "the length of the public branch",
        "fork": "relevant just after an honest block, active during a race, and else irrelevant",
    },
}
