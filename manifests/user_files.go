package manifests

import (
	"context"
	"fmt"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// userFiles reads the rule files and strategy files that a manifest names, each once.
type userFiles struct {
	ctx    context.Context
	folder string // of the manifest
	// stored has the name in the output folder for each result of cleanPath.
	stored     map[string]string
	rules      map[ProtocolName]Protocol
	strategies map[StrategyName]Strategy
	// texts and originals have each file's bytes and its path, by its stored name.
	texts     map[ProtocolName][]byte
	originals map[string]string
}

func newUserFiles(ctx context.Context, manifest string) *userFiles {
	return &userFiles{
		ctx: ctx, folder: filepath.Dir(manifest),
		rules: make(map[ProtocolName]Protocol), strategies: make(map[StrategyName]Strategy),
		texts: make(map[ProtocolName][]byte), originals: make(map[string]string),
	}
}

// name looks through all blocks, since a file's stored name depends on what the others are called.
func (u *userFiles) name(top section) {
	files := make(map[string]bool)
	for _, block := range slices.Concat(top.items("attack"), top.items("attack_threshold"), top.items("table")) {
		of := func(key string) []*node { return membersOf(block.byKey[key]) }
		for _, n := range slices.Concat(of("protocol"), of("protocols"), of("strategies")) {
			if written := strings.TrimSpace(n.text); StrategyName(written).IsFile() {
				files[cleanPath(written)] = true
			}
		}
	}
	u.stored = storedNames(slices.Sorted(maps.Keys(files)))
}

// cleanPath lets a manifest that was written on Windows run anywhere.
func cleanPath(written string) string { return path.Clean(strings.ReplaceAll(written, `\`, "/")) }

// locate returns where a file is, and where the output folder will keep it.
func (u *userFiles) locate(written string) (original, stored string, err error) {
	const longestName = 240 // which leaves room for .changed in 255 bytes
	original, stored = filepath.FromSlash(cleanPath(written)), u.stored[cleanPath(written)]
	if !filepath.IsAbs(original) {
		original = filepath.Join(u.folder, original)
	}
	if slices.ContainsFunc(strings.Split(stored, "/"), func(part string) bool { return len(part) > longestName }) {
		err = fmt.Errorf("the name of %s is too long for the output folder to keep a copy: shorten it", original)
	}
	u.originals[stored] = original
	return original, stored, err
}

func (u *userFiles) rule(written ProtocolName) (Protocol, error) {
	original, stored, err := u.locate(string(written))
	p, known := u.rules[ProtocolName(stored)]
	if known || err != nil {
		return p, err
	}
	p, err = LoadProtocol(u.ctx, ProtocolName(original))
	p.Name = ProtocolName(stored)
	u.rules[p.Name], u.texts[p.Name] = p, p.Rule
	return p, err
}

func (u *userFiles) strategy(written StrategyName) (Strategy, error) {
	original, stored, err := u.locate(string(written))
	s, known := u.strategies[StrategyName(stored)]
	if known || err != nil {
		return s, err
	}
	s, err = readStrategy(u.ctx, StrategyName(original))
	s.Name = StrategyName(stored)
	u.strategies[s.Name], u.texts[ProtocolName(stored)] = s, s.Text
	return s, err
}
