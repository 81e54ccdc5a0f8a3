package admin

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
)

// refusal is an error whose text is meant for the operator.
type refusal struct {
	status  int
	code    string
	message string
}

func (r *refusal) Error() string { return r.message }

func refuse(status int, code, format string, args ...any) *refusal {
	return &refusal{status, code, fmt.Sprintf(format, args...)}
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
	writeJSON(w, r.status, object{"error": r.code, "message": r.message})
}

func writeJSON(w http.ResponseWriter, status int, body any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // fails only when the client has gone
}

func readJSON(r *http.Request, into any) error {
	decoder := json.NewDecoder(r.Body)
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(into); err != nil {
		return invalid("The body is not the JSON that this route takes: %s.", plain(err.Error()))
	}
	return nil
}
