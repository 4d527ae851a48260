"""Cheating gains about the eighth power of alpha, which is never 0."""
def start(p):
    return 0
def actions(p, s):
    return ["honest", "cheat"]
def step(p, s, action):
    pay = 1 + pow(p.alpha, 7) if action == "cheat" else 1
    return [outcome(0, p.alpha, attacker = pay), outcome(0, 1 - p.alpha, others = 1)]
