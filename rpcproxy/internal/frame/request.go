package frame

import (
	"bytes"
	"encoding/json"
	"errors"
	"unicode/utf8"
)

// Faults of a request as a whole.
var (
	ErrSyntax  = errors.New("not JSON")
	ErrTooDeep = errors.New("nested too deeply")
	ErrTooMany = errors.New("too many calls")
	ErrEmpty   = errors.New("empty batch")
)

// Null is the id of a reply to a call whose own id cannot be read. It must not be modified.
var Null = []byte("null")

var noParams = []byte("[]")

// Limits bound the work that one request can cause.
type Limits struct {
	Depth int // arrays and objects inside one another, the envelope included
	Calls int
}

// Call is one element of a request. Its slices may point into the request.
type Call struct {
	ID      []byte // as written; nil for a notification
	Method  []byte // with escapes resolved
	Params  []byte // an array or object as written; [] if absent or null
	Problem string // why this is not a valid call; ID is then never nil
}

// Parse appends the calls of a request to calls, and says whether they came as an array.
func Parse(body []byte, limits Limits, calls []Call) (_ []Call, batch bool, err error) {
	s := scanner{text: body, room: limits.Depth}
	one := func() bool {
		if len(calls) == limits.Calls {
			err = ErrTooMany
			return false
		}
		call, ok := s.call()
		calls = append(calls, call)
		return ok
	}
	batch, ok := s.message(one)
	switch {
	case err != nil:
		return nil, batch, err
	case s.tooDeep:
		return nil, batch, ErrTooDeep
	case !ok:
		return nil, batch, ErrSyntax
	case len(calls) == 0:
		return nil, batch, ErrEmpty
	}
	return calls, batch, nil
}

var memberNames = [...][]byte{[]byte("jsonrpc"), []byte("id"), []byte("method"), []byte("params")}

func (s *scanner) call() (Call, bool) {
	if s.peek() != '{' {
		return Call{ID: Null, Problem: "a call must be a JSON object"}, s.value()
	}
	var members [len(memberNames)][]byte
	var problem string
	ok := s.list('}', func() bool {
		key := s.key()
		if key == nil {
			return false
		}
		value := s.raw()
		key = unquote(key)
		for i, name := range memberNames {
			switch {
			case len(key) < len(name) || !bytes.EqualFold(key, name):
				continue
			case members[i] != nil || !bytes.Equal(key, name):
				problem = `"` + string(name) + `" must be given once, in lower case`
				members[i] = Null
			default:
				members[i] = value
			}
			break
		}
		return value != nil
	})
	if !ok {
		return Call{}, false
	}
	return newCall(members[0], members[1], members[2], members[3], problem), true
}

func newCall(version, id, method, params []byte, problem string) Call {
	if params == nil || params[0] == 'n' {
		params = noParams
	}
	if id != nil && id[0] != '"' && id[0] != 'n' && id[0] != '-' && !isDigit(id[0]) {
		id, problem = nil, `"id" must be a string, a number or null`
	}
	switch {
	case problem != "":
	case !isString(version) || string(unquote(version)) != "2.0":
		problem = `"jsonrpc" must be "2.0"`
	case !isString(method):
		problem = `"method" must be a string`
	case params[0] != '[' && params[0] != '{':
		problem = `"params" must be an array or an object`
	default:
		return Call{ID: id, Method: unquote(method), Params: params}
	}
	if id == nil {
		id = Null
	}
	return Call{ID: id, Problem: problem}
}

func isString(value []byte) bool { return len(value) > 0 && value[0] == '"' }

// unquote reads a valid JSON string as encoding/json does.
func unquote(quoted []byte) []byte {
	inner := quoted[1 : len(quoted)-1]
	if bytes.IndexByte(inner, '\\') < 0 && utf8.Valid(inner) {
		return inner
	}
	var text string
	_ = json.Unmarshal(quoted, &text) // the scanner has checked it
	return []byte(text)
}

// PlainID reports whether every node echoes this id byte for byte. Nodes round large numbers,
// rewrite escapes, and some take null for a notification.
func PlainID(id []byte) bool {
	if isString(id) {
		for _, c := range id[1 : len(id)-1] {
			if letter := c | 0x20; !isDigit(c) && c != '-' && (letter < 'a' || letter > 'z') {
				return false
			}
		}
		return len(id) > 2 && len(id) <= 42
	}
	for _, c := range id {
		if !isDigit(c) {
			return false
		}
	}
	return len(id) <= 9
}

// AppendRequest writes a call. The method must need no escaping.
func AppendRequest(dst, id []byte, method string, params []byte) []byte {
	dst = append(append(dst, `{"jsonrpc":"2.0","id":`...), id...)
	dst = append(append(dst, `,"method":"`...), method...)
	dst = append(append(dst, `","params":`...), params...)
	return append(dst, '}')
}

// Reply writes a reply whose member, "result" or "error", has the given JSON value.
func Reply(id []byte, member string, value []byte) []byte {
	dst := make([]byte, 0, len(id)+len(value)+40)
	dst = append(append(dst, `{"jsonrpc":"2.0","id":`...), id...)
	dst = append(append(append(dst, `,"`...), member...), `":`...)
	return append(append(dst, value...), '}')
}
