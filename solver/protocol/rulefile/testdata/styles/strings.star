"""A fork that is a string of owners, and actions that are formatted and parsed."""

parameters = {"truncation": 9, "tie": "Honest"}

def start(p):
    return ""

def lengths(history):
    return history.count("A"), len([c for c in history.elems() if c not in "A"])

def actions(p, history):
    a, h = lengths(history)
    names = ["give-up"] if history.endswith("H") or len(history) >= p.truncation else []
    least = h if p.tie.lower().strip() == "attacker" and h else h + 1
    names.extend(["publish:{}/{total}".format(n, total = a) for n in range(least, a + 1)])
    return names + ["wait"] * int(len(history) < p.truncation)

def step(p, history, action):
    a, h = lengths(history)
    verb, _, rest = action.partition(":")
    pay = (0, 0, 0)
    if verb == "give-up":
        history, pay = "", (0, h, 0)
    elif verb.startswith(("publish", "release")):
        n = int(rest[:rest.index("/")])
        history, pay = "".join(list(history.replace("H", "").elems())[n:]), (n, 0, h)
    return [outcome("%s%s" % (history, who), chance, *pay) for who, chance in [("A", p.alpha), ("H", 1 - p.alpha)]]
