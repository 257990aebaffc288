package driver

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"time"
)

const (
	maxCacheAge   = 30 * 24 * time.Hour
	maxCacheBytes = 1 << 30
	// inUse is how long after its last use an entry may still be in the hands of another run.
	inUse = 10 * time.Minute
	// abandoned is the age at which a work folder is taken to be that of a killed run.
	abandoned = 24 * time.Hour
)

// cache is a folder of unpacked runtimes ("runtime-KEY"), built solvers ("solver-KEY") and builds under way ("work-N").
// Entries are named by their content and appear by renaming, so runs share them without locks.
type cache string

func openCache() (cache, error) {
	dir := os.Getenv("SQGC_CACHE")
	if dir == "" {
		base, err := os.UserCacheDir()
		if err != nil {
			return "", fmt.Errorf("no folder for built solvers: %w; set SQGC_CACHE to one", err)
		}
		dir = filepath.Join(base, "sqgc")
	}
	dir, err := filepath.Abs(dir)
	if err == nil {
		err = os.MkdirAll(dir, 0o777)
	}
	if err != nil {
		return "", fmt.Errorf("%w; set SQGC_CACHE to a folder for built solvers", fileError("create", dir, err))
	}
	return cache(dir), nil
}

func (c cache) path(entry string) string { return filepath.Join(string(c), entry) }

// use reports whether an entry is there, and marks it as recently used.
func (c cache) use(entry string) bool {
	now := time.Now()
	_ = os.Chtimes(c.path(entry), now, now) // a read-only cache still serves
	_, err := os.Stat(c.path(entry))
	return err == nil
}

// prune removes entries that have long been unused, and the least recently used solvers beyond a total size.
// It leaves alone whatever it did not name, and whatever it cannot remove.
func (c cache) prune(now time.Time, maxBytes int64) {
	ours := regexp.MustCompile(`^(?:(?:runtime|solver)-[0-9a-f]{32}(?:\.exe)?|(work)-[0-9]+)$`)
	entries, _ := os.ReadDir(string(c))
	var infos []fs.FileInfo
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && ours.MatchString(entry.Name()) {
			infos = append(infos, info)
		}
	}
	slices.SortFunc(infos, func(a, b fs.FileInfo) int { return b.ModTime().Compare(a.ModTime()) })
	var total int64
	for _, info := range infos {
		keepFor := maxCacheAge
		total += info.Size()
		if ours.FindStringSubmatch(info.Name())[1] != "" {
			keepFor = abandoned
		} else if total > maxBytes {
			keepFor = inUse
		}
		if now.Sub(info.ModTime()) > keepFor {
			_ = os.RemoveAll(c.path(info.Name()))
		}
	}
}

// contentKey names a list of files by their paths and contents.
func contentKey(files ...file) string {
	hash := sha256.New()
	for _, f := range files {
		hash.Write(fmt.Appendf(nil, "%q %d\n", f.path, len(f.content)))
		hash.Write(f.content)
	}
	return hex.EncodeToString(hash.Sum(nil)[:16])
}
