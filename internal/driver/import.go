package driver

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/sqgc/sqgc/internal/smps"
)

// Importing says which SMPS problem to import, and where to.
type Importing struct {
	// Core is the core file. Time and Stoch, if empty, are found beside it.
	Core, Time, Stoch string
	// Output is the model to write, or empty for one named after the core. The data goes beside it, as .json.
	Output       string
	Relax, Force bool
}

// Import writes an SMPS problem as a model and its data.
func Import(job Importing, out, messages io.Writer) error {
	stem := strings.TrimSuffix(job.Core, filepath.Ext(job.Core))
	if job.Output == "" {
		job.Output = filepath.Base(stem) + ".sqg"
	}
	if filepath.Ext(job.Output) != ".sqg" {
		return UsageError(fmt.Sprintf("-o names the model, which ends in .sqg, and %s does not", job.Output))
	}
	var inputs [3]smps.File
	for k, path := range []string{job.Core, sibling(job.Time, stem, ".tim", ".time"), sibling(job.Stoch, stem, ".sto", ".stoch", ".stoc")} {
		content, err := readSMPS(path)
		if err != nil {
			return fmt.Errorf("%w%s", err, [...]string{"", "; --time names the time file", "; --stoch names the stoch file"}[k])
		}
		inputs[k] = smps.File{Name: path, Content: content}
	}
	problem, err := smps.Read(inputs[0], inputs[1], inputs[2], job.Relax)
	if err != nil {
		return err
	}
	model, data := problem.Write()
	files := []file{{path: job.Output, content: model}, {path: strings.TrimSuffix(job.Output, ".sqg") + ".json", content: data}}
	for _, f := range files {
		if _, err := os.Lstat(f.path); err == nil && !f.current() && !job.Force {
			return fmt.Errorf("will not overwrite %s: it differs from what this import would write; give -o another name, or --force", f.path)
		}
	}
	if err := writeFiles(files...); err != nil {
		return err
	}
	for _, note := range problem.Notes {
		tell(messages, "note: %s\n", note)
	}
	tell(out, "Wrote %[1]s and %[2]s. To solve: sqgc run %[1]s --data %[2]s\n", files[0].path, files[1].path)
	return nil
}

// sibling returns the given path, or else the first file that has the stem and one of the extensions in either case.
func sibling(given, stem string, extensions ...string) string {
	if given != "" {
		return given
	}
	for _, extension := range extensions {
		for _, path := range []string{stem + extension, stem + strings.ToUpper(extension)} {
			if _, err := os.Stat(path); err == nil {
				return path
			}
		}
	}
	return stem + extensions[0]
}

func readSMPS(path string) ([]byte, error) {
	input, err := os.Open(path)
	if err != nil {
		return nil, fileError("read", path, err)
	}
	defer func() { _ = input.Close() }()
	content, err := io.ReadAll(io.LimitReader(input, smps.MaxFileBytes+1))
	if err != nil {
		return nil, fileError("read", path, err)
	}
	if len(content) > smps.MaxFileBytes {
		return nil, fmt.Errorf("cannot read %s: it is larger than the limit of %d MiB", path, smps.MaxFileBytes>>20)
	}
	return content, nil
}
