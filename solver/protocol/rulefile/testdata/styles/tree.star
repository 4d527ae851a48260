"""A tree of blocks, each a pair of its parent and its owner, searched with sets and inner functions."""

parameters = {"truncation": 6}

def start(p):
    return ((-1, False),)

def path(tree, block):
    blocks = []
    while block >= 0:
        blocks.insert(0, block)
        block = tree[block][0]
    return blocks

def tips(tree):
    return set(range(len(tree))) - set([parent for parent, _ in tree])

def best(tree, allowed = None):
    def height(block):
        parent, _ = tree[block]
        return 0 if parent < 0 else 1 + height(parent)

    candidates = [b for b in range(len(tree)) if allowed == None or allowed(b)]
    return max(candidates, key = lambda b: (height(b), -b))

def actions(p, tree):
    if len(tree) > p.truncation:
        return ["settle"]
    return ["mine on " + str(tip) for tip in reversed(sorted(tips(tree).union([0])))]

def step(p, tree, action):
    if action == "settle":
        main = path(tree, best(tree))[1:]
        own = sum([tree[b][1] for b in main])
        orphans = [b for b, (parent, mine) in enumerate(tree) if parent >= 0 and b not in main and not mine]
        return [outcome(start(p), 1, own, len(main) - own, undone = len(orphans))]
    public = best(tree, lambda b: not any([tree[above][1] for above in path(tree, b)]))
    grown = list(tree)
    grown.append((int(action.rsplit(" ", 1)[-1]), True))
    return [outcome(tuple(grown), p.alpha), outcome(tree + ((public, False),), 1 - p.alpha)]
