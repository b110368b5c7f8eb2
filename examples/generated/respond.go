package main

import (
	"encoding/json"
	"errors"
	"log/slog"
	"net/http"

	"github.com/gel/gel"
	"github.com/gel/gel/client"
)

var (
	errBadRequest  = errors.New("bad request")
	errNoUser      = errors.New("name the user in the header " + userHeader)
	errUnavailable = errors.New("the database is not available")
)

func writeJSON(w http.ResponseWriter, status int, value any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	if err := json.NewEncoder(w).Encode(value); err != nil {
		slog.Warn("cannot write a response", "error", err)
	}
}

func writeError(w http.ResponseWriter, r *http.Request, err error) {
	status, text := explain(err)
	if status >= http.StatusInternalServerError {
		slog.ErrorContext(r.Context(), "request failed", "method", r.Method, "path", r.URL.Path, "error", err)
	}
	writeJSON(w, status, map[string]string{"error": text})
}

// explain returns the status for err, and what the caller may be told.
func explain(err error) (status int, text string) {
	var refusal *gel.ServerError
	switch {
	case errors.Is(err, errBadRequest), errors.Is(err, gel.ErrRange): // such as a genre that the enum lacks
		return http.StatusBadRequest, err.Error()
	case errors.Is(err, errNoUser):
		return http.StatusUnauthorized, err.Error()
	case errors.Is(err, client.ErrNoRows):
		return http.StatusNotFound, "not found"
	case errors.Is(err, client.ErrConstraintViolation) && errors.As(err, &refusal):
		return http.StatusConflict, refusal.Message
	case errors.Is(err, client.ErrUnknownOutcome):
		return http.StatusBadGateway, "the change may or may not have been made"
	case errors.Is(err, errUnavailable), errors.Is(err, client.ErrClientConnection):
		return http.StatusServiceUnavailable, errUnavailable.Error()
	}
	return http.StatusInternalServerError, "internal error"
}
