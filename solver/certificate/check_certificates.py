#!/usr/bin/env python3
"""Check bounds on the revenue of selfish mining: python3 check_certificates.py [FILE]

FILE has a certificate on each line, and is the certificates.jsonl beside this script by default.
Exits with 0 if all hold, 1 if one does not, and 2 if one is malformed. A state (a, h) is valued in
(1 - rho) * the attacker's blocks - rho * the others'. The actions are Table 1 of arXiv:1507.06183.
"""
import io, json, math, pathlib, sys
from fractions import Fraction

BITS = 64  # values are integers in units of 2**-BITS, and every product is rounded against the claim
SIDES = {"honest": ["lower"], "sm1": ["lower"], "ceiling": ["upper"], "cash-out": ["lower"],
         "over-pay": ["upper"], "adopt": ["lower", "upper"], "override": ["lower", "upper"]}
KEYS = {"format", "alpha", "gamma", "tie_breaking", "side", "rho", "method", "rows", "overridden", "race_won"}
BLANK = "\ufeff" + "".join(x for x in map(chr, range(0x3001)) if x.isspace() and not "\x1c" <= x <= "\x1f")

def need(condition, what):
    if not condition:
        raise ValueError("it needs " + what)

def exact(x):
    need(type(x) in (int, float), "numbers")
    return Fraction(float(x))

def listed(x):
    need(type(x) is list, "lists")
    return x

def holds(c):
    need(type(c) is dict and c.keys() <= KEYS, "an object with no other keys than " + ", ".join(sorted(KEYS)))
    alpha, gamma, rho, method = exact(c["alpha"]), exact(c["gamma"]), exact(c["rho"]), c["method"]
    beta, uniform, upper, rows = 1 - alpha, c["tie_breaking"] == "uniform", c["side"] == "upper", c.get("rows", [])
    O, W = ([exact(x) for x in listed(c.get(key, []))] for key in ("overridden", "race_won"))
    need(repr(c["format"]) == "1" and method in SIDES and c["side"] in SIDES["adopt"], "format 1, a method and a side")
    need(0 <= alpha < beta and 0 <= gamma <= 1 and 0 <= rho <= 1, "alpha in [0, 1/2), and gamma and rho in [0, 1]")
    need(c["tie_breaking"] == "first-seen" or uniform and 2 * gamma == 1, "first-seen, or uniform and gamma = 1/2")
    need(all([type(x) is int and -2**63 <= x < 2**63 for x in listed(row)] == [True, True] for row in listed(rows)),
         "rows that are pairs of whole numbers")
    covers = lambda given, computed: given >= computed if upper else given <= computed
    sm1 = (alpha * beta**2 * (4 * alpha + gamma * (beta - alpha)) - alpha**3) / (beta - (2 - alpha) * alpha**2)
    formulas = {"honest": alpha, "sm1": sm1, "ceiling": alpha / beta}
    if method in formulas:
        return c["side"] in SIDES[method] and covers(rho, formulas[method])

    need(rows and O and rows[0][1] == len(O) == len(W) and O[0] == 0, "an entry for each lead, and overridden[0] = 0")
    need(all(0 <= lo < hi <= h + len(O) for h, (lo, hi) in enumerate(rows)), "rows within those leads")
    need(max(len(rows), len(O)) <= 2**20 and sum(hi - lo for lo, hi in rows) <= 10**9, "at most 2^20 rows, 1e9 states")
    need(max(map(abs, O + W)) <= 2**60, "entries of at most 2^60")
    need(method in ("adopt", "override") or alpha <= 0.5 - 2**-41, "alpha of at most 1/2 - 2^-41 for this method")
    if c["side"] not in SIDES[method]:
        return False
    O, W = ([math.floor(x * 2**BITS) for x in vector] for vector in (O, W))
    fixed = lambda x: (math.ceil if upper else math.floor)(x * 2**BITS)
    nudge = 2**BITS - 1 if upper else 0
    def chance(p):  # the function from x and y to p * x + (1 - p) * y
        p, not_p = fixed(p), fixed(1 - p)
        return lambda x, y: y + (p * (x - y) + nudge >> BITS) if x >= y else x + (not_p * (y - x) + nudge >> BITS)
    by_alpha, by_gamma, catch_up = chance(alpha), chance(gamma), [fixed(1)]
    for _ in rows:  # (alpha / beta)**d
        catch_up.append(catch_up[-1] * fixed(alpha / beta) + nudge >> BITS)

    def edge(a, h):  # the value of a state that is in no row
        if method == "override" and a > h:
            return fixed((1 - rho) * (h + 1)) + O[a - h - 1]
        if method == "cash-out" and a > h:
            return fixed((1 - rho) * (h + 1 + (a - h - 1) * beta / (beta - alpha)))
        if method == "over-pay" and a >= h:
            return fixed((1 - rho) * (h + (a - h) * beta / (beta - alpha)))
        q = Fraction(catch_up[h - a], 2**BITS) if method == "over-pay" else 0
        return fixed((1 - rho) * q * (h + (h - a) * alpha / (beta - alpha)) - rho * (1 - q) * h)

    at = lambda row, a, h: row[a] if a in row else edge(a, h)
    row = {}  # the values under the label relevant, by a
    for h, (lo, hi) in reversed(list(enumerate(rows))):
        row, below = {}, row
        adopt, override, win = fixed(-rho * h), fixed((1 - rho) * (h + 1)), fixed((1 - rho) * h)
        irrelevant = active = edge(hi, h)
        for a in reversed(range(lo, hi)):
            stop = max(adopt, override + O[a - h - 1]) if a > h else adopt
            honest_block = at(below, a, h + 1)
            row[a] = irrelevant = max(stop, by_alpha(irrelevant, honest_block))  # wait
            if a >= h >= 1:
                active = max(stop, by_alpha(active, by_gamma(win + W[a - h], honest_block)))  # race
                row[a] = max(irrelevant, active)
                irrelevant = row[a] if uniform else irrelevant
    return all(covers(W[k], at(below, k, 1)) and covers(O[k], by_alpha(at(row, k + 1, 0), at(below, k, 1)))
               for k in range(len(O)))

def claim(c):
    model = "with no truncation"
    bound = "no policy earns more than" if c["side"] == "upper" else "some policy earns at least"
    if c["method"] in ("adopt", "override"):
        t = len(c["rows"])
        model = f"truncated {f'at T = {t}' if c['rows'] == [[0, t]] * t else 'to its rows'} ({c['method']} at the edge)"
    return f"alpha = {c['alpha']}, gamma = {c['gamma']}, {c['tie_breaking']}: {model}, {bound} {c['rho']}"

def unique(pairs):
    need(len(dict(pairs)) == len(pairs), "each key once")
    return dict(pairs)

if __name__ == "__main__":
    path = sys.argv[1] if sys.argv[1:] else pathlib.Path(__file__).with_name("certificates.jsonl")
    number, verdicts = 0, []
    try:
        file = open(0 if path == "-" else path, "rb")
        encoding = "utf-16" if file.peek()[:1] in (b"\xff", b"\xfe") else "utf-8-sig"  # PowerShell writes the first
        for number, line in enumerate(io.TextIOWrapper(file, encoding, errors="replace", newline="\n"), 1):
            need(len(line.rstrip("\r\n").encode()) <= 2**24, "lines of at most 16 MiB")
            if line.strip(BLANK):
                c = json.loads(line.strip(BLANK), object_pairs_hook=unique)
                verdicts.append(holds(c))
                print(f"line {number}: {'proven' if verdicts[-1] else 'NOT PROVEN'}: {claim(c)}", flush=True)
        need(verdicts, "a certificate")
    except (OSError, ValueError, LookupError, TypeError, OverflowError, RecursionError) as error:
        print(f"{path}:{number}: cannot be checked: {type(error).__name__}: {error}", file=sys.stderr)
        sys.exit(2)
    print(f"{sum(verdicts)} of {len(verdicts)} certificates hold")
    sys.exit(0 if all(verdicts) else 1)
