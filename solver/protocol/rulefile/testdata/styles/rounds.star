"""Rounds with many blocks, whose numbers come from distributions."""

parameters = {"rate": 1.5, "seats": 70, "truncation": 25}

def poisson(mean, most):
    weights = [math.exp(-mean) * pow(mean, k) / math.factorial(k) for k in range(most)]
    return weights + [max(0.0, 1 - sum(weights))]

def majority(n, q):
    return sum([math.comb(n, k) * math.pow(q, k) * pow(1 - q, n - k) for k in range(n // 2 + 1, n + 1)])

def start(p):
    return (0, 1.0)

def actions(p, state):
    return ("cash",) if abs(state[0]) >= p.truncation else ("cash", "hold")

def step(p, state, action):
    lead, difficulty = state
    if action == "cash":
        won = majority(p.seats, p.alpha)
        whole, part = divmod(abs(lead) + 1, 4)
        return [outcome((0, 1), won, attacker = whole + part / 4), outcome((0, 1), 1 - won, others = math.sqrt(1 + whole))]
    merged = {}
    for mine, x in enumerate(poisson(p.rate * p.alpha, 22)):
        for theirs, y in enumerate(poisson(p.rate * (1 - p.alpha), 2)):
            drift = math.log(1 + mine + theirs) / 8
            key = (min(p.truncation, lead + mine - theirs), round(min(2, max(0.5, difficulty + drift - 0.1)), 1))
            merged[key] = merged.get(key, 0) + x * y
    return [outcome(key, merged[key], others = 0.01, time = key[1]) for key in sorted(merged, key = merged.get)]
