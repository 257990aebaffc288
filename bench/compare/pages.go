package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// pages hold the figures, each block between the lines "<!-- measured: name -->" and "<!-- end -->".
func pages() []string { return []string{"README.md", filepath.Join("docs", "performance.md")} }

// publish prints a block of paragraphs, and keeps it for the pages.
func (b *bench) publish(name string, paragraphs ...string) {
	b.blocks[name] = strings.Join(paragraphs, "\n\n")
	fmt.Printf("\n%s\n", b.blocks[name])
}

// renew replaces those blocks of a page that were measured.
func renew(page string, blocks map[string]string) (string, error) {
	const opening, closing = "<!-- measured: ", "<!-- end -->"
	parts := strings.Split(page, opening)
	for k, part := range parts[1:] {
		name, _, _ := strings.Cut(part, " -->")
		_, rest, closed := strings.Cut(part, closing)
		if !closed {
			return "", fmt.Errorf("the block %.20q lacks its %s", name, closing)
		}
		if block, measured := blocks[name]; measured {
			parts[k+1] = name + " -->\n" + block + "\n" + closing + rest
		}
	}
	return strings.Join(parts, opening), nil
}

func (b *bench) renewPages() error {
	for _, name := range pages() {
		path := filepath.Join(b.root, name)
		old, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		page, err := renew(string(old), b.blocks)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		if err = os.WriteFile(path+".new", []byte(page), 0o644); err == nil {
			err = os.Rename(path+".new", path)
		}
		if err != nil {
			return errors.Join(err, os.RemoveAll(path+".new"))
		}
	}
	return nil
}
