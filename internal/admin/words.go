package admin

import (
	"strings"
	"unicode"
)

const maxTextRunes = 600

// plain bounds hostile text, and blanks the characters that could hide or reorder what is around it.
// Markup is the templates' concern.
func plain(text string) string {
	runes := []rune(strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return ' '
		}
		return r
	}, text))
	if len(runes) > maxTextRunes {
		return string(runes[:maxTextRunes]) + "…"
	}
	return string(runes)
}
