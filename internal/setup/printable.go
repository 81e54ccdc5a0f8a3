package setup

import (
	"fmt"
	"strings"
	"unicode"
)

// printable makes a node's or a token's text safe for a terminal.
func printable(text string) string {
	runes := []rune(strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return ' '
		}
		return r
	}, text))
	if len(runes) > 600 {
		return string(runes[:600]) + "…"
	}
	return string(runes)
}

// fromNode keeps only the printable text of a node's error.
func fromNode(doing string, err error) error {
	return fmt.Errorf("%s: %s", doing, printable(err.Error()))
}
