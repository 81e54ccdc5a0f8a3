package admin

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
)

// refusal is an error whose text is meant for the operator.
type refusal struct {
	status  int
	code    string
	message string
	options any // for navigator.credentials.get, when a passkey must sign
}

func (r *refusal) Error() string { return r.message }

func refuse(status int, code, format string, args ...any) *refusal {
	return &refusal{status: status, code: code, message: fmt.Sprintf(format, args...)}
}

func invalid(format string, args ...any) *refusal {
	return refuse(http.StatusBadRequest, "invalid", format, args...)
}

func notFound(format string, args ...any) *refusal {
	return refuse(http.StatusNotFound, "not_found", format, args...)
}

// explain keeps an unexpected error out of the reply, since it may name the database.
func (s *server) explain(r *http.Request, err error) *refusal {
	if known, ok := errors.AsType[*refusal](err); ok {
		return known
	}
	if r.Context().Err() == nil {
		s.Log.Error("operator request failed", "route", r.Pattern, "err", err)
	}
	return refuse(http.StatusInternalServerError, "internal", "Fishnet could not finish this. Its log has the cause.")
}

// object is a JSON object.
type object = map[string]any

// action is an API route. What it returns is sent as JSON.
type action func(http.ResponseWriter, *http.Request) (any, error)

// api serves an action to the operator only.
func (s *server) api(act action) http.Handler {
	return s.open(func(w http.ResponseWriter, r *http.Request) (any, error) {
		if err := s.authorize(w, r); err != nil {
			return nil, err
		}
		return act(w, r)
	})
}

// open serves an action to anyone.
func (s *server) open(act action) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		result, err := act(w, r)
		if err != nil {
			s.explain(r, err).write(w)
			return
		}
		writeJSON(w, http.StatusOK, result)
	})
}

func (r *refusal) write(w http.ResponseWriter) {
	if r.status == http.StatusUnauthorized {
		w.Header().Set("WWW-Authenticate", `Bearer realm="fishnet operator"`)
	}
	body := object{"error": r.code, "message": r.message}
	if r.options != nil {
		body["options"] = r.options
	}
	writeJSON(w, r.status, body)
}

func writeJSON(w http.ResponseWriter, status int, body any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // fails only when the client has gone
}

// readJSON reads an empty body as {}.
func readJSON(r *http.Request, into any) error {
	decoder := json.NewDecoder(r.Body)
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(into); err != nil && !errors.Is(err, io.EOF) {
		return invalid("The body is not the JSON that this route takes: %s.", plain(err.Error()))
	}
	return nil
}
