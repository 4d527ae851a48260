"""Bitcoin: the longest chain, with stale blocks and eclipsed miners.

Nodes follow the longest chain, and each of its blocks earns one reward. Of two
equally long chains a node keeps the one that it saw first, or with uniform tie
breaking tosses a coin. An honest block may go stale by accident, and eclipsed
miners see only the attacker's branch and work on it.
"""

parameters = {
    "gamma": 0.5,  # the share of honest power that mines on the attacker's branch in a race
    "tie_breaking": "first-seen",  # how a node chooses between equally long chains; uniform ignores gamma
    "stale": 0.0,  # the chance that an honest block goes stale
    "eclipsed": 0.0,  # the share of all hash power that sees only the attacker
    "truncation": 75,  # the length of either branch at which a fork must end
}

fields = ["a", "h", "fork", "eclipsed"]

def start(p):
    if p.alpha + p.eclipsed >= 1:
        fail("alpha + eclipsed must be below 1")
    return (0, 0, "irrelevant", 0)

def actions(p, state):
    a, h, fork, _ = state
    allowed = ["adopt"] if a > 0 or h > 0 else []
    if a > h:
        allowed.append("override")
    if max(a, h) < p.truncation:
        # Nodes that toss a coin do so however late the rival comes.
        in_time = fork == "relevant" or (p.tie_breaking == "uniform" and fork != "active")
        if in_time and a >= h and h > 0 and allies(p) > 0:
            allowed.append("match")
        allowed.append("wait")
    return allowed

def step(p, state, action):
    a, h, fork, eclipsed = state
    attacker, others, undone = 0, 0, 0
    if action == "adopt":
        a, h, eclipsed, others = 0, 0, 0, h
    elif action == "override":
        attacker, others = split(a, eclipsed, h + 1)
        a, h, eclipsed, undone = a - h - 1, 0, eclipsed - others, h
    racing = action == "match" or (action == "wait" and fork == "active")
    fork = "active" if racing else "irrelevant"

    beta = 1 - p.alpha - p.eclipsed
    public = beta * (1 - p.stale)
    outcomes = [outcome((a + 1, h, fork, eclipsed), p.alpha, attacker, others, undone, time = 1)]
    if p.eclipsed > 0:
        outcomes.append(outcome((a + 1, h, fork, eclipsed + 1), p.eclipsed, attacker, others, undone, time = 1))
    if p.stale > 0:
        outcomes.append(outcome((a, h, fork, eclipsed), beta * p.stale, attacker, others, undone, time = 1))
    if racing:
        # An honest block on the attacker's branch makes h of its blocks final.
        own, theirs = split(a, eclipsed, h)
        won = (a - h, 1, "relevant", eclipsed - theirs)
        outcomes.append(outcome(won, allies(p) * public, own, theirs, undone = h, time = 1))
        public *= 1 - allies(p)
    outcomes.append(outcome((a, h + 1, "relevant", eclipsed), public, attacker, others, undone, time = 1))
    return outcomes

def allies(p):
    """Returns the share of honest power that mines on the attacker's branch in a race."""
    return 0.5 if p.tie_breaking == "uniform" else p.gamma

def split(a, eclipsed, n):
    """Returns how many of the first n secret blocks are the attacker's, and how many the eclipsed miners'."""
    own = n * (a - eclipsed) // a
    return own, n - own

def honest(p):
    return p.alpha / (1 - (1 - p.alpha - p.eclipsed) * p.stale)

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
    "source": """Sapirshtein, Sompolinsky and Zohar, arXiv:1507.06183, Table 1; stale blocks and eclipsed miners as in
        Gervais et al., CCS 2016""",
    "leaves_out": """Fees, changes of difficulty, and delays beyond gamma and stale. The attacker's own blocks never go
        stale, and the eclipsed miners' blocks are taken to be spread evenly along its branch.""",
    "flatters": """Near alpha = 0.5 forks outgrow the truncation, and the optimum falls short of what an attacker with
        no limit earns.""",
    "parameters": {
        "gamma": {"min": 0, "max": 1},
        "tie_breaking": {"words": ["first-seen", "uniform"]},
        "stale": {"min": 0, "below": 1},
        "eclipsed": {"min": 0, "max": 0.5},
        "truncation": {"min": 2, "max": 1000},
    },
    "fields": {
        "a": "the length of the attacker's branch",
        "h": "the length of the public branch",
        "fork": "relevant just after an honest block, active during a race, and else irrelevant",
        "eclipsed": "the eclipsed miners' blocks among the a",
    },
}
