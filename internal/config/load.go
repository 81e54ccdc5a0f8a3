package config

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/knadh/koanf/v2"
)

// Format is the newest layout of fishnet.toml that this build reads.
const Format = 1

const (
	maxFileBytes = 4 << 20
	maxProblems  = 20
)

// Load reads a configuration file and lays the FISHNET_* variables over it.
func Load(file string) (*Config, error) {
	raw, err := readFile(file)
	if err != nil {
		return nil, err
	}
	return Parse(file, raw, os.Environ())
}

func readFile(file string) ([]byte, error) {
	f, err := os.Open(file)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, missingFile(file)
	} else if err != nil {
		return nil, fmt.Errorf("read the configuration: %w", err)
	}
	defer f.Close()
	raw, err := io.ReadAll(io.LimitReader(f, maxFileBytes+1))
	if err != nil {
		return nil, fmt.Errorf("read the configuration: %w", err)
	}
	return raw, nil
}

func missingFile(file string) error {
	return fmt.Errorf("%s: %w; create it with `fishnet-rpc init --rpc URL`, or name another with --config", file, fs.ErrNotExist)
}

// Parse is Load for the bytes of a file and a given environment, in the form of os.Environ.
func Parse(file string, raw []byte, environ []string) (*Config, error) {
	c, err := build(file, raw, environ)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	return c, nil
}

func build(file string, raw []byte, environ []string) (*Config, error) {
	if len(raw) > maxFileBytes {
		return nil, fmt.Errorf("the file is larger than %d MiB; is it the right one?", maxFileBytes>>20)
	}
	absolute, err := filepath.Abs(file)
	if err != nil {
		return nil, err
	}
	text, enc, err := decodeText(raw)
	if err != nil {
		return nil, err
	}
	doc, err := parse(text)
	if err == nil && enc == unknownCodePage {
		err = doc.checkASCII()
	}
	if err != nil {
		return nil, err
	}
	r := &reader{file: doc}
	// Checked first and alone: the keys of a newer format would all be reported as typos.
	if readFormat(r.root(doc.values)); r.err() != nil {
		return nil, r.err()
	}
	r.dropUnknown(doc.values, schema, nil)
	layers := koanf.New(".")
	for _, layer := range []tree{doc.values, r.overrides(environ)} {
		if err := layers.Load(layer, nil); err != nil {
			return nil, err
		}
	}

	c, root := defaults(absolute), r.root(layers.Raw())
	readFormat(root)
	readServer(root.key("server").table(), c)
	readLocations(root, c)
	readOnchain(root.key("onchain").table(), c)
	readTokens(root, c)
	readWebhooks(root.key("webhooks").table(), c)
	if len(doc.spans) == 0 && len(r.variables) == 0 {
		return nil, errors.New("the file is empty, or only comments; `fishnet-rpc init --rpc URL` writes one to start from")
	}
	c.Warnings, c.variables = r.warnings, r.variables
	return c, r.err()
}

func readFormat(root value) {
	format := Format
	v := root.key("format")
	if v.integer(&format, 1, maxCount); format > Format {
		v.fail("is %d, but this version of fishnet-rpc reads only format %d; upgrade fishnet-rpc", format, Format)
	}
}

// reader collects what is wrong with one configuration, and knows where each key came from.
type reader struct {
	file      *document
	variables []variable
	problems  []string
	warnings  []string
}

type variable struct {
	name string
	path path
}

func (r *reader) root(values map[string]any) value { return value{reader: r, raw: values} }

func (r *reader) variableOf(p path) string {
	for _, v := range r.variables {
		if p.hasPrefix(v.path) {
			return v.name
		}
	}
	return ""
}

// locate names a key together with the variable or the line that set it.
func (r *reader) locate(p path) string {
	if name := r.variableOf(p); name != "" {
		return fmt.Sprintf("%s (from %s)", p, name)
	}
	if line := r.file.lineOf(p); line > 0 {
		return fmt.Sprintf("%s (line %d)", p, line)
	}
	return p.String()
}

func (r *reader) fail(p path, format string, args ...any) {
	if len(r.problems) <= maxProblems {
		r.problem(r.locate(p) + ": " + fmt.Sprintf(format, args...))
	}
}

// problem drops repeats, which arise because shared tables are read once for each chain.
func (r *reader) problem(text string) {
	if len(r.problems) <= maxProblems && !slices.Contains(r.problems, text) {
		r.problems = append(r.problems, text)
	}
}

func (r *reader) err() error {
	switch n := len(r.problems); {
	case n == 0:
		return nil
	case n == 1:
		return errors.New(r.problems[0])
	case n > maxProblems:
		return fmt.Errorf("more than %d problems:\n  %s", maxProblems, strings.Join(r.problems[:maxProblems], "\n  "))
	default:
		return fmt.Errorf("%d problems:\n  %s", n, strings.Join(r.problems, "\n  "))
	}
}
